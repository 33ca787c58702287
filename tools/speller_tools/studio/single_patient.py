"""The routes of earlier releases, which know one set of files, as a view of one patient.

Programs use them, and the page does not. Their patient is on a workbench of its own, and is never
kept, so a program can neither see nor change the page's patients.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from speller_runtime.errors import InputError
from speller_runtime.text.names import composed, name_key
from speller_tools.exporting import write_beside_others
from speller_tools.studio.content import Content
from speller_tools.studio.forms import settings_in
from speller_tools.studio.grouping import stem_of
from speller_tools.studio.intake import Intake
from speller_tools.studio.patients import Item, Patient, ReadingSettings, Result, new_id
from speller_tools.studio.reading import Reader
from speller_tools.studio.spool import StoredFile
from speller_tools.studio.uploads import Listing, Read
from speller_tools.studio.view import markers_of
from speller_tools.studio.workbench import Workbench


class SinglePatient:
    """Files are added, and then trained on together. Each training's result gets a number."""

    def __init__(self, content: Content) -> None:
        self.content = content
        self._workbench = Workbench(content)
        self._roster = self._workbench.roster
        self._id = new_id()
        self._roster.put(Patient(self._id, ""))
        self._n_earlier = 0  # the results from before the latest change
        self._has_read = False  # whether training has been asked for since that change
        self._error = ""

    def status(self) -> dict[str, Any]:
        job = self._workbench.job_of(self._patient)
        patient = self._patient
        read = (
            [i for i in self._added() if i.kind in ("recording", "model")] if self._has_read else []
        )
        markers = markers_of(patient) if self._has_read else {}
        status: dict[str, Any] = {
            "files": self._names(),
            "working": self._is_working(),
            "earlier": [
                {"name": model.name, "usable": model.description.usable}
                for model in map(self._model_of, patient.results[: self._n_earlier])
            ],
            "markers": [{"name": name, "count": n} for name, n in markers.items()],
            "read": [_summary(item, patient.name) for item in read if item.description.summary],
        }
        if error := self._error or (job and job.error):
            return status | {"error": error, "working": False}
        if job:
            return status | {"stage": job.stage, "share": job.share, "working": True}
        if self.has_result():
            result = self.result()
            usable = self._model_of(result).description.usable
            return status | {"verdict": result.verdict, "usable": usable, "notices": result.notices}
        return status

    def add_files(self, listing: Listing, read: Read) -> None:
        self._check_idle()
        self._workbench.add_files(listing, read, self._admit)

    def clear(self) -> None:
        with self._roster.changing():
            self._check_idle()
            self._begin_afresh()
            patient = self._patient
            models = tuple(map(self._model_of, patient.results))
            self._roster.put(replace(patient, name="", items=models, settings=ReadingSettings()))

    def start_training(self, form: Mapping[str, str]) -> None:
        with self._roster.changing():
            if not self._patient.of_kind("recording"):
                raise InputError("There are no recordings yet. Drop some in first.")
            settings = settings_in(form, list(markers_of(self._patient)))
            self._check_idle()
            self._begin_afresh()
            self._has_read = True
            self._roster.set_settings(self._id, settings)
            try:
                self._roster.put(_of_one_person(self._patient, composed(form.get("person", ""))))
                self._workbench.start(self._id)
            except InputError as error:  # these have always been told by the status
                self._error = str(error)

    def has_result(self) -> bool:
        return len(self._patient.results) > self._n_earlier

    def result(self, earlier: int | None = None) -> Result:
        """The result for the current files, or else the earlier result with this index."""
        if earlier is None and self.has_result():
            return self._patient.results[-1]
        if earlier is not None and earlier < self._n_earlier:
            return self._patient.results[earlier]
        raise InputError("There is no model yet. Train one first.")

    def model_file(self, result: Result) -> StoredFile:
        return self._model_of(result).files[0]

    def export(self, stick: Path) -> Path:
        with self._roster.changing():
            return write_beside_others(self.content.model(self.model_file(self.result())), stick)

    @property
    def _patient(self) -> Patient:
        return self._roster.get(self._id)

    def _model_of(self, result: Result) -> Item:
        return next(item for item in self._patient.items if item.id == result.trained)

    def _added(self) -> list[Item]:
        trained = {result.trained for result in self._patient.results}
        return [item for item in self._patient.items if item.id not in trained]

    def _names(self) -> list[str]:
        """The files and folders. Those of the second recording of a name begin with "(2) "."""
        names: list[str] = []
        stems: list[str] = []
        for item in sorted(self._added(), key=lambda item: item.folder or stem_of(item.files)):
            if item.folder:
                top = item.folder.partition("/")[0]
                names.append(top if top.lower().endswith(".zip") else f"{top}/")
                continue
            stems.append(stem_of(item.files))
            label = f"({stems.count(stems[-1])}) " if stems.count(stems[-1]) > 1 else ""
            names += sorted(label + file.name for file in item.files)
        return list(dict.fromkeys(names))

    def _admit(self, intake: Intake) -> None:
        """Add all or none. A file that is merely unreadable is reported when training begins."""
        self._check_idle()
        if refusals := [each.message for each in intake.refusals if not each.is_unreadable]:
            raise InputError(refusals[0])
        patient = self._patient
        arrivals = [*intake.new, *intake.completed, *intake.unreadable]
        if patient.settings != ReadingSettings():
            arrivals = list(map(Reader(self.content, patient.settings).described, arrivals))
        if arrivals:
            self._begin_afresh()
            items = {item.id: item for item in (*patient.items, *arrivals)}
            self._roster.put(replace(patient, items=tuple(items.values())))

    def _begin_afresh(self) -> None:
        self._n_earlier = len(self._patient.results)
        self._has_read = False
        self._error = ""

    def _is_working(self) -> bool:
        job = self._workbench.job_of(self._patient)
        return bool(job and not job.error)

    def _check_idle(self) -> None:
        if self._is_working():
            raise InputError("Training is still going on. Wait for it to end.")


