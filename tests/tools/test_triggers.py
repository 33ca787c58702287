"""A trigger port's faults give no phantom flash and no doubled one."""

from itertools import groupby

import numpy as np
import pytest

from speller_tools.formats.markers import without_repeats
from speller_tools.formats.triggers import pulses_in
from tests.tools import lab_files as lab
from tests.tools.lab_files import FLASHES, N_SAMPLES, RATE, TIMES, line

CODES = line(3, 1).astype(int)
RNG = np.random.default_rng(1)
LOW, HIGH = CODES & 1, CODES & 2
BOUNCING = CODES * (np.roll(np.diff(CODES, prepend=0) > 0, 2) == 0)
PORTS = {
    "resting high, with bits pulled low": 255 - CODES,
    "resting high, with true codes": np.where(CODES, CODES, 255),
    "a bit stuck on": CODES | 128,
    "BioSemi's high bits, which change": CODES - 8_192_000 + (TIMES > 20) * (1 << 16),
    "an unconnected bit with hum": CODES | 16 * (np.sin(2 * np.pi * 50 * TIMES + 0.1) > 0),
    "an unconnected bit that wanders": CODES | 64 * (np.cumsum(RNG.random(N_SAMPLES) < 0.02) % 2),
    "glitches": CODES | 32 * ((RNG.random(N_SAMPLES) < 0.002) & (np.roll(CODES, -1) == 0)),
    "a square wave on another bit": CODES | 128 * (TIMES % 1 < 0.5),
    "a clock as fast as flashes on another bit": CODES | 16 * (TIMES % 0.1 < 0.05),
    "a clock of short pulses": CODES | 16 * (TIMES % 0.14 < 0.02),
    "a clock that starts late": CODES | 16 * ((TIMES % 0.1 < 0.05) & (TIMES > 6)),
    "the targets' bit is shorter": line(1, 1, 25) + line(2, 0, 3),
    "the targets' bit is 12 ms late": line(1, 1, 25) + line(2, 0, 22, 3),
    "the targets' bit begins before and ends after": line(1, 1, 25) + line(2, 0, 40, -5),
    "a button on another bit": CODES | 16 * (TIMES % 3.1 < 0.3),
    "six unconnected bits": CODES | 4 * RNG.integers(0, 64, N_SAMPLES // 8).repeat(8),
    "pulses of one frame or two": CODES | np.roll(CODES * (TIMES % 0.8 < 0.4), 4),
    "rounded coarsely": CODES * 0.98 + 0.12,
    "one bit a sample late": LOW | np.roll(HIGH, 1),
    "a contact that bounces": BOUNCING,
    "rounded by an EDF": CODES * 0.99997,
    "lost samples": np.where((TIMES > 0.5) & (TIMES < 1), np.nan, CODES + 8.0),
}


@pytest.mark.parametrize("fault", PORTS)
def test_each_flash_comes_once_with_its_own_code(fault):
    markers = without_repeats(pulses_in(PORTS[fault].astype(float), RATE), RATE)
    assert [each[:2] for each in markers] == [(at, "3" if hit else "1") for at, hit in FLASHES]


def test_a_port_that_holds_each_code_and_one_that_gives_a_voltage():
    held = pulses_in(np.repeat([0.0, 5, 2, 7, 2, 9, 4, 1], 50), RATE)
    assert [(each.sample // 50, each.name) for each in held] == list(enumerate("5272941", 1))
    codes = lab.LINES + 100 * lab.IS_TARGET
    held = pulses_in(np.repeat([0.0, *codes], 50), RATE)
    assert [int(each.name) for each in held] == [code for code, _ in groupby(codes)]
    volts = pulses_in(4.8 * LOW + RNG.normal(0, 0.1, N_SAMPLES), RATE)
    assert [each.sample for each in volts] == [at for at, _ in FLASHES]


@pytest.mark.parametrize("step", [0.4, 1.6, 500.0])
def test_a_noisy_voltage_with_a_level_for_each_code(step):
    volts = step * (0.2 + line() + RNG.normal(0, 0.01, N_SAMPLES))
    expected = [(at, "2" if hit else "1") for at, hit in FLASHES]
    assert [each[:2] for each in pulses_in(volts, RATE)] == expected


def test_a_short_pulse_of_two_levels_is_named_by_one_of_them():
    (marker,) = pulses_in(np.r_[np.zeros(50), 0.5, 1.5, np.zeros(50)], RATE)
    assert marker[:2] == (50, "1.5")


def test_a_code_still_answers_to_its_raw_value():
    assert pulses_in(CODES + 128.0, RATE)[0][1:] in (("1", "129"), ("3", "131"))
