"""A simulated radio link into our BrainFlow driver, on a clock that does not wait.

`python -m tests.bridge.radio` prints how far flashes are off after one lost packet.
"""

from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import Mock, patch

import numpy as np
from brainflow.board_shim import BoardShim

from speller_bridge.acquisition import Acquisition
from speller_bridge.drivers import brainflow_board

TIME_OF_DAY = 1.7e9
LOSS_AT = 100  # seconds


class Heard(NamedTuple):
    numbers: np.ndarray  # each row's true sample number, or NaN
    times: np.ndarray  # of the polls
    errors: np.ndarray  # seconds, of a flash at each poll, less the usual delay of the link

    @property
    def n_lost(self):
        return int(np.isnan(self.numbers).sum())

    @property
    def seconds_off(self):
        """For how long flashes were over 10 ms from their true samples."""
        return float(np.diff(self.times)[np.abs(self.errors[1:]) > 0.01].sum())


def listen(
    board, packet_size, numbered, lost=(), seconds=220, jitter=0.004, clock_steps=(), poll=None
):
    """`numbered` gives the packets their numbers. `jitter` may be a function of their times."""
    description = brainflow_board.board_descriptions(board)[board]
    rate, rng = description["sampling_rate"] * (1 + 100e-6), np.random.default_rng(0)
    packets = np.arange(int(seconds * rate / packet_size))
    packets = np.setdiff1d(packets, [int(LOSS_AT * rate / packet_size) + each for each in lost])
    ready = (packets + 1) * packet_size / rate
    ready += rng.exponential(jitter(ready) if callable(jitter) else jitter, len(ready))
    sent = np.maximum.accumulate(np.ceil(ready / 0.015) * 0.015)  # in turn, at the radio's slots
    arrivals = np.repeat(sent, packet_size)

    def time_of_day(time):
        return TIME_OF_DAY + time + sum(step * (time > at) for at, step in clock_steps)

    data = np.zeros((description["num_rows"], len(arrivals)))
    data[description["eeg_channels"]] = (
        packets[:, None] * packet_size + range(packet_size)
    ).ravel()
    data[description["package_num_channel"]] = np.repeat(numbered(packets), packet_size)
    data[description["timestamp_channel"]] = time_of_day(arrivals)
    n_polls = int(seconds / 0.051)
    times = np.cumsum([poll] * n_polls if poll else 0.05 + rng.exponential(0.0005, n_polls))
    batches = np.split(data, np.searchsorted(arrivals, times), axis=1)
    clock = SimpleNamespace(time=lambda: time_of_day(now), perf_counter=lambda: now)
    session = dict.fromkeys(["prepare_session", "start_stream", "release_session"], Mock())
    rows, flashes = [], []
    with (
        patch.multiple(BoardShim, **session, get_board_data=Mock(side_effect=batches)),
        patch.multiple(brainflow_board, create=True, time=clock, find_obstacle=lambda *_: None),
    ):
        acquisition = Acquisition(brainflow_board.BrainFlowBoard(board))
        acquisition.connect()
        timeline = acquisition.stream.timeline
        with patch.object(acquisition.stream.quality, "add", lambda chunk: None):
            for now in times:
                rows += [chunk.microvolts[:, 0] for chunk in acquisition.poll(now)]
                flashes.append(round(timeline.clock.sample_at(now)))
    numbers, flashes = np.concatenate(rows), np.array(flashes)
    settled = (times > 10) & (flashes < len(numbers))
    errors = np.abs(numbers[flashes[settled]]) / rate - times[settled]
    return Heard(numbers, times[settled], errors - np.nanmedian(errors[:1000]))


if __name__ == "__main__":
    for board, size in (("muse_2", 12), ("explore_8_chan", 16)):
        heard = listen(board, size, lambda packets: packets % 65536, lost=[0], seconds=400)
        print(
            f"{board} (simulated): {heard.n_lost} of {size} lost samples found; flashes off by up "
            f"to {1000 * np.nanmax(np.abs(heard.errors)):.0f} ms, "
            f"and by over 10 ms for {heard.seconds_off:.1f} s"
        )
