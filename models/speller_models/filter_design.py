"""Designing the device's filter, and turning it into integers."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from speller_models.arrays import Floats
from speller_models.epochs import MAINS_HERTZ, SignalPath
from speller_models.filtering import FRACTION_BITS, FilterDesign

SLOWEST_RATE = 100
_BLOCK = 32  # samples that one matrix product filters
_NOTCH_WIDTH_HERTZ = 4
# Every model file describes its filter in this form, so it can be redesigned for another rate.
_DESCRIPTION = re.compile(
    r"(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?) Hz Butterworth, order ([1-8]); mains notches"
)


@dataclass(frozen=True)
class Band:
    """The pass band, and the epoch's length and rate after decimation.

    The default was chosen by cross-validation on training recordings alone.
    """

    low: float = 1.25  # Hz
    high: float = 10.0
    order: int = 2  # of each of the two Butterworth filters
    epoch_seconds: float = 0.8
    epoch_rate: float = 40.0


def signal_path(rate: float, band: Band) -> SignalPath:
    """Design the filter and the epoch's sample points for a sampling rate in Hz."""
    points = np.arange(round(band.epoch_seconds * band.epoch_rate) + 1)
    offsets = np.rint(points * rate / band.epoch_rate).astype(np.int64)
    return SignalPath(rate, _design(rate, band), offsets)


def at_rate(path: SignalPath, rate: float) -> SignalPath:
    """`path` redesigned for another rate, with the same band and epoch times.

    Raises ValueError if that is impossible.
    """
    if (described := _DESCRIPTION.fullmatch(path.filter.description)) is None:
        raise ValueError("The filter is of an unknown kind.")
    band = Band(float(described[1]), float(described[2]), int(described[3]))
    if rate < SLOWEST_RATE or not 0 < band.low < band.high < rate / 2:
        raise ValueError("The rate is too low for the filter.")
    offsets = np.rint(path.offsets * (rate / path.rate)).astype(np.int64)
    return SignalPath(rate, _design(rate, band), offsets)


def float_sections(rate: float, band: Band) -> Floats:
    """The filter as second-order sections, `(n_sections, 6)`, in scipy's layout.

    They are the high-pass, the low-pass, and the mains notches.
    """
    notches = [mains for mains in MAINS_HERTZ if mains + _NOTCH_WIDTH_HERTZ / 2 < rate / 2]
    return np.array(
        [
            *_butterworth(band.order, band.low / rate, zero=1),
            *_butterworth(band.order, band.high / rate, zero=-1),
            *(_notch(mains / rate, _NOTCH_WIDTH_HERTZ / rate) for mains in notches),
        ]
    )


def _butterworth(order: int, corner: float, zero: int) -> list[Floats]:
    """Butterworth sections by the bilinear transform.

    `corner` is in cycles per sample. `zero` is 1 for a high-pass, and −1 for a low-pass.
    """
    sections = []
    for index in range((order + 1) // 2):
        angle = math.pi * (order + 2 * index + 1) / (2 * order)
        analogue = math.tan(math.pi * corner) * complex(math.cos(angle), math.sin(angle))
        pole = (1 + analogue) / (1 - analogue)
        if 2 * index + 1 == order:
            numerator_taps, denominator_taps = np.array([1, -zero, 0]), np.array([1, -pole.real, 0])
        else:
            numerator_taps, denominator_taps = (
                np.array([1, -2 * zero, 1]),
                np.array([1, -2 * pole.real, abs(pole) ** 2]),
            )
        passed = np.array([1, -zero, 1])  # the powers of z where the gain must be 1
        sections.append(
            np.concatenate(
                [
                    numerator_taps * (denominator_taps @ passed) / (numerator_taps @ passed),
                    denominator_taps,
                ]
            )
        )
    return sections


def _notch(centre: float, width: float) -> Floats:
    gain = 1 / (1 + math.tan(math.pi * width))
    cosine = math.cos(2 * math.pi * centre)
    return np.array([gain, -2 * gain * cosine, gain, 1, -2 * gain * cosine, 2 * gain - 1])


@lru_cache(maxsize=8)
def _design(rate: float, band: Band) -> FilterDesign:
    sections = float_sections(rate, band)
    transition, feed, readout = _modal_form(sections)
    powers = [np.linalg.matrix_power(transition, step) for step in range(_BLOCK + 1)]
    from_state = np.array([readout @ power for power in powers[:-1]])
    impulse = np.array([sections[:, 0].prod(), *(from_state @ feed)[:-1]])
    lags = np.arange(_BLOCK)[:, None] - np.arange(_BLOCK)
    output = np.hstack([from_state, np.tril(impulse[lags])])
    advance = np.column_stack([powers[-1], *(power @ feed for power in powers[-2::-1])])
    scale = 1 << FRACTION_BITS
    return FilterDesign(
        f"{band.low:g}-{band.high:g} Hz Butterworth, order {band.order}; mains notches",
        np.rint(output * scale).astype(np.int64),
        np.rint(advance * scale).astype(np.int64),
    )


def _modal_form(sections: Floats) -> tuple[Floats, Floats, Floats]:
    """The filter in modal state-space form: the matrices A, B and C.

    Each pole pair is one decaying rotation, scaled so that no state can outgrow the input. Unlike a
    biquad's, these states stay well conditioned when poles crowd z = 1 at high rates.
    """
    poles = np.concatenate([np.roots(np.trim_zeros(section[3:], "b")) for section in sections])
    transition = np.zeros((len(poles), len(poles)))
    feed: list[float] = []
    readout: list[float] = []
    for index, pole in enumerate(poles):
        if pole.imag < 0:
            continue
        numerator = np.prod([np.polyval(section[2::-1], 1 / pole) for section in sections])
        residue = pole * numerator / np.prod(1 - np.delete(poles, index) / pole)
        gain = 1 - abs(pole)
        place = len(feed)
        if pole.imag == 0:
            transition[place, place] = pole.real
            feed += [gain]
            readout += [residue.real / gain]
        else:
            rotation = [[pole.real, -pole.imag], [pole.imag, pole.real]]
            transition[place : place + 2, place : place + 2] = rotation
            feed += [gain, 0.0]
            readout += [2 * residue.real / gain, -2 * residue.imag / gain]
    return transition, np.array(feed), np.array(readout)
