"""The causal fixed-point filter.

The filter is a state-space system unrolled over a block of samples, so a chunk costs one integer
matrix product. Blocks are counted from the first sample and the state is rounded only where a
block ends, which is why chunking cannot change a bit of the output.
"""

from dataclasses import dataclass

import numpy as np

from speller_models.arrays import Floats, Integers

COUNTS_PER_MICROVOLT = 128
FRACTION_BITS = 30
INPUT_LIMIT = 1 << 27  # counts; about 1 V
_STATE_LIMIT = 2 * INPUT_LIMIT  # the input less its first sample spans twice the range
_HALF = 1 << (FRACTION_BITS - 1)


def to_counts(microvolts: Floats) -> Integers:
    """Round to the filter's unit, saturating. NaN must have been taken out."""
    scaled = np.rint(microvolts * COUNTS_PER_MICROVOLT)
    np.minimum(scaled, INPUT_LIMIT, out=scaled)
    return np.maximum(scaled, -INPUT_LIMIT, out=scaled).astype(np.int64)


@dataclass(frozen=True, eq=False)
class FilterDesign:
    """A filter as two Q30 matrices, which give a block's output and the next state.

    Both act on a column that holds the state followed by a block of input.
    """

    description: str
    output: Integers  # (n_block, n_states + n_block)
    advance: Integers  # (n_states, n_states + n_block)

    def __post_init__(self) -> None:
        width = len(self.output) + len(self.advance)
        if self.output.shape[1:] != (width,) or self.advance.shape[1:] != (width,):
            raise ValueError("The filter's matrices do not fit together.")
        if np.triu(self.output[:, len(self.advance) :], 1).any():
            raise ValueError("The filter is not causal.")
        rows = np.vstack([self.output, self.advance]).astype(np.float64)
        if np.abs(rows).sum(axis=1).max() * _STATE_LIMIT >= 0.99 * 2.0**63:
            raise ValueError("The filter could overflow.")


class FixedPointFilter:
    """Runs a `FilterDesign` on a multichannel stream, keeping its state between chunks."""

    def __init__(self, design: FilterDesign, n_channels: int) -> None:
        self._design = design
        self._n_states = len(design.advance)
        self._column = np.zeros((design.output.shape[1], n_channels), np.int64)
        self._remainder = np.zeros((self._n_states, n_channels), np.int64)
        self._filled = 0  # samples of the present block
        self._offset: Integers | None = None

    def restart(self) -> None:
        self._column[:] = 0
        self._remainder[:] = 0
        self._filled = 0
        self._offset = None

    def process(self, counts: Integers) -> Integers:
        """Filter `(n_samples, n_channels)` from `to_counts`."""
        if not len(counts):
            return counts
        if self._offset is None:
            # Subtract the first sample, so that the DC offset causes no step response.
            self._offset = counts[0].copy()
        output = self._design.output
        column = self._column
        n_states = self._n_states
        result = np.empty(counts.shape, np.int64)
        done = 0
        while done < len(counts):
            first = self._filled
            last = min(len(output), first + len(counts) - done)
            end = done + last - first
            column[n_states + first : n_states + last] = counts[done:end] - self._offset
            np.matmul(output[first:last], column, out=result[done:end])
            done = end
            self._filled = last % len(output)
            if not self._filled:
                self._advance()
        result += _HALF
        result >>= FRACTION_BITS
        return result

    def _advance(self) -> None:
        # The rounding error is carried to the next block, or slow poles would accumulate it.
        exact = self._design.advance @ self._column + self._remainder
        state = (exact + _HALF) >> FRACTION_BITS
        self._remainder = exact - (state << FRACTION_BITS)
        np.minimum(state, _STATE_LIMIT, out=state)
        np.maximum(state, -_STATE_LIMIT, out=self._column[: self._n_states])
