"""The real firmware binary, run in simavr against a modelled ADS1299."""

import os
import select
import struct
import subprocess
import time
from binascii import crc_hqx
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from speller_bridge import SourceError
from speller_bridge.drivers.bridge import Bridge

FIRMWARE = Path(__file__).parents[2] / "firmware_bridge" / "firmware"
BENCH = Path(__file__).parent / "simavr"
SAMPLE, DESCRIPTION = 1, 2
OK, NO_ADS1299, NO_DRDY = 0, 1, 2
MICROVOLTS_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
PATIENCE = 60  # seconds; only a failing test waits this long


def modelled_counts(n):
    """The eight channels of the bench's conversion number n."""
    words = [n, -n - 1, 0x7FFFFF if n % 2 else 0x800000, 0xE59C01, 0x01E59C]
    words += [n * 0x9E3779 * channel for channel in (5, 6, 7)]
    return [(word + 2**23) % 2**24 - 2**23 for word in words]


def modelled_light(n):
    return 0.8 if n // 25 % 2 else 0.1


class Frame(NamedTuple):
    kind: int
    counter: int
    payload: bytes

    @property
    def status(self):
        return self.payload[0] if self.kind == DESCRIPTION else OK

    @property
    def counts(self):
        return [int.from_bytes(self.payload[at : at + 3], signed=True) for at in range(4, 28, 3)]


class Board:
    def __init__(self, process):
        self._process = process
        self.port = process.stdout.readline().strip()

    def suffer(self, fault):
        print(fault, file=self._process.stdin, flush=True)

    def frames(self):
        """Every frame since power-on. Unlike the driver, this forgives no stray byte."""
        with os.fdopen(os.open(self.port, os.O_RDONLY | os.O_NOCTTY), "rb", buffering=0) as port:
            data, deadline = b"", time.perf_counter() + PATIENCE
            while time.perf_counter() < deadline and self._process.poll() is None:
                if select.select([port], [], [], 0.1)[0]:
                    data += port.read(38 - len(data))
                if len(data) == 38:
                    assert data[:3] == b"\xe5\x9c\x01"
                    assert crc_hqx(data[:36], 0xFFFF) == int.from_bytes(data[36:])
                    yield Frame(*struct.unpack_from(">BI28s", data, 3))
                    data = b""
        pytest.fail("the frames that the test waits for did not come")


@pytest.fixture(scope="module")
def build(needs, tmp_path_factory):
    needs("avr-gcc", "gcc", "make", "simavr")
    folder = tmp_path_factory.mktemp("firmware")
    for source in (FIRMWARE, BENCH):
        subprocess.run(["make", "-C", source, f"BUILD={folder}"], check=True)
    return folder


@pytest.fixture
def power_on(build):
    @contextmanager
    def run(fault="none"):
        command = [build / "bench", build / "bridge.elf", fault]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(command, text=True, **pipes) as process:
            yield Board(process)
        assert process.returncode == 0, "the bench names the broken rule on stderr"

    return run


def read_chunks(bridge, n_samples):
    chunks, deadline = [], time.perf_counter() + PATIENCE
    while n_samples > 0:
        assert time.perf_counter() < deadline
        if chunk := bridge.read(time.perf_counter()):
            chunks.append(chunk)
            n_samples -= len(chunk.microvolts)
        time.sleep(0.005)
    return chunks


def assert_complete_and_right(chunks):
    n = round(chunks[0].microvolts[0, 0] / MICROVOLTS_PER_COUNT)
    for chunk in chunks:
        numbers = range(n, n := n + len(chunk.microvolts))
        counts = chunk.microvolts / MICROVOLTS_PER_COUNT
        np.testing.assert_allclose(counts, [modelled_counts(i) for i in numbers], 0, 0.01)
        np.testing.assert_allclose(chunk.light, [modelled_light(i) for i in numbers], 0, 0.002)
        assert list(chunk.lead_off) == [numbers[-1] >> bit & 1 for bit in range(8)]


def open_when_ready(bridge):
    deadline = time.perf_counter() + PATIENCE
    while time.perf_counter() < deadline:
        with suppress(SourceError):
            return bridge.open()
    return bridge.open()


def take_samples(frames, n_samples):
    return list(islice((frame for frame in frames if frame.kind == SAMPLE), n_samples))


