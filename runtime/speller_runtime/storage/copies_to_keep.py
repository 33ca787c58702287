"""The rule for which of a device's earlier copies stay on a stick, beside a new one."""

from collections.abc import Collection, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from speller_runtime.storage.copy_contents import Contents, CopiedFile
from speller_runtime.storage.patient_paths import MODEL_FILES, NAME_FILE, marks_deletion_of


def vanished_folders(
    earlier: Contents, files: tuple[CopiedFile, ...], deletions: tuple[str, ...]
) -> Iterator[str]:
    """The patients' folders that have gone since an earlier copy, though nobody deleted them.

    That of the patient in use is soon made anew, and then its newest model is what has gone.
    """
    since = set(deletions) - set(earlier.deletions)
    now = _newest_models(files)
    for folder, model in _newest_models(earlier.files).items():
        has_gone = folder not in now or now[folder] < model
        if has_gone and not any(marks_deletion_of(mark, folder) for mark in since):
            yield folder


def _newest_models(files: tuple[CopiedFile, ...]) -> dict[str, str]:
    """Each patient's folder, with the name of its newest model or else an empty string."""
    paths = sorted(file.path.rpartition("/") for file in files if file.path.startswith("patients/"))
    models = {folder: name for folder, _, name in paths if fnmatchcase(name, MODEL_FILES)}
    return {folder: models.get(folder, "") for folder, _, name in paths if name == NAME_FILE}


def needless_copies(
    earlier: dict[Path, Contents], new: Contents, own: Collection[Path], recordings: bool
) -> Iterator[Path]:
    """The earlier copies that can go. One stays if it is the newest to hold something at risk.

    `earlier` comes newest first, and `own` is those that this card made. `recordings` is whether
    the new copy was to include them.
    """
    held = _at_risk_in(new, new, counts_recordings=True)
    for copy, contents in earlier.items():
        # A recording that this card has copied before, and has no longer, was removed on purpose.
        counts_recordings = not (recordings and copy in own)
        at_risk = _at_risk_in(contents, new, counts_recordings)
        if at_risk <= held:
            yield copy
        held |= at_risk


def _at_risk_in(copy: Contents, new: Contents, counts_recordings: bool) -> set[tuple[str, str]]:
    """What a copy holds that the new one may lack by accident, as pairs of a path and a state.

    On a sound card that can only be recordings. On a failing one it is every file, a patient's
    files from before each damage to their folder, and the whole card from before it failed.
    """
    if not new.from_failing_card:
        return {(file.path, "") for file in copy.files if file.is_recording and counts_recordings}
    at_risk = {(file.path, "") for file in copy.files}
    for sign in set(new.damage or ()) - set(copy.damage or ()):
        folder = sign.partition(" ")[0]
        at_risk |= {(file.path, sign) for file in copy.files if file.path.startswith(f"{folder}/")}
    if not copy.from_failing_card:
        at_risk.add(("", "sound"))
    return at_risk
