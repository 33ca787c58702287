"""GPT-2's design (Radford et al. 2019): learnt positions, layer normalisation and GELU."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from speller_tools.neural.design import Tensors
from speller_tools.neural.graph import Graph, Heads


class Gpt2:
    """The `Design` of distilgpt2 and gpt2."""

    name: ClassVar[str] = "GPT-2"
    embeddings: ClassVar[str] = "wte.weight"
    assumed: ClassVar[dict[str, tuple[object, ...]]] = {
        "activation_function": ("gelu_new", "gelu_pytorch_tanh", "gelu_fast"),
        "scale_attn_weights": (True,),
        "scale_attn_by_inverse_layer_idx": (False,),
        "tie_word_embeddings": (True,),
    }

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._width = config["n_embd"]
        self._n_layers = config["n_layer"]
        self._heads = Heads(config["n_head"], config["n_head"], self._width // config["n_head"])
        self._epsilon = config.get("layer_norm_epsilon", 1e-5)
        self.n_layer_weights: int = 12 * self._n_layers * self._width**2

    def most_positions(self, tensors: Tensors) -> int:
        return len(tensors["wpe.weight"])

    def graph(self, tensors: Tensors, tokens: Sequence[int], n_positions: int) -> Graph:
        graph = Graph()
        heads = self._heads

        def normalised(rows: str, name: str) -> str:
            terms = (
                graph.input(each, tensors[each]) for each in (f"{name}.weight", f"{name}.bias")
            )
            return graph.op("LayerNormalization", rows, *terms, epsilon=self._epsilon)

        def linear(rows: str, name: str) -> str:
            return graph.linear(rows, name, tensors[f"{name}.weight"].T, tensors[f"{name}.bias"])

        table = graph.token_table("tokens", tensors[self.embeddings][list(tokens)])
        positions = graph.by_position("positions", tensors["wpe.weight"][:n_positions])
        hidden = graph.op("Add", graph.embedded(table), positions)
        for number in range(self._n_layers):
            layer = f"h.{number}"
            projected = linear(normalised(hidden, f"{layer}.ln_1"), f"{layer}.attn.c_attn")
            parts = graph.split(projected, [self._width] * 3)
            queries, keys, values = (graph.split_heads(p, heads.n_keys, heads) for p in parts)
            attended = graph.attention(number, heads, queries, keys, values)
            hidden = graph.op("Add", hidden, linear(attended, f"{layer}.attn.c_proj"))
            wide = linear(normalised(hidden, f"{layer}.ln_2"), f"{layer}.mlp.c_fc")
            hidden = graph.op("Add", hidden, linear(_gelu(graph, wide), f"{layer}.mlp.c_proj"))
        graph.end_with_softmax(normalised(graph.last_rows(hidden), "ln_f"), table)
        return graph


def _gelu(graph: Graph, x: str) -> str:
    """GELU in its tanh form, which is x times the sigmoid of twice the inner term."""
    inner = graph.op("Add", graph.op("Mul", graph.op("Mul", x, x), 0.044715), 1.0)
    inner = graph.op("Mul", graph.op("Mul", x, inner), 2 * math.sqrt(2 / math.pi))
    return graph.op("Mul", x, graph.op("Sigmoid", inner))