def test_the_driver_gets_every_sample_right(power_on):
    began = time.perf_counter()
    with power_on() as board, closing(Bridge(board.port)) as bridge:
        info = open_when_ready(bridge)
        chunks = read_chunks(bridge, 1000)
    assert (len(info.channels), info.rate, info.rail) == (8, 250, 187_500)
    assert_complete_and_right(chunks)
    assert time.perf_counter() - began > 4  # paced; a loaded machine may take any time longer


def test_a_description_comes_first_and_then_every_second(power_on):
    with power_on() as board:
        frames = list(islice(board.frames(), 253))
    payload = struct.pack(">BBHHB21x", OK, 8, 250, 4500, 24)
    assert [frames[0], frames[251]] == [(DESCRIPTION, 0, payload), (DESCRIPTION, 250, payload)]
    samples = [(frame.counter, *frame.payload[:2]) for frame in frames if frame.kind == SAMPLE]
    assert samples == [(n, n, 7 * n % 256) for n in range(251)]


def test_an_absent_chip_is_named_by_the_driver(power_on):
    with power_on("absent") as board, pytest.raises(SourceError, match="ADS1299"):
        Bridge(board.port).open()


def test_a_chip_that_loses_power_and_comes_back_resumes(power_on):
    with power_on() as board, closing(Bridge(board.port)) as bridge:
        open_when_ready(bridge)
        board.suffer("absent")
        with pytest.raises(SourceError, match="ADS1299"):
            read_chunks(bridge, 10**6)
        bridge.close()
        board.suffer("none")
        open_when_ready(bridge)
        assert_complete_and_right(read_chunks(bridge, 50))


@pytest.mark.parametrize(
    ("fault", "status"),
    [("stalled", NO_DRDY), ("stuck-register", NO_ADS1299), ("garbled", NO_ADS1299)],
)
def test_a_faulty_chip_is_reported_and_retried_but_never_called_well(power_on, fault, status):
    with power_on(fault) as board:
        frames = board.frames()
        assert next(frames).status == status
        board.suffer("none")
        description = next(frame for frame in frames if frame.status != status)
        sample = next(frames)
    assert (description.kind, description.status) == (DESCRIPTION, OK)
    assert sample.counts == modelled_counts(description.counter)


@pytest.mark.parametrize("fault", ["choked", "glitchy", "late"])
def test_a_lost_sample_leaves_a_gap_and_shifts_nothing(power_on, fault):
    with power_on() as board:
        frames = board.frames()
        samples = take_samples(frames, 1)
        board.suffer(fault)
        while samples[-1].counter == len(samples) - 1:
            samples += take_samples(frames, 1)
        after = list(islice(frames, 30))
    assert {frame.status for frame in after} == {OK}
    for sample in samples + take_samples(after, 30):
        assert sample.counts == modelled_counts(sample.counter)


def test_open_inputs_leave_the_bias_loop_and_come_back_without_a_lost_sample(power_on):
    with power_on("open-c4") as board:
        frames = board.frames()
        samples = take_samples(frames, 260)
        assert samples[-1].counts[7] == 0x3B  # the bench puts BIAS_SENSP there
        board.suffer("open-80")
        while samples[-1].counts[7] == 0x3B:
            samples += take_samples(frames, 1)
    assert samples[-1].counts[7] == 0x7F
    assert [sample.counter for sample in samples] == list(range(len(samples)))
    assert all(sample.counts[:7] == modelled_counts(sample.counter)[:7] for sample in samples)


def test_the_watchdog_restarts_hung_firmware(power_on):
    with power_on() as board:
        frames = board.frames()
        take_samples(frames, 1)
        board.suffer("hung")
        samples = (frame for frame in frames if frame.kind == SAMPLE)
        sample = next(frame for frame in samples if frame.counter != frame.counts[0])
    assert sample.counts[0] - sample.counter > 250  # the counter began again; the chip's did not
    assert sample.counts == modelled_counts(sample.counts[0])


def test_the_core_compiles_for_the_host(needs, tmp_path):
    needs("gcc")
    warnings = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror", "-pedantic"]
    sources = sorted(FIRMWARE.glob("core/*.c"))
    subprocess.run(["gcc", "-std=c99", "-O2", "-c", *warnings, *sources], cwd=tmp_path, check=True)
