"""Reading and writing outside.toml.

It holds passwords, so no error quotes a value from it. That is why it is not read by `from_plain`,
and why the parser's own messages are dropped.
"""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping, MutableMapping, MutableSequence
from contextlib import suppress
from dataclasses import MISSING, asdict, fields, is_dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from speller_companion.address_mistakes import has_unescaped_login, lacks_ntfy_topic
from speller_companion.protocol import Command
from speller_models.atomic import make_private_folder, write_atomically
from speller_runtime.errors import InputError
from speller_runtime.settings.file import repaired_text
from speller_runtime.settings.outside import (
    LONGEST_NAME,
    MOST_ACTIONS,
    MOST_CONTACTS,
    ComputerSettings,
    Contact,
    HomeSettings,
    OutsideSettings,
    RoomAction,
    is_appliance,
    is_country,
    is_server,
)
from speller_runtime.text.names import composed

_Table = TypeVar("_Table", Contact, HomeSettings, RoomAction, ComputerSettings)
_URL = re.compile(r"[a-zA-Z][a-zA-Z0-9+]*://(?! )[^\ufffd]+")  # U+FFFD stands for a damaged byte
_LONGEST_VALUE = 1000
_LIKENESS = 0.7  # difflib's ratio, from which a name is taken for a misspelling of ours
_MOST_TABLES = 200  # of one kind, for all the patients together


class _Fault(Exception):
    """What is wrong in the file and how to mend it, in words that hold no secret."""


def read_outside(path: Path, passed_over: list[str] | None = None) -> OutsideSettings:
    """The settings in a file, or the default if there is none. Raises InputError for any fault.

    With `passed_over`, what a newer release may have added is no fault, but is described there.
    """
    try:
        path.lstat()
    except FileNotFoundError:
        return OutsideSettings()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its folder.") from error
    try:
        return _parse(repaired_text(path), passed_over)
    except _Fault as fault:
        raise InputError(f"{path}: {fault}") from None


def write_outside(path: Path, settings: OutsideSettings, expected: OutsideSettings) -> None:
    """Save the settings, keeping the file's comments.

    A file that does not hold what is `expected` is faulty, or somebody has edited it meanwhile. It
    is kept as NAME.old.
    """
    import tomlkit

    text = ""
    if _holds(path, expected):
        text = repaired_text(path) if path.exists() else ""
    elif path.exists():
        path.replace(path.with_name(f"{path.name}.old"))
    # An unusual layout may not survive editing, and then only its comments are lost.
    for start in (text, ""):
        with suppress(_Fault, ValueError, tomlkit.exceptions.TOMLKitError):
            document = tomlkit.parse(start)
            _update(document, asdict(settings))
            written = tomlkit.dumps(document)
            if _parse(written, []) == settings or not start:
                make_private_folder(path.parent)
                write_atomically(path, written.encode())
                return
    raise InputError(f"{path} was not changed, since it could not have been read back.")


def _holds(path: Path, expected: OutsideSettings) -> bool:
    try:
        return read_outside(path, []) == expected
    except InputError:
        return False


def _update(table: MutableMapping[str, Any], wanted: dict[str, Any]) -> None:
    """Edit a TOML table until it holds what is wanted. An empty or false entry is not added."""
    import tomlkit

    for name, value in wanted.items():
        key = next((each for each in table if each.lower() == name), name)
        is_empty = not any(value.values()) if isinstance(value, dict) else not value
        if is_empty and key not in table:
            continue
        if isinstance(value, dict):
            _update(table.setdefault(key, tomlkit.table()), value)
        elif isinstance(value, tuple):
            _update_list(table.setdefault(key, tomlkit.aot()), value)
            if not table[key]:  # it would be written as `key = []`, which no table may follow
                del table[key]
        elif table.get(key) != value:
            table[key] = value


def _update_list(tables: MutableSequence[Any], wanted: tuple[dict[str, Any], ...]) -> None:
    """Edit an array of tables. One that goes takes its comments; a newer release's stays."""
    import tomlkit

    index = 0
    for entry in wanted:
        # Two patients may each have a "Mum". If neither is this one, its patient was renamed.
        keys: tuple[str, ...] = ("name", "command", "patient")
        if all(_is_another(table, entry, keys) for table in tables[index:]):
            keys = ("name", "command")
        while index < len(tables) and _is_another(tables[index], entry, keys):
            if _is_unusable(tables[index]):
                index += 1
            else:
                del tables[index]
        if index == len(tables):
            tables.append(tomlkit.table())
            tables[index].trivia.indent = "\n"
        _update(tables[index], entry)
        index += 1
    for surplus in reversed(range(index, len(tables))):
        if not _is_unusable(tables[surplus]):
            del tables[surplus]


