"""The page's fields for reading settings, and the page's words for the command line's options."""

import re
from collections.abc import Mapping, Sequence

from speller_runtime.errors import InputError
from speller_runtime.text.arguments import check_number
from speller_runtime.text.names import composed
from speller_tools.studio.patients import ReadingSettings, Role

_LABELS_BY_OPTION = {
    "--targets": "Target markers",
    "--nontargets": "Non-target markers",
    "--names": "Channel names",
    "--rate": "Rate",
    "--board": "Board or stream",
    "--channels": "Only these channels",
    "--scale": "Scale",
}
_REMEDIES_WITHOUT_A_TERMINAL = {
    "Bring them to one rate with `speller convert --resample`.": "Tick those of one rate only.",
    "Use a .speller file made by `speller train`.": "Copy it again, or train a new one.",
}
_LONGEST_NAME = 80


def in_page_terms(text: str) -> str:
    """Replace a message's command-line options by the page's labels, and its commands too."""
    for command, remedy in _REMEDIES_WITHOUT_A_TERMINAL.items():
        text = text.replace(command, remedy)
    for option, label in _LABELS_BY_OPTION.items():
        text = text.replace(option, f"“{label}”")
    return text


def names_a_setting(text: str) -> bool:
    return any(option in text for option in _LABELS_BY_OPTION)


def name_in(text: str) -> str:
    """A patient's name as it was typed, without stray spaces or invisible characters."""
    name = composed(
        "".join(c for c in text if c.isprintable() or c.isspace() or c in "\u200c\u200d")
    )
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"Type the patient's name, in at most {_LONGEST_NAME} letters.")
    return name


def settings_in(form: Mapping[str, str], markers: Sequence[str] = ()) -> ReadingSettings:
    """The form's reading settings. Its field `marker-N` has the role of the Nth of `markers`."""
    known: tuple[Role, ...] = ("targets", "nontargets")
    roles = {
        name: role
        for place, name in enumerate(markers)
        for role in known
        if form.get(f"marker-{place}") == role
    }
    if set(roles.values()) == {"targets"}:
        raise InputError("Choose the markers of the other flashes too, as Non-target.")
    return ReadingSettings(
        targets=form.get("targets", "").strip(),
        nontargets=form.get("nontargets", "").strip(),
        names=form.get("names", "").strip(),
        channels=form.get("channels", "").strip(),
        rate=_number_in(form, "rate", "256", 50, 20_000),
        scale=_number_in(form, "scale", "0.1", 1e-9, 1e9),
        board=form.get("board", "").strip(),
        roles=roles,
    )


def _number_in(
    form: Mapping[str, str], key: str, example: str, least: float, most: float
) -> float | None:
    text = form.get(key, "").strip().replace(",", ".")
    if not text:
        return None
    if not re.fullmatch(r"\d+(\.\d+)?(e[-+]?\d\d?)?", text):
        raise InputError(f"The {key} {text!r} is not a number. Give one such as {example}.")
    check_number(f"The {key}", float(text), float, least, most)
    return float(text)
