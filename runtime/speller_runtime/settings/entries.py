"""The text of a settings file as entries, each of them usable or faulty."""

import difflib
import re
import tomllib
from typing import NamedTuple

from speller_models.schema import from_plain
from speller_runtime.settings.sections import Settings

_MOST_LINES = 1000  # of a faulty file. Each is parsed with those before it, which takes time
_LONGEST_ENTRY = 70  # lines: a list of 64 channels, one a line
_HEADER = re.compile(r"(\[[^,=]*|[a-zA-Z][\w. ]*\]\s*)(#.*)?")  # even with one bracket missing
_KEY = re.compile(r"[^\w#]*+(?:\w+\]\s*)?([^\W\d][\w. -]{0,40})")  # even after a slip
_RELAY_KEYS = "relay_pin", "relay_fail_safe"
_RELAY_LIKENESS = 0.7  # difflib's ratio, which lets two letters be wrong


class Entry(NamedTuple):
    """A section's header, a setting, a comment or a blank line, as the file has it."""

    text: str  # with its last newline
    section: str  # in lower case
    usable: bool

    @property
    def is_header(self) -> bool:
        return bool(_HEADER.fullmatch(self.text.strip()))

    @property
    def key(self) -> str:
        """The setting's name in lower case, or an empty string if this is no setting."""
        match = _KEY.match(self.text)
        return match[1].strip().lower() if match and not self.is_header else ""

    @property
    def relay_key(self) -> str:
        """The relay's setting that this is or was meant to be, or else an empty string."""
        key = self.key.rpartition(".")[2]
        least = 0 if re.search("relay|fail.?safe|gpio|^pin$", key) else _RELAY_LIKENESS
        return next(iter(difflib.get_close_matches(key, _RELAY_KEYS, 1, least)), "")


def parse(text: str) -> Settings:
    """The settings in a TOML text. Raises ValueError, OverflowError or RecursionError."""
    return from_plain(Settings, _lower_keys(tomllib.loads(text)))


def entries_of(text: str) -> list[Entry]:
    """Split a text into entries. One is usable if it parses with the usable ones before it."""
    if _is_valid(text):
        return [Entry(text, "", usable=True)]
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")[:_MOST_LINES]]
    entries: list[Entry] = []
    header = Entry("", "", usable=True)
    kept = ""
    start = 0
    while start < len(lines):
        end = _end_of_entry(lines, start)
        entry = Entry("".join(lines[start:end]), header.section, usable=False)
        # What follows a faulty header would otherwise be read as part of the section above.
        if (entry.is_header or header.usable) and _is_valid(kept + entry.text):
            entry = entry._replace(usable=True)
            kept += entry.text
        if entry.is_header:
            section = entry.text.partition("#")[0].strip("[] \t\n").lower()
            header = entry = entry._replace(section=section)
        entries.append(entry)
        start = end
    return _with_whole_relay(entries)


def _end_of_entry(lines: list[str], start: int) -> int:
    """The index of the line after the entry at `start`. Only a well-formed list spans several."""
    opens_list = re.search(r"=\s*\[", lines[start])
    ends = range(start + 1, start + _LONGEST_ENTRY) if opens_list else ()
    return next((end for end in ends if is_toml("".join(lines[start:end]))), start + 1)


def _with_whole_relay(entries: list[Entry]) -> list[Entry]:
    """Use all the relay's entries or none: a pin without its fail-safe would invert the call."""
    if all(entry.usable for entry in entries if entry.relay_key):
        return entries
    return [entry._replace(usable=False) if entry.relay_key else entry for entry in entries]


def is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _is_valid(text: str) -> bool:
    try:
        parse(text)
    except (ValueError, OverflowError, RecursionError):
        return False
    return True


def _lower_keys(value: object) -> object:
    if not isinstance(value, dict):
        return value
    lowered = {key.lower(): _lower_keys(item) for key, item in value.items()}
    if len(lowered) < len(value):
        raise ValueError(f"One of {', '.join(value)} is given twice")
    return lowered
