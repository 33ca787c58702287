"""GPT-2 as an ONNX graph of standard operators, with 8-bit weights.

Every weight is an input. So are the attention keys and values of a fixed prompt, which therefore
costs nothing at the bedside. A few of GPT-2's activations are a hundred times the rest, so each row
goes into the integer product as two rows of bytes, a coarse one and its remainder.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from speller_models.language.network import MOST_TOKENS
from speller_models.onnx_session import open_session
from speller_tools.neural.pretrained import Pretrained

# Both factors of a product are unsigned, because some processors saturate a signed product.
_ZERO_POINT = 128
_LARGEST = 127

Weights = dict[str, NDArray[Any]]


def build_graph(
    model: Pretrained, tokens: Sequence[int], prompt: Sequence[int]
) -> tuple[bytes, Weights]:
    """The serialised graph, and the arrays to feed it, including the prompt's keys and values.

    The graph knows only `tokens`, and numbers each by its index among them. `prompt` is in those
    numbers.
    """
    builder = _Builder(model, tokens, len(prompt) + MOST_TOKENS)
    feed = {"tokens": np.array(prompt, np.int64), **builder.weights}
    session = open_session(builder.serialise(list(builder.kv_cache.values())))
    cached = dict(zip(builder.kv_cache, session.run(None, feed), strict=True))
    return builder.serialise(["chances"]), builder.weights | cached


class _Builder:
    """Builds the nodes and the quantised weights of one forward pass."""

    def __init__(self, model: Pretrained, tokens: Sequence[int], n_positions: int) -> None:
        self._model = model
        self._nodes = list[Any]()
        self.weights: Weights = {}
        # By the input that holds a layer's cached keys or values: those with the new tokens' added.
        self.kv_cache: dict[str, str] = {}
        table = model.weights["wte.weight"][list(tokens)]
        self._width = table.shape[1]
        mean = table.mean(axis=0)
        spread = table.std(axis=0) + 1e-9
        rows, scales = self._quantised("tokens", (table - mean) / spread, axis=1)
        spreads = self._input("tokens.spread", spread)

        hidden = self._op("Sub", self._float(self._op("Gather", rows, "tokens")), _ZERO_POINT * 1.0)
        hidden = self._op(
            "Mul", self._op("Mul", hidden, self._op("Gather", scales, "tokens")), spreads
        )
        hidden = self._op(
            "Add",
            hidden,
            self._position_embeddings(model.weights["wpe.weight"][:n_positions] + mean),
        )
        for layer in range(model.n_layers):
            hidden = self._op("Add", hidden, self._attention(hidden, f"h.{layer}"))
            hidden = self._op("Add", hidden, self._feed_forward(hidden, f"h.{layer}"))
        last = self._normalised(self._op("Gather", hidden, np.array([-1])), "ln_f")
        # The table's mean adds the same to every token's logit, so it can be left out here.
        both, scale = self._as_bytes(self._op("Mul", last, spreads))
        product = self._op(
            "MatMulInteger", rows, self._op("Transpose", both), *[np.uint8(_ZERO_POINT)] * 2
        )
        logits = self._op("Mul", self._dequantised(product, scale, axis=1), scales)
        flat = self._op("Reshape", logits, np.array([-1]))
        self._nodes.append(helper.make_node("Softmax", [flat], ["chances"]))

    def serialise(self, outputs: Sequence[str]) -> bytes:
        inputs = [helper.make_tensor_value_info("tokens", TensorProto.INT64, [None])]
        for name, array in self.weights.items():
            kind = helper.np_dtype_to_tensor_dtype(array.dtype)
            inputs.append(helper.make_tensor_value_info(name, kind, [None] * array.ndim))
        results = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
        graph = helper.make_graph(self._nodes, "next token", inputs, results)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        return bytes(model.SerializeToString())

    def _position_embeddings(self, positions: NDArray[np.float32]) -> str:
        """The new tokens' position embeddings. It also sets the causal attention mask."""
        n_old = self._op("Gather", self._op("Shape", "h.0.keys"), np.array(1))
        n_all = self._op("Add", n_old, self._op("Size", "tokens"))
        new = self._op("Range", n_old, n_all, np.array(1))
        every = self._op("Range", np.array(0), n_all, np.array(1))
        later = self._op("Greater", every, self._op("Unsqueeze", new, np.array([1])))
        self._mask = self._op("Mul", self._float(later), -1e9)
        return self._op("Gather", self._input("positions", positions), new)

    def _attention(self, hidden: str, layer: str) -> str:
        n_heads = self._model.n_heads
        size = self._width // n_heads
        projected = self._linear(self._normalised(hidden, f"{layer}.ln_1"), f"{layer}.attn.c_attn")
        parts = self._op("Reshape", projected, np.array([-1, 3, n_heads, size]))
        parts = self._op("Transpose", parts, perm=[1, 2, 0, 3])
        queries, keys, values = (self._op("Gather", parts, np.array(n)) for n in range(3))
        for name, new in ((f"{layer}.keys", keys), (f"{layer}.values", values)):
            old = self._input(name, np.zeros((n_heads, 0, size), np.float32))
            self.kv_cache[name] = self._op("Concat", old, new, axis=1)
        keys = self._op("Transpose", self.kv_cache[f"{layer}.keys"], perm=[0, 2, 1])
        scores = self._op("Mul", self._op("MatMul", queries, keys), size**-0.5)
        attention = self._op("Softmax", self._op("Add", scores, self._mask))
        attended = self._op("MatMul", attention, self.kv_cache[f"{layer}.values"])
        attended = self._op("Transpose", attended, perm=[1, 0, 2])
        attended = self._op("Reshape", attended, np.array([-1, self._width]))
        return self._linear(attended, f"{layer}.attn.c_proj")

    def _feed_forward(self, hidden: str, layer: str) -> str:
        wide = self._linear(self._normalised(hidden, f"{layer}.ln_2"), f"{layer}.mlp.c_fc")
        # GELU in its tanh form, which is x times the sigmoid of twice the inner term.
        inner = self._op("Add", self._op("Mul", self._op("Mul", wide, wide), 0.044715), 1.0)
        inner = self._op("Mul", self._op("Mul", wide, inner), 2 * math.sqrt(2 / math.pi))
        return self._linear(
            self._op("Mul", wide, self._op("Sigmoid", inner)), f"{layer}.mlp.c_proj"
        )

    def _normalised(self, hidden: str, name: str) -> str:
        terms = (self._copied(f"{name}.{part}") for part in ("weight", "bias"))
        return self._op("LayerNormalization", hidden, *terms, epsilon=self._model.epsilon)

    def _linear(self, rows: str, name: str) -> str:
        matrix = self._model.weights[f"{name}.weight"]
        spread = matrix.std(axis=1) + 1e-9
        weights, scales = self._quantised(name, matrix / spread[:, None], axis=0)
        both, scale = self._as_bytes(self._op("Mul", rows, self._input(f"{name}.spread", spread)))
        product = self._op("MatMulInteger", both, weights, *[np.uint8(_ZERO_POINT)] * 2)
        scaled = self._op("Mul", self._dequantised(product, scale, axis=0), scales)
        return self._op("Add", scaled, self._copied(f"{name}.bias"))

    def _as_bytes(self, rows: str) -> tuple[str, str]:
        """Quantise activations: the coarse rows stacked on their remainders, and their scales."""
        largest = self._op("ReduceMax", self._op("Abs", rows), axes=[1])
        scale = self._op("Add", self._op("Div", largest, _LARGEST * 1.0), 1e-20)
        exact = self._op("Div", rows, scale)
        coarse = self._op("Round", exact)
        fine = self._op("Mul", self._op("Sub", exact, coarse), 2.0 * _LARGEST)
        both = self._op("Concat", coarse, fine, axis=0)
        return self._op("QuantizeLinear", both, 1.0, np.uint8(_ZERO_POINT)), scale

    def _dequantised(self, product: str, scale: str, axis: int) -> str:
        """Recombine the coarse and fine halves of an integer product, as floats."""
        whole = self._float(product)
        coarse = f"{whole} coarse"
        fine = f"{whole} fine"
        self._nodes.append(helper.make_node("Split", [whole], [coarse, fine], axis=axis))
        return self._op(
            "Mul", self._op("Add", coarse, self._op("Div", fine, 2.0 * _LARGEST)), scale
        )

    def _quantised(self, name: str, matrix: NDArray[np.float32], axis: int) -> tuple[str, str]:
        """Add a matrix as bytes and their scales, and return the names of those two inputs."""
        scales = np.abs(matrix).max(axis=axis, keepdims=True) / _LARGEST + 1e-20
        as_bytes = (np.rint(matrix / scales) + _ZERO_POINT).astype(np.uint8)
        return self._input(f"{name}.bytes", as_bytes), self._input(f"{name}.scales", scales)

    def _copied(self, name: str) -> str:
        return self._input(name, self._model.weights[name])

    def _input(self, name: str, array: NDArray[Any]) -> str:
        self.weights[name] = np.ascontiguousarray(array)
        return name

    def _float(self, value: str) -> str:
        return self._op("Cast", value, to=TensorProto.FLOAT)

    def _op(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """Add a node, and return its result's name. An input is a value's name or a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        self._nodes.append(helper.make_node(kind, names, [f"v{len(self._nodes)}"], **attributes))
        return f"v{len(self._nodes) - 1}"

    def _constant(self, value: Any) -> str:
        array = np.array(value, np.float32) if isinstance(value, float) else np.asarray(value)
        return self._op("Constant", value=numpy_helper.from_array(array))
