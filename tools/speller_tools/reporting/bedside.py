"""One person's trend and presses, from among a stick's files, which may be other patients' too."""

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from speller_runtime.errors import InputError
from speller_runtime.recordings.presses import PRESSES_SUFFIX, is_presses_file, read_presses
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.trend import Trend
from speller_runtime.recordings.trend_file import TREND_SUFFIX, read_trend
from speller_runtime.text.arguments import check_type
from speller_runtime.text.console import tell
from speller_runtime.text.names import composed, name_key
from speller_runtime.training.people import people_in
from speller_tools.analysis.pressing import Presses, PressingDay, pressing_by_day

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


class Bedside(NamedTuple):
    """What the device noted of one person's daily use."""

    person: str
    trend: Trend | None = None
    pressing: Sequence[PressingDay] = ()


def bedside_of(person: str, recordings: Sequence[Recording], given: Files) -> Bedside:
    """The latest trend of `person`, and their presses.

    Each is taken from the `given` files, or else from those beside the recordings. Raises
    InputError if files are given and all are somebody else's.
    """
    paths = list(given) if isinstance(given, list | tuple) else [given]
    for path in paths:
        check_type("trend", path, str | os.PathLike, "a file's name")
    named = [_read(Path(str(path))) for path in paths]
    owners = {name_key(_owner(each)): composed(_owner(each)) for each in named}
    if not person and len(owners) == 1:
        (person,) = owners.values()
    own_names = {name_key(person)}
    if len(people := people_in(recordings)) == 1:  # whose name `person` may spell out
        own_names.add(name_key(people[0]))
    # A device's only patient need have no name. Its recordings then have none either.
    is_from_device = list(owners) == [""] or any(each.conditions.source for each in recordings)
    if is_from_device and not people:
        own_names.add("")
    if named and not own_names & set(owners):
        others = " and ".join(name or "an unnamed patient" for name in owners.values())
        raise InputError(
            f"The trend is of {others}, but the recordings are of {person or 'nobody named'}. "
            "Leave it out, or give this person's."
        )
    suffixes = {TREND_SUFFIX if isinstance(each, Trend) else PRESSES_SUFFIX for each in named}
    beside = _beside(recordings, {TREND_SUFFIX, PRESSES_SUFFIX} - suffixes)
    own = [each for each in named + beside if name_key(_owner(each)) in own_names]
    trends = [each for each in own if isinstance(each, Trend)]
    trend = max(trends, key=lambda each: each.last_date, default=None)
    presses = [each for each in own if not isinstance(each, Trend)]
    return Bedside(person, trend, pressing_by_day(presses, trend.switch_days if trend else ()))


def _beside(recordings: Sequence[Recording], suffixes: set[str]) -> list[Trend | Presses]:
    found = []
    for folder in sorted({Path(each.name).parent for each in recordings}):
        for suffix in sorted(suffixes):
            for path in sorted(folder.glob(f"[!.]*{suffix}")):
                try:
                    found.append(_read(path))
                except InputError as error:  # nobody named this file, so this is only a warning
                    tell(str(error))
    return found


def _read(path: Path) -> Trend | Presses:
    if not is_presses_file(path):
        return read_trend(path)
    heading, trials = read_presses(path)
    try:
        date.fromisoformat(heading.started[:10])
    except ValueError as error:
        raise InputError(f"{path} is damaged: it has no date. Copy it again.") from error
    return heading, trials


def _owner(content: Trend | Presses) -> str:
    return content.person if isinstance(content, Trend) else content[0].person
