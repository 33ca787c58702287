"""Reading and changing the settings file."""

import re
import tomllib
from pathlib import Path

from speller_models.atomic import make_private_folder, write_atomically
from speller_models.schema import from_plain
from speller_runtime.errors import InputError
from speller_runtime.settings.sections import Settings
from speller_runtime.text.files import read_text

DEFAULT_SETTINGS = Path(__file__).with_name("settings.toml")
_LONGEST_ENTRY = 70  # lines: a list of 64 channels, one a line
_RELAY_LINE = re.compile(r"(?mi)^[ \t]*relay.*\n?")
# Patterns and replacements that undo what word processors and other locales do to TOML.
_REPAIRS = (
    (r"[“”„]", '"'),
    (r"\xa0", " "),
    (r"(?m)^(\s*\w+\s*=\s*-?\d+),(\d+\s*(#.*)?)$", r"\1.\2"),
    (r"(?mi)^(\s*\w+\s*=\s*)true\b", r"\1true"),
    (r"(?mi)^(\s*\w+\s*=\s*)false\b", r"\1false"),
)


def load_settings(path: Path) -> Settings:
    """Read the settings, or the defaults if there is no file. Raises InputError for any fault."""
    if not path.exists():
        return Settings()
    try:
        return _parse(_repaired(read_text(path)))
    except (ValueError, OverflowError, RecursionError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"{path}: {cause}. Correct that, or delete the line.") from error


def salvage_settings(path: Path) -> Settings:
    """Read only the valid entries, so that one bad line does not stop the speller."""
    try:
        return _parse(_valid_part(read_text(path)))
    except (InputError, OSError):
        return Settings()


def names_a_relay(path: Path) -> bool:
    """Whether the file tries to set a relay pin, even on a line that cannot be parsed."""
    try:
        return bool(re.search(r"(?mi)^\s*relay.pin\W*[1-9]", read_text(path)))
    except (InputError, OSError):
        return False


def change_setting(path: Path, section: str, name: str, value: object) -> None:
    """Write one setting to the file, keeping its comments.

    A faulty file is first copied to NAME.faulty, and only its valid entries are kept.
    """
    import tomlkit

    text = _repaired(read_text(path if path.exists() else DEFAULT_SETTINGS))
    valid = _valid_part(text)
    if valid != text:
        write_atomically(path.with_name(f"{path.name}.faulty"), path.read_bytes())
    document = tomlkit.parse(valid)
    table = document.setdefault(_key_as_written(document, section), tomlkit.table())
    table[_key_as_written(table, name)] = value
    make_private_folder(path.parent)
    write_atomically(path, tomlkit.dumps(document).encode())


def _key_as_written(table: dict[str, object], name: str) -> str:
    return next((key for key in table if key.lower() == name), name)


def _parse(text: str) -> Settings:
    return from_plain(Settings, _lower_keys(tomllib.loads(text)))


def _lower_keys(value: object) -> object:
    if not isinstance(value, dict):
        return value
    lowered = {key.lower(): _lower_keys(item) for key, item in value.items()}
    if len(lowered) < len(value):
        raise ValueError(f"One of {', '.join(value)} is given twice")
    return lowered


def _repaired(text: str) -> str:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        for pattern, replacement in _REPAIRS:
            text = re.sub(pattern, replacement, text)
    return text


def _is_valid(text: str) -> bool:
    try:
        _parse(text)
    except (ValueError, OverflowError, RecursionError):
        return False
    return True


def _valid_part(text: str) -> str:
    """The text without its faulty entries. Each is kept if it parses with those kept before it."""
    text = _repaired(text)
    if _is_valid(text):
        return text
    lines = [line + "\n" for line in text.split("\n")[:500] if line.strip()]
    kept = ""
    start = 0
    while start < len(lines):
        opens_list = re.search(r"=\s*\[", lines[start])
        ends = range(start + 1, start + (_LONGEST_ENTRY if opens_list else 2))
        end = next((end for end in ends if _is_valid(kept + "".join(lines[start:end]))), None)
        kept += "".join(lines[start:end]) if end else ""
        start = end or start + 1
    # Keep all the relay's lines or none: relay_pin without its relay_fail_safe would invert the
    # nurse call.
    whole = len(_RELAY_LINE.findall(kept)) == len(_RELAY_LINE.findall(text))
    return kept if whole else _RELAY_LINE.sub("", kept)