def _is_another(table: Mapping[str, Any], entry: dict[str, Any], keys: tuple[str, ...]) -> bool:
    written = {key.lower(): composed(str(value)) for key, value in table.items()}
    return _is_unusable(table) or any(written.get(key, "") != entry.get(key, "") for key in keys)


def _parse(text: str, passed_over: list[str] | None) -> OutsideSettings:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"\(at line (\d+), column \d+\)$", str(error))
        place = f"Line {line[1]}" if line else "The last line"
        raise _Fault(
            f"{place} cannot be read. Put text in quotes, give each entry once, and begin each "
            "contact with [[contact]]."
        ) from None
    if passed_over is not None:
        document = _without_newer(OutsideSettings, document, "The file", passed_over)
    entries = _known_entries(OutsideSettings, document, "The file")
    settings = OutsideSettings(
        _value(str, entries.get("ntfy_server", ""), "ntfy_server"),
        tuple(_tables(Contact, entries, "contact")),
        _table(HomeSettings, entries.get("home", {}), "[home]"),
        tuple(_tables(RoomAction, entries, "action")),
        _table(ComputerSettings, entries.get("computer", {}), "[computer]"),
        _value(str, entries.get("wifi_country", ""), "wifi_country").upper(),
    )
    if settings.wifi_country and not is_country(settings.wifi_country):
        raise _Fault("wifi_country must be two letters, such as GB or US.")
    _check_servers(settings)
    _check_contacts(settings.contact)
    _check_actions(settings.action)
    if not settings.is_within_limits:
        raise _Fault(
            f"A patient can have {MOST_CONTACTS} contacts and {MOST_ACTIONS} actions at most. "
            "Remove some."
        )
    return settings


def _without_newer(
    kind: Any, table: dict[str, Any], where: str, passed_over: list[str]
) -> dict[str, Any]:
    """A table without the entries and actions that this release does not know.

    An entry that resembles one of ours stays, to be refused: a contact whose `patient` is misspelt
    would otherwise be everybody's.
    """
    types = {each.name: each.type for each in fields(kind)}
    known = {}
    for key, value in table.items():
        name = key.lower()
        if not difflib.get_close_matches(name, types, 1, _LIKENESS):
            passed_over.append(f"{where} has an unknown entry. It may have: {', '.join(types)}.")
            continue
        inner = types.get(name)
        if isinstance(value, dict) and is_dataclass(inner):
            value = _without_newer(inner, value, f"[{name}]", passed_over)
        elif get_origin(inner) is tuple and _are_tables(value):
            if any(map(_is_unusable, value)):
                passed_over.append(
                    f"A [[{name}]] is not used. It has an unknown command, or an unknown entry "
                    "and no patient."
                )
            value = [
                _without_newer(get_args(inner)[0], each, f"A [[{name}]]", passed_over)
                for each in value
                if not _is_unusable(each)
            ]
        known[key] = value
    return known


