"""The [custom] section of the settings, and the paradigm that it describes."""

from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import Literal

from speller_models.errors import unknown_name
from speller_runtime.errors import InputError, check_range
from speller_runtime.paradigms import codes
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.dense import Dense
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.layout_file import read_layout
from speller_runtime.paradigms.paradigm import (
    CENTRAL,
    SPOKEN,
    WHOLE_SCREEN,
    Paradigm,
    Stimulus,
    Timing,
)
from speller_runtime.paradigms.presets import PRESETS, preset
from speller_runtime.paradigms.spaced import Spaced

CUSTOM = "custom"
CodeName = Literal[
    "",
    "row-column",
    "row-column-apart",
    "single",
    "by-color",
    "checkerboard",
    "dense",
    "spaced",
    "adaptive",
]
_PLAIN_CODES: dict[str, codes.Code] = {
    "row-column": codes.row_column,
    "row-column-apart": codes.row_column_apart,
    "single": codes.single,
    "by-color": codes.by_colour,
    "checkerboard": codes.checkerboard,
}
_LEAST_SOA = {"motion": 0.25, WHOLE_SCREEN: 0.2}  # seconds


@dataclass(frozen=True)
class CustomSettings:
    """Changes to the preset `base`. A field that is empty or 0 keeps the usual value."""

    base: str = "matrix"
    layout: str = ""  # a built-in layout's name, or a file
    exact: bool = False  # add no delete, more or help key to a layout file
    code: CodeName = ""
    flashes: int = 0  # in a sequence, for the dense and spaced codes
    gap: int = 0  # for the spaced code: the fewest flashes between two of a key's own
    stimulus: Literal["", Stimulus] = ""
    soa_ms: float = 0.0
    on_ms: float = 0.0
    pause_ms: float = 0.0

    def __post_init__(self) -> None:
        check_range("custom.flashes", self.flashes, 0, 64)
        check_range("custom.gap", self.gap, 0, 10)
        check_range("custom.soa_ms", self.soa_ms, 0, 2000)
        check_range("custom.on_ms", self.on_ms or 8, 8, 2000)
        check_range("custom.pause_ms", self.pause_ms or 500, 500, 30_000)


def compose(custom: CustomSettings, folder: Path) -> Paradigm:
    """Build and check the custom paradigm, or raise InputError.

    A layout file is sought in `folder`.
    """
    base = preset(custom.base)
    layout = _layout(custom, folder) if custom.layout else base.layout
    stimulus = custom.stimulus or base.stimulus
    # A stimulus brings its paper's timing, unless the settings give another.
    like = next(each for each in (base, *PRESETS.values()) if each.stimulus == stimulus)
    try:
        code = _code(custom, like.code if stimulus in CENTRAL else base.code)
        adaptive = custom.code == "adaptive" if custom.code else base.adaptive
        timing = _timing(custom, like.timing)
        paradigm = Paradigm(CUSTOM, layout, code, stimulus, timing, adaptive=adaptive)
        _check(paradigm)
    except ValueError as error:
        raise InputError(f"The custom paradigm cannot work. {error}") from error
    return paradigm


def _layout(custom: CustomSettings, folder: Path) -> Layout:
    if custom.layout.casefold() in LAYOUTS:
        return LAYOUTS[custom.layout.casefold()]
    path = folder / custom.layout
    if not path.is_file():
        hint = unknown_name("layout", custom.layout, list(LAYOUTS))
        raise InputError(f"{hint} Nor is there a file {path}.")
    return read_layout(path, custom.exact)


def _code(custom: CustomSettings, inherited: codes.Code) -> codes.Code:
    named: dict[str, codes.Code] = {"dense": Dense(), "spaced": Spaced(1), **_PLAIN_CODES}
    code = named.get(custom.code, inherited)
    if isinstance(code, Spaced):
        inherited_length = 0 if custom.layout or custom.gap else code.length
        return Spaced(custom.gap or code.gap, custom.flashes or inherited_length)
    if custom.gap or (custom.flashes and not isinstance(code, Dense)):
        raise ValueError("Only the spaced code takes gap, and only it and dense take flashes.")
    return Dense(custom.flashes) if custom.flashes else code


def _timing(custom: CustomSettings, usual: Timing) -> Timing:
    soa = custom.soa_ms / 1000 or usual.soa
    on = custom.on_ms / 1000 or (soa if usual.on == usual.soa else usual.on)
    return replace(usual, soa=soa, on=on, pause=custom.pause_ms / 1000 or usual.pause)


def _check(paradigm: Paradigm) -> None:
    stimulus = paradigm.stimulus
    timing = paradigm.timing
    layout = paradigm.layout
    sequence = next(paradigm.code(layout, Random(0)))
    if stimulus == SPOKEN:
        raise ValueError("Spoken words cannot be customised. Use the paradigm listening.")
    if stimulus in CENTRAL and paradigm.code not in (codes.single, codes.by_colour):
        raise ValueError("RSVP shows one key at a time. Use the code single or by-color.")
    if stimulus in CENTRAL and len(layout.keys) < 4:
        raise ValueError("RSVP needs two other keys between showings of one. Give four keys.")
    if paradigm.code is codes.checkerboard and (len(layout.keys) < 8 or not all(sequence)):
        raise ValueError("The checkerboard needs eight keys or more. Use the code single.")
    least = _LEAST_SOA.get(stimulus, 0.05)
    if timing.soa < least:
        raise ValueError(f"The stimulus {stimulus} needs soa_ms of {1000 * least:.0f} or more.")
    rest = 0.016 if stimulus in ("flash", "face", "motion", WHOLE_SCREEN) else 0.0  # a dark frame
    if timing.on > timing.soa - rest:
        raise ValueError(
            f"A stimulus of {1000 * timing.on:.0f} ms would run into the next, "
            f"{1000 * timing.soa:.0f} ms after it. Lower on_ms, or raise soa_ms."
        )
