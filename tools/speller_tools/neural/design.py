"""What the converter needs to know of each design of transformer."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Protocol

from speller_tools.neural.graph import Graph, Matrix

Tensors = Mapping[str, Matrix]  # a model's weights, by their names in its file


class Design(Protocol):
    """One family of models, such as GPT-2, with the sizes that a model's config.json gives."""

    name: ClassVar[str]
    embeddings: ClassVar[str]  # the name of the tensor that has a row for each token
    # The values of each setting that the graph computes, the default first. A model that says
    # otherwise would give wrong words without an error.
    assumed: ClassVar[dict[str, tuple[object, ...]]]
    n_layer_weights: int  # in all the layers together

    def __init__(self, config: Mapping[str, Any]) -> None: ...

    def most_positions(self, tensors: Tensors) -> int:
        """The longest text that the model reads, in tokens."""

    def graph(self, tensors: Tensors, tokens: Sequence[int], n_positions: int) -> Graph:
        """The forward pass. It knows only `tokens`, and numbers each by its index among them."""
