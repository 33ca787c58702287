"""Data in the shape of BrainFlow's boards: simulated, or played from a file by BrainFlow itself."""

import time
from contextlib import closing

import numpy as np
import pytest

from speller_bridge.drivers.brainflow_board import BrainFlowBoard, board_descriptions
from tests.bridge.radio import LOSS_AT, listen


def played(board, numbers, values, folder):
    """The first channel, once BrainFlow has played these samples as that board's."""
    description = board_descriptions(board)[board]
    table = np.zeros((len(numbers), description["num_rows"]))
    table[:, description["package_num_channel"]] = numbers
    table[:, description["eeg_channels"]] = values[:, None]
    table[:, description["timestamp_channel"]] = 1.7e9 + np.arange(len(numbers)) / 1000
    np.savetxt(folder / "board.csv", table, "%.6f", "\t")
    connection = {"file": str(folder / "board.csv"), "master_board": board}
    chunks, deadline = [], time.perf_counter() + 15
    with closing(BrainFlowBoard("playback_file", None, connection)) as source:
        source.open()
        while sum(np.isfinite(each).sum() for each in chunks) < len(numbers):
            assert time.perf_counter() < deadline
            if chunk := source.read(time.perf_counter()):
                chunks.append(chunk.microvolts[:, 0])
            time.sleep(0.01)
    return np.concatenate(chunks)


@pytest.mark.parametrize(
    ("board", "size", "numbers", "microvolts"),
    [
        ("muse_2", 12, np.arange(65530, 65542) % 65536, 1),
        ("ganglion", 2, np.arange(94, 106) % 100 + 100, 1),
        ("unicorn", 1, np.arange(70000, 70012), 1),
        ("ant_neuro_ee_411", 1, np.arange(12), 1e-6),
        ("cyton", 1, np.arange(250, 262) % 256, -1),
    ],
)
def test_units_and_a_packet_lost_as_the_numbers_wrap(tmp_path, board, size, numbers, microvolts):
    expected = np.arange(12.0 * size)
    expected[6 * size : 7 * size] = np.nan
    sent = np.isfinite(expected)
    got = played(board, np.repeat(numbers, size)[sent], expected[sent] * microvolts, tmp_path)
    np.testing.assert_allclose(got, expected)


@pytest.mark.parametrize(
    "numbers",
    [[7] * 6, [0, 5, 10, 15, 20, 25], [900, 901, 902, 0, 1, 2]],
    ids=["constant", "another step", "begun again"],
)
def test_numbers_that_do_not_count_lose_nothing(tmp_path, numbers):
    assert played("unicorn", numbers, np.arange(6.0), tmp_path).tolist() == list(range(6))


def test_a_muses_lost_packet_moves_no_flash():
    heard = listen("muse_2", 12, lambda packets: packets % 65536, lost=[0], seconds=130)
    assert (heard.n_lost, heard.seconds_off) == (12, 0)


@pytest.mark.parametrize(("size", "n_packets"), [(4, 2), (16, 1), (16, 5)])
def test_a_loss_is_found_from_timestamps_where_nothing_counts(size, n_packets):
    heard = listen("explore_8_chan", size, np.zeros_like, lost=range(n_packets))
    assert abs(heard.numbers[-1] - (len(heard.numbers) - 1)) <= 2
    assert heard.n_lost >= size * n_packets - 2
    assert np.nanmax(np.abs(heard.errors[heard.times > LOSS_AT + 8])) < 0.012


def test_timestamps_tell_a_loss_from_packets_that_keep_step_with_the_polls():
    heard = listen("explore_8_chan", 25, np.zeros_like, jitter=0.0001, poll=0.04996)
    assert (heard.n_lost, heard.seconds_off) == (0, 0)


@pytest.mark.parametrize("size", [1, 16])
@pytest.mark.parametrize(
    "trouble",
    [
        {"jitter": 0.015},
        {"jitter": lambda times: np.where(times % 60 > 40, 0.015, 0.001)},
        {"clock_steps": [(30, 3600), (60, -3600), (90, 0.5), (120, -0.5)]},
    ],
    ids=["jitter", "spells of jitter", "the time of day is set"],
)
@pytest.mark.long
def test_no_loss_is_invented(size, trouble):
    assert listen("explore_8_chan", size, np.zeros_like, seconds=400, **trouble).n_lost == 0
