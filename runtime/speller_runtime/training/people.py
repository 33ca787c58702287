"""Whose recordings are, and of which day, as far as their files say."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.names import composed, name_key

_MOST_NAMED = 3  # of one person's files, in a notice


def person_of(recording: Recording) -> str:
    """The name in the recording, or "" if it has none."""
    return composed(recording.conditions.person or "")


def day_of(recording: Recording) -> str | None:
    """The date on which it began, in ISO 8601, or None if it does not say."""
    try:
        return date.fromisoformat((recording.conditions.started or "")[:10]).isoformat()
    except ValueError:
        return None


def by_person(recordings: Iterable[Recording]) -> dict[str, list[Recording]]:
    """The recordings under the first spelling of each name. Those with none are under ""."""
    spellings: dict[str, str] = {}
    groups: dict[str, list[Recording]] = {}
    for recording in recordings:
        name = person_of(recording)
        groups.setdefault(spellings.setdefault(name_key(name), name), []).append(recording)
    return groups


def people_in(recordings: Iterable[Recording]) -> tuple[str, ...]:
    """Everybody whom the recordings name, in alphabetical order."""
    return tuple(sorted(filter(None, by_person(recordings))))


def one_person(recordings: Sequence[Recording], person: str) -> str:
    """`person`, or else the name in the recordings. Raises InputError if they have several."""
    people = people_in(recordings)
    if len(people) > 1 and not person:
        raise InputError(
            f"The recordings are of {' and '.join(people)}. Give one person's recordings, "
            "or say with --person that they are the same."
        )
    return person or "".join(people)


def whose_notice(recordings: Sequence[Recording], person: str) -> str | None:
    """A notice of whose recordings are taken for `person`'s, if any has another name in it.

    A device's patient who has no name is somebody too, and may not be the one who is named.
    """
    groups = dict(sorted(by_person(recordings).items()))
    unnamed = [each for each in groups.pop("", []) if each.conditions.source]
    if groups and unnamed:
        groups["an unnamed patient"] = unnamed
    if set(map(name_key, groups)) <= {name_key(person)}:
        return None
    owners = " and ".join(f"{name} ({file_names(own)})" for name, own in groups.items())
    if len(groups) == 1:
        return f"The recordings of {owners} are taken to be {person}'s."
    return (
        f"This joins the recordings of {owners}, as if all were {person}'s. If these are "
        "different people, start again with one person's recordings."
    )


def file_names(recordings: Sequence[Recording]) -> str:
    """The first few recordings' names, and how many more there are."""
    names = ", ".join(Path(each.name).name for each in recordings[:_MOST_NAMED])
    n_more = len(recordings) - _MOST_NAMED
    return f"{names} and {n_more} more" if n_more > 0 else names