def _are_tables(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _is_unusable(table: Mapping[str, Any]) -> bool:
    """Whether a contact or an action would be misread without the part that is unknown.

    An unknown entry may say whose a contact is, so one with no `patient` is not made everybody's.
    """
    entries = {key.lower(): str(value).strip().lower() for key, value in table.items()}
    if entries.keys() >= {"entity", "command"}:
        return entries["command"] not in get_args(Command)
    names = [each.name for each in fields(Contact)]
    has_unknown = not all(difflib.get_close_matches(key, names, 1, _LIKENESS) for key in entries)
    return "address" in entries and has_unknown and not entries.get("patient")


def _known_entries(kind: Any, table: dict[str, object], where: str) -> dict[str, object]:
    """A table with its keys in lower case, all of which are fields of the dataclass `kind`."""
    names = [each.name for each in fields(kind)]
    entries = {key.lower(): value for key, value in table.items()}
    if len(entries) < len(table):
        raise _Fault(f"{where} has an entry twice, once with capitals. Remove one.")
    for key in entries:
        if key in names:
            continue
        # A key that is like none of ours may be a password that has gone astray.
        if alike := difflib.get_close_matches(key, names, 1, _LIKENESS):
            raise _Fault(f"{where} has an unknown entry, {key!r}. Did you mean {alike[0]}?")
        raise _Fault(f"{where} has an unknown entry. It may have only: {', '.join(names)}.")
    return entries


def _tables(kind: type[_Table], entries: dict[str, object], name: str) -> Iterator[_Table]:
    tables = entries.get(name, [])
    if not isinstance(tables, list):
        raise _Fault(f"Begin each {name} with [[{name}]], in two pairs of brackets.")
    if len(tables) > _MOST_TABLES:
        raise _Fault(f"It has more than {_MOST_TABLES} of [[{name}]]. Remove some.")
    for number, table in enumerate(tables, start=1):
        yield _table(kind, table, f"{name.capitalize()} {number}")


def _table(kind: type[_Table], table: object, where: str) -> _Table:
    if not isinstance(table, dict):
        raise _Fault(f"{where} must be a heading in brackets, with its entries on the lines below.")
    entries = _known_entries(kind, table, where)
    values: dict[str, Any] = {}
    for field in fields(kind):
        name = field.name
        if name in entries:
            values[name] = _value(field.type, entries[name], f"{where}: {name}")
        if field.default is MISSING and not values.get(name):
            raise _Fault(f'{where} has no {name}. Add the line {name} = "..." to it.')
    for name in values.keys() & {"name", "patient"}:
        values[name] = composed(values[name])
    if len(values.get("name", "")) > LONGEST_NAME:
        raise _Fault(f"{where}: name has more than {LONGEST_NAME} characters. Shorten it.")
    return kind(**values)


def _value(kind: object, value: object, where: str) -> Any:
    """A value of a field's type: true or false, one of some words, or any line of text."""
    if kind is bool:
        if not isinstance(value, bool):
            raise _Fault(f"{where} must be true or false, without quotes.")
        return value
    if not isinstance(value, str):
        raise _Fault(f"{where} must be text in quotes.")
    text = value.strip()
    if len(text) > _LONGEST_VALUE or re.search(r"[\0-\x1f]", text):
        raise _Fault(f"{where} is damaged, or is not one short line. Type it again.")
    if kind != Command:
        return text
    if text.lower() not in get_args(Command):
        raise _Fault(f"{where} must be one of: {', '.join(get_args(Command))}.")
    return text.lower()


def _check_servers(settings: OutsideSettings) -> None:
    home = settings.home
    if settings.ntfy_server and not is_server(settings.ntfy_server):
        raise _Fault(
            "ntfy_server must be an address such as https://ntfy.example.org, and no more."
        )
    if bool(home.address) != bool(home.token):
        raise _Fault("[home] needs both an address and a token. Add the one that is missing.")
    if home.address and not is_server(home.address):
        raise _Fault(
            "[home]: address must be such as http://homeassistant.local:8123, and no more."
        )
    if not re.fullmatch(r"[!-~]*", home.token):
        raise _Fault("[home]: token has a space or an accent in it. Copy it again, in one piece.")


def _check_contacts(contacts: tuple[Contact, ...]) -> None:
    for number, contact in enumerate(contacts, start=1):
        if not _URL.fullmatch(contact.address):
            raise _Fault(
                f"Contact {number}: address must be an Apprise URL, such as ntfys://SERVER/TOPIC "
                "or mailtos://USER:PASSWORD@SERVER?to=ADDRESS."
            )
        if has_unescaped_login(contact.address):
            raise _Fault(
                f"Contact {number}: address would be misread. In a user, a password or a path, "
                "write @ as %40, : as %3A, / as %2F, # as %23 and ? as %3F."
            )
        if lacks_ntfy_topic(contact.address):
            raise _Fault(
                f"Contact {number}: address needs both a server and a topic. Write "
                "ntfys://ntfy.sh/TOPIC for the public server, or ntfy://HOST/TOPIC for your own."
            )
        if contact.replies and not contact.is_phone:
            raise _Fault(
                f"Contact {number}: replies come only from ntfy, whose address begins ntfy:// or "
                "ntfys://. Change the address, or remove that line."
            )
        if contact.replies and not contact.patient:
            raise _Fault(
                f'Contact {number}: replies must be for one patient. Add patient = "their name", '
                "so that nobody else who uses the speller can get them."
            )
    for first, second in combinations(contacts, 2):
        if first.clashes_with(second):
            raise _Fault(f"Two contacts are called {second.name}. Give one another name.")


def _check_actions(actions: tuple[RoomAction, ...]) -> None:
    for number, action in enumerate(actions, start=1):
        if not is_appliance(action.entity):
            raise _Fault(
                f"Action {number}: entity must be a light, a media_player or a fan, such as "
                "light.bedside. Nothing that life depends on may be worked from here."
            )
        if any(map(action.clashes_with, actions[: number - 1])):
            raise _Fault(f"Action {number} repeats an earlier one. Remove it.")