def _of_one_person(patient: Patient, person: str) -> Patient:
    """The patient under the name `person`, who is given every recording, as by `--person`.

    Somebody else's trend and presses are left out. Raises InputError if the recordings are of
    several people and there is no `person`, or if one cannot be used.
    """
    recordings = patient.of_kind("recording")
    people = {name_key(each.description.person): each.description.person for each in recordings}
    named = sorted(filter(None, people.values()))
    if len(named) > 1 and not person:
        raise InputError(
            f"The recordings are of {' and '.join(named)}. Give one person's recordings, or name "
            "the person to say that they are the same."
        )
    own = {name_key(person)} if len(named) > 1 else {name_key(person), "", *people}
    if own == {""}:  # with no name to go by, one trend can be taken, but not chosen among several
        trends = {name_key(item.description.person) for item in patient.of_kind("trend")}
        own |= trends if len(trends) == 1 else set()
    others = [item for item in patient.items if name_key(item.description.person) not in own]
    items = [replace(i, left_out=i in others and i not in recordings) for i in patient.items]
    for item in items:
        if item.description.problem and not item.left_out:
            raise InputError(item.description.problem)
    patient = replace(patient, name=person or "".join(named), items=tuple(items))
    if not patient.chosen:
        raise InputError("No recording says which key was attended. Add a calibration.")
    return patient


def _summary(item: Item, person: str) -> dict[str, object]:
    description = item.description
    summary = f"{item.folder}{item.name}: {description.summary}"
    unused = ["It is not used: only the page judges a model."] * (item.kind == "model")
    left_out = ["It is left out, as it is not under this person's name."] * item.left_out
    is_anothers = name_key(description.person) not in ("", name_key(person))
    is_joined = bool(person) and is_anothers and item.kind == "recording"
    joined = [f"It is of {description.person}, and is taken to be {person}'s."] * is_joined
    return {"summary": summary, "notices": [*description.notices, *unused, *left_out, *joined]}
