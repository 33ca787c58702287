"""The studio's state: its files, the training that runs on them, and the models made."""

import logging
import re
import threading
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from speller_models import Model, load_model, save_model
from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.recordings.folders import without_companions
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_tools import Recording, read_recording, train
from speller_tools.exporting import file_name, write_beside_others
from speller_tools.studio.summary import summary_of
from speller_tools.studio.uploads import Listing, Read, Uploads

_BUSY = "Training is still going on. Wait for it to end."
_WHICH_MARKERS = (
    "The recording does not say which of its markers are targets. Choose them in the list, and "
    "press Train again."
)
_MOST_MARKERS = 60
_Roles = dict[str, list[str]]  # markers, under "targets" and "nontargets"
_LABELS_BY_OPTION = {
    "--targets": "Target markers",
    "--nontargets": "Non-target markers",
    "--names": "Channel names",
    "--rate": "Rate",
    "--board": "Board or stream",
    "--channels": "Only these channels",
    "--scale": "Scale",
}


class Result(NamedTuple):
    """A trained model, the file that holds it, and its report as HTML."""

    model: Model
    file: Path
    report: str

    @property
    def name(self) -> str:
        return file_name(self.model)


class Workbench:
    """Holds the uploads and the results, and runs one training at a time on its own thread."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._uploads = Uploads(folder / "recordings")
        self._working = threading.Lock()  # held for as long as a training runs
        self._changing = threading.Lock()  # guards the state: each request has a thread of its own
        self._earlier: list[Result] = []
        self._current: Result | None = None
        self._progress: dict[str, object] = {}
        self._markers: dict[str, int] = {}  # that the files do not explain, with their counts
        self._summaries: list[dict[str, object]] = []  # what the files were last read as

    def status(self) -> dict[str, object]:
        """The state that the page polls for, ready for JSON."""
        return {
            "files": self._uploads.names(),
            "working": self._working.locked(),
            "earlier": [
                {"name": each.name, "usable": each.model.expected.usable} for each in self._earlier
            ],
            "markers": [{"name": name, "count": n} for name, n in self._markers.items()],
            "read": self._summaries,
            **self._progress,
        }

    def add_files(self, listing: Listing, read: Read) -> None:
        self._check_idle()
        with self._uploads.received(listing, read) as files, self._changing:
            self._check_idle()
            if self._uploads.add(files):
                self._markers = {}
                self._archive_result()

    def clear(self) -> None:
        with self._changing:
            self._check_idle()
            self._uploads.clear()
            self._markers = {}
            self._archive_result()

    def start_training(self, form: Mapping[str, str]) -> None:
        """Check the page's form, and start training in the background."""
        with self._changing:
            paths = self._uploads.recordings()
            if not paths:
                raise InputError("There are no recordings yet. Drop some in first.")
            hints = _hints_in(form)
            roles = _roles_in(form, list(self._markers))
            if not self._working.acquire(blocking=False):
                raise InputError(_BUSY)
            self._archive_result()
        job = (paths, hints, roles, form.get("person", "").strip())
        threading.Thread(target=self._train, args=job, daemon=True).start()

    def result(self, earlier: int | None = None) -> Result:
        """The result for the current files, or else the earlier result with this index."""
        if earlier is None and (current := self._current):
            return current
        if earlier is not None and earlier < len(self._earlier):
            return self._earlier[earlier]
        raise InputError("There is no model yet. Train one first.")

    def has_result(self) -> bool:
        return self._current is not None

    def export(self, stick: Path) -> Path:
        with self._changing:
            return write_beside_others(self.result().model, stick)

    def _check_idle(self) -> None:
        if self._working.locked():
            raise InputError(_BUSY)

    def _archive_result(self) -> None:
        self._progress = {}
        self._summaries = []
        if self._current:
            self._earlier.append(self._current)
            self._current = None

    def _read(self, paths: list[Path], hints: dict[str, Any], roles: _Roles) -> list[Recording]:
        """Read the recordings. If the user must choose the targets' markers, raise InputError."""
        recordings = []
        files = without_companions(paths)
        for done, path in enumerate(files):
            self._progress = {"stage": f"Reading {path.name}", "share": 0.3 * done / len(files)}
            recording = read_recording(path, **hints)
            own = {
                role: [n for n in names if n in recording.markers] for role, names in roles.items()
            }
            with_markers: dict[str, Any] = hints | own
            recordings.append(read_recording(path, **with_markers) if own["targets"] else recording)
            self._summaries = [*self._summaries, self._summary_entry(recordings[-1])]
        if unexplained := [each.markers for each in recordings if each.markers]:
            counts = sum(map(Counter, unexplained), Counter[str]())
            self._markers = self._markers or dict(sorted(counts.most_common(_MOST_MARKERS)))
            raise InputError(_WHICH_MARKERS)
        return recordings

    def _summary_entry(self, recording: Recording) -> dict[str, object]:
        notices = [each for each in recording.notices if each != recording.marker_advice]
        return {
            "summary": self._in_page_terms(recording.name) + f": {summary_of(recording)}",
            "notices": list(map(self._in_page_terms, notices)),
        }

    def _train(self, paths: list[Path], hints: dict[str, Any], roles: _Roles, person: str) -> None:
        try:
            everything = (each for path in paths for each in (path, *path.rglob("*")))
            trends = [path for path in everything if path.name.endswith(TREND_SUFFIX)]
            recordings = self._read(paths, hints, roles)
            self._progress = {"stage": "Training and cross-validating", "share": 0.35}
            training = train(recordings, person=person)
            self._progress = {"stage": "Writing the report", "share": 0.65}
            outcome = training.report(trend=trends)
            report = self._in_page_terms(outcome.html)
            file = self._folder / f"{len(self._earlier)}.speller"
            save_model(training.model, file)
            model = load_model(file)
            self._current = Result(model, file, report)
            self._progress = {"verdict": outcome.verdict, "usable": model.expected.usable}
        except EXPLAINED as error:
            self._progress = {"error": self._in_page_terms(str(error))}
        except Exception as error:  # the page must not wait for ever
            logging.exception("Training failed")
            self._progress = {"error": f"Training failed unexpectedly: {error!r}. Try other files."}
        finally:
            self._working.release()

    def _in_page_terms(self, text: str) -> str:
        """Replace a message's command-line options and paths by the page's labels and names."""
        for flag, label in _LABELS_BY_OPTION.items():
            text = text.replace(flag, f"“{label}”")
        return self._uploads.without_folders(text)


def _roles_in(form: Mapping[str, str], markers: list[str]) -> _Roles:
    """The markers that the form chooses as targets and as non-targets."""
    chosen = {name: form.get(f"marker-{place}") for place, name in enumerate(markers)}
    roles = {role: [n for n in markers if chosen[n] == role] for role in ("targets", "nontargets")}
    if roles["targets"] and not roles["nontargets"]:
        raise InputError("Choose the markers of the other flashes too, as Non-target.")
    return roles


def _hints_in(form: Mapping[str, str]) -> dict[str, Any]:
    """The form's fields, as keyword arguments for `read_recording`."""
    lists = {key: form.get(key, "") for key in ("targets", "nontargets", "names", "channels")}
    numbers = {
        key: _number_in(form, key, like) for key, like in (("rate", "256"), ("scale", "0.1"))
    }
    return {**lists, **numbers, "board": form.get("board", "").strip() or None}


def _number_in(form: Mapping[str, str], key: str, example: str) -> float | None:
    text = form.get(key, "").strip().replace(",", ".")
    if text and not re.fullmatch(r"\d+(\.\d+)?(e[-+]?\d\d?)?", text):
        raise InputError(f"The {key} {text!r} is not a number. Give one such as {example}.")
    return float(text) if text else None
