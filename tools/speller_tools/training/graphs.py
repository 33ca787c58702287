"""Writing classifiers as ONNX graphs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from speller_models.arrays import Floats
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.linear import LATENCY_SHARES, LATENCY_SPREAD, LinearWeights
from speller_models.onnx_graph import OnnxGraph

# These versions are old enough for any onnxruntime that the device may have.
_OPSET = 17
_IR_VERSION = 8


class Builder:
    """Collects an ONNX graph's nodes.

    Each call adds a node and returns its output's name. Arrays become constants.
    """

    def __init__(self) -> None:
        self.nodes: list[Any] = []
        self.constants: list[Any] = []

    def __call__(self, operator: str, *inputs: str | Floats | float) -> str:
        from onnx import helper

        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = f"{operator}{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [output]))
        return output

    def _constant(self, value: Floats | float) -> str:
        from onnx import numpy_helper

        name = f"constant{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.asarray(value, np.float64), name))
        return name


Head = Callable[[Builder, str], str]  # from (n_epochs, n_outputs) to (n_epochs, 1)


def build_graph(weights: Floats, bias: Floats, head: Head | None) -> OnnxGraph:
    """A graph that scores epochs in microvolts by a linear layer, and then by `head` if given.

    `weights` is `(n_outputs, n_points, n_channels)`, and applies to the filter's integer counts.
    Doubles keep the scores exact.
    """
    from onnx import TensorProto, helper  # slow to import, and linear models never need it

    node = Builder()
    matrix = weights.reshape(len(weights), -1).T * COUNTS_PER_MICROVOLT
    output = node("Add", node("MatMul", node("Flatten", "epochs"), matrix), bias)
    node.nodes.append(
        helper.make_node("Identity", [head(node, output) if head else output], ["score"])
    )
    inputs_info = helper.make_tensor_value_info(
        "epochs", TensorProto.DOUBLE, ["n", *weights.shape[1:]]
    )
    output_info = helper.make_tensor_value_info("score", TensorProto.DOUBLE, ["n", 1])
    graph = helper.make_graph(node.nodes, "speller", [inputs_info], [output_info], node.constants)
    opsets = [helper.make_opsetid("", _OPSET)]
    model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
    return OnnxGraph(model.SerializeToString())


def graph_of(linear: LinearWeights) -> OnnxGraph:
    """A graph that gives the same scores as these linear weights."""
    head = _soft_maximum if len(linear.bias) > 1 else None
    return build_graph(
        linear.weights.astype(np.float64) * linear.scale, np.array(linear.bias), head
    )


def _soft_maximum(node: Builder, outputs: str) -> str:
    """Combine the outputs at three latencies: their weighted mean, plus part of their spread."""
    shares = np.array(LATENCY_SHARES)[:, None]
    mean = node("MatMul", outputs, shares)
    deviations = node("Sub", outputs, mean)
    spread = node("Sqrt", node("MatMul", node("Mul", deviations, deviations), shares))
    return node("Add", mean, node("Mul", spread, LATENCY_SPREAD))
