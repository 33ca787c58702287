"""A classifier as an ONNX graph."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from speller_models.arrays import Integers
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.onnx_safety import check_graph
from speller_models.onnx_session import open_session

_TYPES = {"tensor(float)": np.float32, "tensor(double)": np.float64}


@dataclass(frozen=True, eq=False)
class OnnxGraph:
    """A classifier that onnxruntime runs.

    It takes a filtered, clipped epoch in microvolts, and gives a score or one for each class.
    """

    content: bytes

    def check(self, shape: tuple[int, int]) -> None:
        """Raises ValueError unless it can score an epoch of this shape."""
        check_graph(self.content)
        inputs = self._session.get_inputs()
        if len(inputs) != 1 or inputs[0].type not in _TYPES or len(inputs[0].shape) < 2:
            raise ValueError("It must have one input: a batch of floating-point epochs.")
        sizes = _without_ones(inputs[0].shape[1:])
        if sizes not in map(_without_ones, (shape, shape[::-1], [math.prod(shape)])):
            raise ValueError(
                f"Its input is {inputs[0].shape}, but epochs have {shape[0]} points of {shape[1]} "
                "channels. Train it on the epochs that `speller convert` writes to a .npz file."
            )
        if not math.isfinite(self.outputs(np.zeros((1, *shape), np.int64))[0]):
            raise ValueError("Its score for a flat epoch is not a number.")

    def outputs(self, counts: Integers) -> list[float]:
        """The output for each epoch of `counts`, `(n_epochs, n_points, n_channels)`.

        Epochs are run one by one, because graphs often fix the batch size at one.
        """
        given = self._input
        results = []
        channels_first = [counts.shape[2], counts.shape[1]]
        if _without_ones(given.shape[1:]) == channels_first and counts.shape[1] != counts.shape[2]:
            counts = counts.transpose(0, 2, 1)
        for epoch in (counts / COUNTS_PER_MICROVOLT).astype(_TYPES[given.type]):
            try:
                feed = {given.name: epoch.reshape(1, *given.shape[1:])}
                values = self._session.run(self._output_names, feed)[0].ravel().tolist()
            except Exception as error:  # onnxruntime's errors share no narrower class
                raise ValueError(f"onnxruntime cannot run it: {error}.") from error
            if len(values) not in (1, 2):
                raise ValueError(f"It gives {len(values)} values an epoch, not 1 or 2.")
            results.append(values[1] - values[0] if len(values) == 2 else values[0])
        return results

    @cached_property
    def _input(self) -> Any:
        return self._session.get_inputs()[0]

    @cached_property
    def _output_names(self) -> list[str]:
        names = [each.name for each in self._session.get_outputs() if each.type in _TYPES]
        if not names:
            raise ValueError("it has no floating-point output")
        return names[:1]

    @cached_property
    def _session(self) -> Any:
        return open_session(self.content)


def _without_ones(shape: Any) -> list[object]:
    return [size for size in shape if size != 1]
