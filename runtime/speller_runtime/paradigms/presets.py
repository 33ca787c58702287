"""The paradigms that have names, with their papers' timings."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from speller_models.errors import unknown_name
from speller_runtime.errors import InputError
from speller_runtime.paradigms import codes
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.dense import Dense
from speller_runtime.paradigms.paradigm import Paradigm, Timing
from speller_runtime.paradigms.spaced import Spaced

_MATRIX = LAYOUTS["matrix"]
_KEYPAD = LAYOUTS["keypad"]
_KEYBOARD = LAYOUTS["keyboard"]
_RSVP = LAYOUTS["rsvp"]
_JIN = Timing(0.175, 0.1)
_BIESSMANN = Timing(0.25, 0.15)
_RSVP_SLOW = Timing(0.133, 0.133, burst=10, burst_gap=0.3, pause=3.0)
_RSVP_FAST = Timing(0.083, 0.083, burst=10, burst_gap=0.3, pause=3.0)

# fmt: off
_CODED = (
    Paradigm("matrix", _MATRIX, codes.row_column, "flash", Timing(0.167, 0.033),
             "Most people who can look at a key. Try it first."),
    Paradigm("flip", _MATRIX, codes.row_column, "flip", Timing(0.167, 0.167),
             "People whom flashing tires: boxes turn, and the brightness stays."),
    Paradigm("faces", _MATRIX, codes.row_column, "face", Timing(0.167, 0.1),
             "People whose response to matrix is weak: a face covers each lit key."),
    Paradigm("checkerboard", _MATRIX, codes.checkerboard, "flash", Timing(0.125, 0.0625),
             "People whose errors are mostly the key next door."),
    Paradigm("rsvp", _RSVP, codes.single, "rsvp", _RSVP_SLOW,
             "People who cannot move their eyes."),
    Paradigm("rsvp-fast", _RSVP, codes.single, "rsvp", _RSVP_FAST,
             "People who find rsvp easy."),
    Paradigm("rsvp-color", _RSVP, codes.by_colour, "rsvp-color", _RSVP_SLOW,
             "People who lose their letter in rsvp, and see colour."),
    Paradigm("rsvp-color-fast", _RSVP, codes.by_colour, "rsvp-color", _RSVP_FAST,
             "People who find rsvp-color easy."),
    Paradigm("keyboard-16", _KEYBOARD, Spaced(1, 16), "flash", _JIN,
             "Sharp sight and a strong response, for both cases and editing."),
    Paradigm("keyboard-18", _KEYBOARD, Spaced(2, 18), "flash", _JIN,
             "Sharp sight. The keyboard to try first."),
    Paradigm("keyboard-21", _KEYBOARD, Spaced(3, 21), "flash", _JIN,
             "Sharp sight, and a response that is slow to recover."),
    Paradigm("keypad-rowcol", _KEYPAD, codes.row_column, "flash", _BIESSMANN,
             "Poor sight: large keys, and two selections a letter."),
    Paradigm("keypad-dense", _KEYPAD, Dense(), "flash", _BIESSMANN,
             "Poor sight and a strong response."),
    Paradigm("keypad-corrected", _KEYPAD, Dense(8), "flash", _BIESSMANN,
             "As keypad-dense, with a code that survives a missed flash."),
    Paradigm("keypad-single", _KEYPAD, codes.single, "flash", _BIESSMANN,
             "Poor sight and a weak response."),
    Paradigm("keypad-turn", _KEYPAD, codes.row_column, "turn", _BIESSMANN,
             "Poor sight, without flashing: white boxes turn."),
    Paradigm("keypad-motion", _KEYPAD, codes.row_column, "motion", Timing(0.5, 0.35),
             "People who cannot bear changes of brightness, and see colour."),
    Paradigm("change-blindness", _KEYPAD, codes.row_column, "change-blindness", Timing(0.25, 0.1),
             "Research only: the whole screen flashes, which can trigger seizures."),
    Paradigm("yes-no", LAYOUTS["yes-no"], codes.single, "flash", Timing(0.35, 0.15),
             "A first trial, or people who can only answer questions."),
    Paradigm("yes-no-centre", LAYOUTS["yes-no"], codes.single, "rsvp", Timing(0.35, 0.25),
             "People who can only answer questions, and cannot move their eyes."),
    Paradigm("listening", LAYOUTS["yes-no"], codes.by_ear, "spoken", Timing(0.4, 0.35, pause=1.0),
             "People who cannot see: a few spoken words, in headphones."),
)
# fmt: on
# Twins differ only in whether their flashes are chosen adaptively, so they share their models.
ADAPTIVE_TWINS = {"matrix": "adaptive"} | {n: f"{n}-adaptive" for n in ("flip", "faces", "rsvp")}
_PLAIN_TWINS = {name: plain for plain, name in ADAPTIVE_TWINS.items()}
TWINS = ADAPTIVE_TWINS | _PLAIN_TWINS


def _with_twins(paradigms: Iterable[Paradigm]) -> Iterator[Paradigm]:
    for plain in paradigms:
        yield plain
        if name := ADAPTIVE_TWINS.get(plain.name):
            suits = f"As {plain.name}, if Check accuracy finds it faster."
            yield replace(plain, name=name, adaptive=True, suits=suits)


PRESETS = {paradigm.name: paradigm for paradigm in _with_twins(_CODED)}


def calibrated_as(name: str | None) -> str | None:
    """The paradigm whose calibration serves this one: its non-adaptive twin, or itself."""
    return _PLAIN_TWINS.get(name or "", name)


def preset(name: str) -> Paradigm:
    """The preset of this name, in any case. Raises InputError."""
    if name.casefold() not in PRESETS:
        raise InputError(unknown_name("paradigm", name, [*PRESETS, "custom"]))
    return PRESETS[name.casefold()]
