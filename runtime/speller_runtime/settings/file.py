"""Reading and changing the settings file."""

import re
from pathlib import Path

from speller_models.atomic import make_private_folder, write_atomically
from speller_runtime.errors import InputError
from speller_runtime.settings.entries import Entry, entries_of, is_toml, parse
from speller_runtime.settings.sections import Settings
from speller_runtime.text.files import read_text

DEFAULT_SETTINGS = Path(__file__).with_name("settings.toml")
_MOST_FAULTS_KEPT = 200  # more than the template has lines. A file with more holds something else
_STAND_IN = re.compile(r"(?m)^\[?faulty-entry-(\d+)(?:\]| = 0)\n")
_SET_TO_ZERO = re.compile(r"""[^=]*=\s*["']?0["']?\s*(#.*)?\s*""")
# Patterns and replacements that undo what word processors and other locales do to TOML.
_REPAIRS = (
    (r"[“”„]", '"'),
    (r"\xa0", " "),
    (r"(?m)^([ \t]*\w+\s*=\s*-?\d+),(\d+\s*(#.*)?)$", r"\1.\2"),
    (r"(?mi)^([ \t]*\w+\s*=\s*)true\b", r"\1true"),
    (r"(?mi)^([ \t]*\w+\s*=\s*)false\b", r"\1false"),
)


def load_settings(path: Path) -> Settings:
    """Read the settings, or the defaults if there is no file. Raises InputError for any fault."""
    if not path.exists():
        return Settings()
    try:
        return parse(repaired_text(path))
    except (ValueError, OverflowError, RecursionError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"{path}: {cause}. Correct that, or delete the line.") from error


def salvage_settings(path: Path) -> Settings:
    """Read only the usable entries, so that one bad line does not stop the speller."""
    return parse("".join(entry.text for entry in _entries_in(path) if entry.usable))


def has_unusable_relay(path: Path) -> bool:
    """Whether the file tries to set a relay pin, which a fault keeps from being used."""
    return any(
        entry.relay_key == "relay_pin" and not _SET_TO_ZERO.fullmatch(entry.text)
        for entry in _entries_in(path)
        if not entry.usable
    )


def change_setting(path: Path, section: str, name: str, value: object) -> None:
    """Write one setting to the file, keeping its comments.

    Other settings' faulty entries stay where they are, so that their warning lasts until somebody
    corrects them. A faulty file is also copied to NAME.faulty.
    """
    import tomlkit

    entries = entries_of(repaired_text(path if path.exists() else DEFAULT_SETTINGS))
    if not all(entry.usable for entry in entries):
        write_atomically(path.with_name(f"{path.name}.faulty"), path.read_bytes())
    kept = [each for each in entries if each.usable or (each.section, each.key) != (section, name)]
    text, faulty = _with_stand_ins(kept)
    document = tomlkit.parse(text)
    table = document.setdefault(_key_as_written(document, section), tomlkit.table())
    table[_key_as_written(table, name)] = value
    text = _STAND_IN.sub(lambda match: faulty.get(match[1], match[0]), tomlkit.dumps(document))
    make_private_folder(path.parent)
    write_atomically(path, text.encode())


def _with_stand_ins(entries: list[Entry]) -> tuple[str, dict[str, str]]:
    """Valid TOML, with a numbered stand-in for each faulty entry; and those entries by number."""
    text = ""
    faulty: dict[str, str] = {}
    for entry in entries:
        if entry.usable:
            text += entry.text
        elif len(faulty) < _MOST_FAULTS_KEPT:
            number = str(len(faulty))
            faulty[number] = entry.text
            key = f"faulty-entry-{number}"
            text += f"[{key}]\n" if entry.is_header else f"{key} = 0\n"
    return text, faulty


def _key_as_written(table: dict[str, object], name: str) -> str:
    return next((key for key in table if key.lower() == name), name)


def _entries_in(path: Path) -> list[Entry]:
    """The file's entries, or none if it cannot be read."""
    try:
        return entries_of(repaired_text(path))
    except (InputError, OSError):
        return []


def repaired_text(path: Path) -> str:
    """A TOML file's text, without what a word processor has done to it."""
    text = read_text(path)
    if not is_toml(text):
        for pattern, replacement in _REPAIRS:
            text = re.sub(pattern, replacement, text)
    return text
