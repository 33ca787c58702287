"""A transformer's forward pass as an ONNX graph of standard operators, with 8-bit weights.

Every weight is an input. So are the attention keys and values of a fixed prompt, which therefore
need not be computed at the bedside. A few activations are a hundred times the rest, so each row
goes into the integer product as two rows of bytes, a coarse one and its remainder.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from speller_models.language.network import N_BRANCHES

# Both factors of a product are unsigned, because some processors saturate a signed product.
_ZERO_POINT = 128
_LARGEST = 127

Matrix = NDArray[np.float32]
Weights = dict[str, NDArray[Any]]


class TokenTable(NamedTuple):
    """The inputs that hold a vector for each token: (bytes - zero) * scale * spread + mean."""

    rows: str
    scales: str
    spread: str
    mean: str


class Heads(NamedTuple):
    """The shape of an attention layer. Several query heads may share their keys and values."""

    n_queries: int
    n_keys: int
    size: int


class Graph:
    """Collects the nodes and the quantised weights of one forward pass.

    Values are passed about by their names. Hidden states are `(n_tokens, width)`. The last
    `N_BRANCHES` tokens are alternatives, each of which follows all the tokens before those.
    """

    def __init__(self) -> None:
        self._nodes = list[Any]()
        self.weights: Weights = {}
        # By the input that holds a layer's cached keys or values: those with the new tokens' added.
        self.kv_cache: dict[str, str] = {}
        n_old = self.op("Gather", self.op("Shape", "0.keys"), np.array(2))
        n_all = self.op("Add", n_old, self.op("Size", "tokens"))
        new = self.op("Range", n_old, n_all, np.array(1))
        every = self.op("Range", np.array(0), n_all, np.array(1))
        # The branches share one position. A token attends to earlier positions, and to itself.
        self._n_branches = self.input(N_BRANCHES, np.array([1], np.int64))
        self._positions = self.op("Min", new, self.op("Sub", n_all, self._n_branches))
        earlier = self.op("Less", every, self.op("Unsqueeze", self._positions, np.array([1])))
        itself = self.op("Equal", every, self.op("Unsqueeze", new, np.array([1])))
        self._causal_mask = self.op("Where", self.op("Or", earlier, itself), 0.0, -1e9)

    def serialise(self, outputs: Sequence[str]) -> bytes:
        inputs = [helper.make_tensor_value_info("tokens", TensorProto.INT64, [None])]
        for name, array in self.weights.items():
            kind = helper.np_dtype_to_tensor_dtype(array.dtype)
            inputs.append(helper.make_tensor_value_info(name, kind, [None] * array.ndim))
        results = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
        graph = helper.make_graph(self._nodes, "next token", inputs, results)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        return bytes(model.SerializeToString())

    def token_table(self, name: str, vectors: Matrix) -> TokenTable:
        mean = vectors.mean(axis=0)
        spread = vectors.std(axis=0) + 1e-9
        rows, scales = self._quantised(name, (vectors - mean) / spread)
        return TokenTable(
            rows, scales, self.input(f"{name}.spread", spread), self.input(f"{name}.mean", mean)
        )

    def embedded(self, table: TokenTable) -> str:
        """The new tokens' vectors."""
        rows = self._float(self.op("Gather", table.rows, "tokens"))
        rows = self.op("Sub", rows, float(_ZERO_POINT))
        rows = self.op("Mul", rows, self.op("Gather", table.scales, "tokens"))
        return self.op("Add", self.op("Mul", rows, table.spread), table.mean)

    def by_position(self, name: str, table: Matrix) -> str:
        """The rows of a table at the new tokens' positions."""
        return self.op("Gather", self.input(name, table), self._positions)

    def last_rows(self, hidden: str) -> str:
        """The branches' hidden states."""
        start = self.op("Neg", self._n_branches)
        return self.op("Slice", hidden, start, self.op("Shape", "tokens"))

    def end_with_softmax(self, last: str, table: TokenTable) -> None:
        """Add the output "chances": each token's probability, after each branch in turn."""
        # The table's mean adds the same to every token's logit, so it can be left out.
        logits = self._product(self.op("Mul", last, table.spread), table.rows, table.scales)
        inputs = [self.op("Softmax", logits), self._constant(np.array([-1]))]
        self._nodes.append(helper.make_node("Reshape", inputs, ["chances"]))

    def split_heads(self, rows: str, n_heads: int, heads: Heads) -> str:
        """Rows as `(heads.n_keys, n_heads / heads.n_keys, n_tokens, heads.size)`."""
        shape = np.array([-1, heads.n_keys, n_heads // heads.n_keys, heads.size])
        return self.op("Transpose", self.op("Reshape", rows, shape), perm=[1, 2, 0, 3])

    def attention(self, layer: int, heads: Heads, queries: str, keys: str, values: str) -> str:
        """Causal attention over the cache and the new tokens, all three split into heads."""
        keys = self.op("Transpose", self._cached(f"{layer}.keys", keys, heads), perm=[0, 1, 3, 2])
        values = self._cached(f"{layer}.values", values, heads)
        scores = self.op("MatMul", self.op("Mul", queries, heads.size**-0.5), keys)
        shares = self.op("Softmax", self.op("Add", scores, self._causal_mask))
        attended = self.op("Transpose", self.op("MatMul", shares, values), perm=[2, 0, 1, 3])
        return self.op("Reshape", attended, np.array([-1, heads.n_queries * heads.size]))

    def linear(self, rows: str, name: str, matrix: Matrix, bias: Matrix | None) -> str:
        """`rows @ matrix.T + bias`."""
        spread = matrix.std(axis=0) + 1e-9
        rows = self.op("Mul", rows, self.input(f"{name}.spread", spread))
        result = self._product(rows, *self._quantised(name, matrix / spread))
        return result if bias is None else self.op("Add", result, self.input(f"{name}.bias", bias))

    def split(self, value: str, sizes: Sequence[int]) -> list[str]:
        """Split rows into groups of so many columns."""
        parts = [f"{value} part {n}" for n in range(len(sizes))]
        inputs = [value, self._constant(np.array(sizes))]
        self._nodes.append(helper.make_node("Split", inputs, parts, axis=1))
        return parts

    def input(self, name: str, array: NDArray[Any]) -> str:
        self.weights[name] = np.ascontiguousarray(array)
        return name

    def op(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """Add a node, and return its result's name. An input is a value's name or a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        self._nodes.append(helper.make_node(kind, names, [f"v{len(self._nodes)}"], **attributes))
        return f"v{len(self._nodes) - 1}"

    def _cached(self, name: str, new: str, heads: Heads) -> str:
        old = self.input(name, np.zeros((heads.n_keys, 1, 0, heads.size), np.float32))
        self.kv_cache[name] = self.op("Concat", old, new, axis=2)
        return self.kv_cache[name]

    def _product(self, rows: str, matrix: str, scales: str) -> str:
        """`rows @ matrix.T`, for a quantised matrix and the scales of its rows."""
        both, scale = self._as_bytes(rows)
        zero = np.uint8(_ZERO_POINT)
        product = self.op("MatMulInteger", matrix, self.op("Transpose", both), zero, zero)
        whole = self.op("Transpose", self._float(product))
        coarse = f"{whole} coarse"
        fine = f"{whole} fine"
        self._nodes.append(helper.make_node("Split", [whole], [coarse, fine], axis=0))
        joined = self.op("Add", coarse, self.op("Div", fine, 2.0 * _LARGEST))
        return self.op("Mul", self.op("Mul", joined, scale), self.op("Transpose", scales))

    def _as_bytes(self, rows: str) -> tuple[str, str]:
        """Quantise activations: the coarse rows stacked on their remainders, and their scales."""
        largest = self.op("ReduceMax", self.op("Abs", rows), axes=[1])
        scale = self.op("Add", self.op("Div", largest, _LARGEST * 1.0), 1e-20)
        exact = self.op("Div", rows, scale)
        coarse = self.op("Round", exact)
        fine = self.op("Mul", self.op("Sub", exact, coarse), 2.0 * _LARGEST)
        both = self.op("Concat", coarse, fine, axis=0)
        return self.op("QuantizeLinear", both, 1.0, np.uint8(_ZERO_POINT)), scale

    def _quantised(self, name: str, matrix: Matrix) -> tuple[str, str]:
        """Add a matrix as bytes and their scales, and return the names of those two inputs."""
        scales = np.abs(matrix).max(axis=1, keepdims=True) / _LARGEST + 1e-20
        as_bytes = (np.rint(matrix / scales) + _ZERO_POINT).astype(np.uint8)
        return self.input(f"{name}.bytes", as_bytes), self.input(f"{name}.scales", scales)

    def _float(self, value: str) -> str:
        return self.op("Cast", value, to=TensorProto.FLOAT)

    def _constant(self, value: Any) -> str:
        array = np.array(value, np.float32) if isinstance(value, float) else np.asarray(value)
        return self.op("Constant", value=numpy_helper.from_array(array))
