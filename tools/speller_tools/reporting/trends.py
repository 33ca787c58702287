"""Finding this person's trend among the files from a stick, which may hold other patients' too."""

import os
from collections.abc import Sequence
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.trend import Trend
from speller_runtime.recordings.trend_file import TREND_SUFFIX, read_trend
from speller_runtime.text.arguments import check_type
from speller_runtime.text.console import tell
from speller_runtime.text.names import name_key
from speller_runtime.training.fitting import Trained

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def trend_for(trained: Trained, given: Files) -> Trend | None:
    """The latest trend of the person whose recordings were trained on, or None.

    It is taken from the `given` files, or else from those beside the recordings. Raises InputError
    if files are given and all are somebody else's.
    """
    recordings = trained.data.recordings
    person = trained.model.person
    paths = list(given) if isinstance(given, list | tuple) else [given]
    for path in paths:
        check_type("trend", path, str | os.PathLike, "a file's name")
    trends = [read_trend(Path(str(path))) for path in paths]
    if len(trends) == 1 and not (person and trends[0].person):
        return trends[0]
    for folder in () if paths else sorted({Path(each.name).parent for each in recordings}):
        for path in sorted(folder.glob(f"*{TREND_SUFFIX}")):
            try:
                trends.append(read_trend(path))
            except InputError as error:  # nobody named this file, so its fault is only a warning
                tell(str(error))
    names = [person, *(each.conditions.person for each in recordings)]
    folded = {name_key(name) for name in names if name is not None}
    own = [trend for trend in trends if name_key(trend.person) in folded]
    if paths and not own:
        others = " and ".join(trend.person or "an unnamed patient" for trend in trends)
        raise InputError(
            f"The trend is of {others}, but the recordings are of {person or 'nobody named'}. "
            "Leave it out, or give this person's."
        )
    return max(own, key=lambda trend: [day.date for day in trend.days[-1:]], default=None)
