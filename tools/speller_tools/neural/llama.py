"""Llama's design (Touvron et al. 2023): rotary positions, RMS normalisation and SwiGLU."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from speller_tools.neural.design import Tensors
from speller_tools.neural.graph import Graph, Heads


class Llama:
    """The `Design` of SmolLM2, among others. Query heads may share their keys and values."""

    name: ClassVar[str] = "Llama"
    embeddings: ClassVar[str] = "embed_tokens.weight"
    assumed: ClassVar[dict[str, tuple[object, ...]]] = {
        "hidden_act": ("silu", "swish"),
        "rope_scaling": (None,),
        "rope_type": ("default",),
        "rope_interleaved": (False,),
        "partial_rotary_factor": (1,),
        "quantization_config": (None,),
    }

    def __init__(self, config: Mapping[str, Any]) -> None:
        width = config["hidden_size"]
        n_queries = config["num_attention_heads"]
        n_keys = config.get("num_key_value_heads") or n_queries
        self._heads = Heads(n_queries, n_keys, config.get("head_dim") or width // n_queries)
        self._n_layers = config["num_hidden_layers"]
        self._epsilon = float(config.get("rms_norm_eps", 1e-6))
        self._rotary_base = float(config.get("rope_theta", 10_000))
        self._ties_embeddings = config.get("tie_word_embeddings", False)
        self._most_positions: int = config.get("max_position_embeddings", 2048)
        n_columns = 2 * (n_queries + n_keys) * self._heads.size + 3 * config["intermediate_size"]
        self.n_layer_weights: int = self._n_layers * width * n_columns

    def most_positions(self, tensors: Tensors) -> int:
        return self._most_positions

    def graph(self, tensors: Tensors, tokens: Sequence[int], n_positions: int) -> Graph:
        graph = Graph()
        heads = self._heads
        rotated = self._rotation(graph, n_positions)

        def normalised(rows: str, name: str) -> str:
            mean_square = graph.op("ReduceMean", graph.op("Mul", rows, rows), axes=[1])
            root = graph.op("Sqrt", graph.op("Add", mean_square, self._epsilon))
            gains = graph.input(name, tensors[f"{name}.weight"])
            return graph.op("Mul", graph.op("Div", rows, root), gains)

        table = graph.token_table("tokens", tensors[self.embeddings][list(tokens)])
        hidden = graph.embedded(table)
        for number in range(self._n_layers):
            layer = f"layers.{number}"
            rows = normalised(hidden, f"{layer}.input_layernorm")
            queries, keys, values = _projected(graph, tensors, rows, f"{layer}.self_attn", *"qkv")
            queries = rotated(graph.split_heads(queries, heads.n_queries, heads))
            keys = rotated(graph.split_heads(keys, heads.n_keys, heads))
            values = graph.split_heads(values, heads.n_keys, heads)
            rows = graph.attention(number, heads, queries, keys, values)
            (change,) = _projected(graph, tensors, rows, f"{layer}.self_attn", "o")
            hidden = graph.op("Add", hidden, change)

            rows = normalised(hidden, f"{layer}.post_attention_layernorm")
            gate, up = _projected(graph, tensors, rows, f"{layer}.mlp", "gate", "up")
            rows = graph.op("Mul", graph.op("Mul", gate, graph.op("Sigmoid", gate)), up)
            (change,) = _projected(graph, tensors, rows, f"{layer}.mlp", "down")
            hidden = graph.op("Add", hidden, change)
        if not self._ties_embeddings:
            table = graph.token_table("lm_head", tensors["lm_head.weight"][list(tokens)])
        graph.end_with_softmax(normalised(graph.last_rows(hidden), "norm"), table)
        return graph

    def _rotation(self, graph: Graph, n_positions: int) -> Callable[[str], str]:
        """The rotary embedding, in which each half of a head is paired with the other half."""
        size = self._heads.size
        frequencies = self._rotary_base ** (-np.arange(0, size, 2) / size)
        angles = np.outer(np.arange(n_positions), frequencies)
        cosines = np.hstack([np.cos(angles), np.cos(angles)]).astype(np.float32)
        sines = np.hstack([-np.sin(angles), np.sin(angles)]).astype(np.float32)
        own_share = graph.by_position("cosines", cosines)
        partner_share = graph.by_position("sines", sines)

        def rotated(vectors: str) -> str:
            partners = graph.op("Gather", vectors, np.roll(np.arange(size), size // 2), axis=3)
            own = graph.op("Mul", vectors, own_share)
            return graph.op("Add", own, graph.op("Mul", partners, partner_share))

        return rotated


def _projected(graph: Graph, tensors: Tensors, rows: str, block: str, *parts: str) -> list[str]:
    """Several projections of the same rows, such as a block's q_proj and k_proj, as one product."""
    names = [f"{block}.{part}_proj" for part in parts]
    matrices = [tensors[f"{name}.weight"] for name in names]
    has_bias = f"{names[0]}.bias" in tensors
    bias = np.concatenate([tensors[f"{name}.bias"] for name in names]) if has_bias else None
    product = graph.linear(rows, names[0], np.vstack(matrices), bias)
    return graph.split(product, list(map(len, matrices))) if len(parts) > 1 else [product]
