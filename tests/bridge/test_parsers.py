import struct
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller_bridge import SourceError
from speller_bridge.drivers.bridge import Bridge
from speller_bridge.drivers.cyton import Cyton, Daisy
from speller_bridge.drivers.modulareeg import ModularEEG
from tests.bridge.emulators import BOARDS, assert_true_to, sealed

DRIVERS = {"cyton": Cyton, "daisy": Daisy, "modulareeg": ModularEEG, "bridge": Bridge}
every_kind = pytest.mark.parametrize("kind", DRIVERS)


def parsed(kind, data, cuts=()):
    driver, edges = DRIVERS[kind](), [0, *sorted(cut % len(data) for cut in cuts), len(data)]
    chunks = [driver.parse(data[start:end]) for start, end in pairwise(edges)]
    return np.concatenate([chunk.microvolts for chunk in chunks if chunk])


def stream(board, numbers):
    return b"".join(board.packet(number) for number in numbers)


@every_kind
@given(start=st.integers(0, 70), cuts=st.lists(st.integers(0, 10**5), max_size=40))
def test_any_start_and_any_chunking(kind, start, cuts):
    board = BOARDS[kind]()
    board.override = {1: 0xA0C0A0 - 2**24, 2: 0xA0A0A0 - 2**24, 3: 0xE59C01 - 2**24}
    if kind in ("cyton", "daisy"):  # which send them negated
        board.override = {channel: -count for channel, count in board.override.items()}
    if kind == "modulareeg":
        board.override = {1: 8 * (0x2A5 - 512), 2: 8 * (0x25A - 512)}
    microvolts = parsed(kind, stream(board, range(300))[start:], cuts)
    assert len(assert_true_to(board, microvolts)) == 0
    assert len(microvolts) >= 294


@every_kind
@given(
    damage=st.lists(
        st.tuples(st.floats(0.1, 0.9), st.integers(1, 140), st.binary(max_size=5)),
        min_size=1,
        max_size=6,
    ),
    cuts=st.lists(st.integers(0, 10**5), max_size=10),
)
def test_lost_and_stray_bytes_give_no_misframed_sample(kind, damage, cuts):
    board = BOARDS[kind]()
    data = stream(board, range(400))
    for share, n_lost, stray in damage:
        place = int(share * len(data))
        # Bytes replaced one for one are a flip, which only a checksum can catch.
        data = data[:place] + stray[: n_lost - 1] + data[place + n_lost :]
    microvolts = parsed(kind, data, cuts)
    assert len(assert_true_to(board, microvolts)) <= 14 * len(damage)
    assert len(microvolts) > 390


@pytest.mark.parametrize("kind", ["cyton", "daisy", "modulareeg"])
@pytest.mark.parametrize("place", [0, 1, -1])
@pytest.mark.parametrize("bit", [0x10, 0x80])
def test_a_flipped_framing_byte(kind, place, bit):
    board = BOARDS[kind]()
    packet = bytearray(board.packet(50))
    packet[3 if (kind, place) == ("modulareeg", -1) else place] ^= bit
    microvolts = parsed(kind, stream(board, range(50)) + packet + stream(board, range(51, 99)))
    assert 1 <= len(assert_true_to(board, microvolts)) <= 3


@given(place=st.integers(0, 37), bit=st.integers(0, 7))
def test_the_bridge_catches_any_flipped_bit(place, bit):
    board = BOARDS["bridge"]()
    packet = bytearray(board.packet(20))
    packet[place] ^= 1 << bit
    microvolts = parsed("bridge", stream(board, range(20)) + packet + stream(board, range(21, 40)))
    assert assert_true_to(board, microvolts).tolist() == [20]


def test_data_that_mimics_whole_packets_does_not_capture_the_framing():
    board = BOARDS["cyton"]()
    data = stream(board, range(20))
    board.override = {4: lambda number: 2**24 - 0xC0A000 - (number + 100) % 256}
    data += stream(board, range(20, 50)) + stream(board, range(50, 99))[9:]
    assert_true_to(board, parsed("cyton", data)[20:])


def test_daisy_halves_from_either_side_of_a_loss_are_not_paired():
    board = BOARDS["daisy"]()
    data = stream(board, range(60))
    assert len(assert_true_to(board, parsed("daisy", data[: 33 * 41] + data[33 * 47 :]))) == 4


@pytest.mark.parametrize("kind", ["cyton", "daisy", "modulareeg"])
def test_a_board_that_loops_its_last_packets_gives_no_more_samples(kind):
    board = BOARDS[kind]()
    assert len(parsed(kind, stream(board, [*range(100), *list(range(90, 100)) * 20]))) <= 100


@every_kind
@given(st.binary(max_size=3000))
def test_noise_gives_no_samples(kind, noise):
    assert DRIVERS[kind]().parse(noise) is None


def test_the_bridges_counter_wraps():
    board = BOARDS["bridge"]()
    numbers = range(2**32 - 50, 2**32 + 50)
    assert np.isfinite(parsed("bridge", stream(board, numbers))).all(axis=1).sum() == 100


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        (sealed(2, 0, b"", version=2), "version 2"),
        (sealed(2, 0, b"\1"), "ADS1299"),
        (sealed(2, 0, struct.pack(">BBHHB", 0, 9, 250, 4500, 24)), "describes itself wrongly"),
        (sealed(1, 500, b"") + sealed(1, 0, b""), "restarted"),
    ],
    ids=["newer", "no chip", "senseless", "restart"],
)
def test_the_bridge_says_what_is_wrong(frames, cause):
    with pytest.raises(SourceError, match=cause):
        Bridge().parse(frames)
