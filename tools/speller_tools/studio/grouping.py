"""Which files make up one recording.

Recordings of one name neither replace nor borrow each other's files.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import BRAINVISION_HEADERS, stem_and_role
from speller_tools.formats import MAIN_FILES
from speller_tools.stick_writing import folded
from speller_tools.studio.spool import StoredFile

Group = tuple[StoredFile, ...]  # the file to open comes first

_EVENTS = re.compile(r"_events\.(tsv|csv|txt)\Z", re.I)


def grouped(files: Sequence[StoredFile], start_of: Callable[[StoredFile], bytes]) -> list[Group]:
    """Group the files of one folder into recordings by their stems.

    Companions of another stem join the one recording that lacks them, as after a renaming.
    """
    by_stem: dict[str, list[StoredFile]] = {}
    for file in files:
        by_stem.setdefault(stem_and_role(file.name)[0], []).append(file)
    for stem in [stem for stem, group in by_stem.items() if not _main_files(group)]:
        lacking = [group for group in by_stem.values() if _lacks(group, by_stem[stem])]
        # A BrainVision header names its companions.
        mention = f"={stem}.".encode()
        owners = [each for each in lacking if mention in start_of(_main_files(each)[0])] or lacking
        if len(owners) == 1:
            owners[0] += by_stem.pop(stem)
    groups = []
    for group in by_stem.values():
        mains = _main_files(group)
        companions = [file for file in group if file not in mains]
        groups += [(main, *companions) for main in mains] or [tuple(companions)]
    # Companions last, so that they find a recording whose name differs from theirs in case.
    return sorted(groups, key=lambda group: not has_main_file(group))


def check_no_namesakes(files: Sequence[StoredFile]) -> None:
    """Raise InputError if two different files would take the same place in a recording."""
    digests: dict[tuple[str, str], str] = {}
    for file in files:
        place = stem_and_role(file.name)[0], _role(file)
        if digests.setdefault(place, file.digest) != file.digest:
            raise InputError(
                f"Two different files would be {file.name}. Add them separately, each with the "
                "files that belong with it."
            )


def place_among(group: Group, recordings: Sequence[Group]) -> int | None:
    """The index of the recording that these files belong to, or None if they are a new one."""
    same_stem = [n for n, each in enumerate(recordings) if stem_of(each) == stem_of(group)]
    fitting = [n for n in same_stem if _are_compatible(group, recordings[n])]
    holding = [n for n in fitting if _by_role(group).keys() <= _by_role(recordings[n]).keys()]
    if holding and (has_main_file(group) or holding == fitting):
        return holding[0]
    if len(fitting) > 1:
        raise InputError(
            f"{group[0].name} could belong to more than one recording here. Add all the files of "
            "its recording together."
        )
    if same_stem and not fitting and not has_main_file(group):
        raise InputError(
            f"Another {group[0].name} is here already. To keep both, add all the files of the new "
            "recording together. To replace it, remove the old recording first."
        )
    return fitting[0] if fitting else None


def joined(old: Group, new: Group) -> Group:
    """One recording's files, with those of `new` that it lacked."""
    files = list(_by_role((*old, *new)).values())
    mains = _main_files(files)
    return tuple(sorted(files, key=lambda file: file not in mains))


def has_main_file(group: Group) -> bool:
    return bool(_main_files(group))


def stem_of(group: Group) -> str:
    return folded(stem_and_role(group[0].name)[0])


def _lacks(recording: Sequence[StoredFile], parts: Sequence[StoredFile]) -> bool:
    """Whether `parts` could be the recording's samples or markers, from before it was renamed."""
    own, wanted = ({Path(_role(file)).suffix for file in each} for each in (recording, parts))
    return not own & wanted and all(MAIN_FILES.get(suffix) in own for suffix in wanted)


def _are_compatible(new: Group, old: Group) -> bool:
    """Whether two groups could be one recording: no file differs, and no main files clash."""
    new_files, old_files = _by_role(new), _by_role(old)
    shared = new_files.keys() & old_files.keys()
    if any(new_files[role].digest != old_files[role].digest for role in shared):
        return False
    mains = _main_files(joined(old, new))
    return len(mains) <= 1


def _main_files(group: Sequence[StoredFile]) -> list[StoredFile]:
    """The files that are no companions. A .dat beside a BrainVision header holds its samples."""
    files = {_role(file): file for file in group if not stem_and_role(file.name)[1]}
    return [
        file
        for role, file in files.items()
        if not any(role.removesuffix(".dat") + suffix in files for suffix in BRAINVISION_HEADERS)
    ]


def _by_role(files: Iterable[StoredFile]) -> dict[str, StoredFile]:
    by_role: dict[str, StoredFile] = {}
    for file in files:
        by_role.setdefault(_role(file), file)
    return by_role


def _role(file: StoredFile) -> str:
    """The file's key in its recording. Tables of events share one, whatever their suffix."""
    return folded(_EVENTS.sub("_events", file.name))
