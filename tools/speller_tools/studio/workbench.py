"""The studio's state: its patients, and the work that is going on for them."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from speller_runtime.errors import EXPLAINED, InputError
from speller_tools.exporting import Exported, export
from speller_tools.sticks import Stick, StickError
from speller_tools.studio.assessing import assess, model_for
from speller_tools.studio.content import Content
from speller_tools.studio.intake import Intake, take_in
from speller_tools.studio.patients import Item, Patient
from speller_tools.studio.preparation import Preparation, files_for_stick
from speller_tools.studio.roster import CHANGED, Roster, items_of
from speller_tools.studio.store import PatientStore
from speller_tools.studio.uploads import Listing, Read, receive

_ONE_AT_A_TIME = threading.Lock()  # matplotlib cannot draw on two threads


@dataclass
class Job:
    """A piece of work, for as long as it runs. One that fails stays, with its error."""

    basis: str = ""  # the patient's, when it began
    judged: str = ""  # the id of the model that is being judged, if any
    stage: str = "Waiting for other work to end"
    share: float = 0.0
    error: str = ""

    def advance(self, stage: str, share: float) -> None:
        self.stage = stage
        self.share = share


class Writing(NamedTuple):
    """The last attempt to write to a stick for a patient. It goes on until it has an outcome."""

    basis: str  # the patient's, at the time
    prepared: str  # the version of what was prepared for them
    model: str  # its id, if one was to be written
    stick: Stick | None
    exported: Exported | None = None
    error: str = ""
    fault: str = ""  # the stick's own, just after that error
    n_needed: int = 0  # bytes, if the stick lacked the room

    def is_mended(self, faults: Mapping[Path, str]) -> bool:
        """Whether its stick is in, and has another fault or none, or has gained the room."""
        if not self.stick or self.stick.path not in faults:
            return False
        has_room = self.n_needed > 0 and not self.stick.fault(self.n_needed)
        return has_room or faults[self.stick.path] != self.fault


class Workbench:
    """Adds files, trains and judges in the background, and writes to sticks.

    Whatever it says of a patient is tied to their `basis`, so it lapses when they are changed.
    """

    def __init__(self, content: Content, store: PatientStore | None = None) -> None:
        self.content = content
        self.roster = Roster(content, store)
        self.adding: Job | None = None
        self.last_intake = Intake()  # only for what it says of refusals and the like
        self._jobs: dict[str, Job] = {}  # by patient, as is the next
        self._writings: dict[str, Writing] = {}
        self._sticks: set[Path] = set()  # as last seen

    def add_files(
        self, listing: Listing, read: Read, admit: Callable[[Intake], None] | None = None
    ) -> None:
        """Receive and read files, and have `admit` give them out, or else sort them by name."""
        self.last_intake = Intake()
        upload = receive(listing, read, self.content)
        with self.roster.changing():
            self.adding = job = Job(stage="Reading")
            try:
                intake = take_in(upload, self.roster.items, self.content, job.advance)
                (admit or self.roster.admit)(intake)
                self.last_intake = intake
            finally:
                self.adding = None

    def job_of(self, patient: Patient) -> Job | None:
        job = self._jobs.get(patient.id)
        return job if job and job.basis == patient.basis else None

    def start(self, patient_id: str, model_id: str = "") -> None:
        """Start judging this model, or else training one. If work is going on, nothing changes."""
        with self.roster.changing():
            patient = self.roster.get(patient_id)
            if (running := self.job_of(patient)) and not running.error:
                return
            if not (patient.chosen or (patient.daily_use and not model_id)):
                raise InputError("There is no recording to use. Add one, or tick one.")
            judged = _model_of(patient, model_id) if model_id else None
            self._writings.pop(patient_id, None)
            self._jobs[patient_id] = job = Job(patient.basis, model_id)
        threading.Thread(target=self._work, args=(patient, judged, job), daemon=True).start()

    def rename(self, patient_id: str, name: str) -> None:
        """Correct a name. The report on the page, which has the old one, is made again."""
        with self.roster.changing():
            before = self.roster.get(patient_id)
            work = self.job_of(before) or before.current_result
            self.roster.rename(patient_id, name)
            if work and not self.roster.get(patient_id).current_result:
                self.start(patient_id, work.judged)

    def preparation(self, patient_id: str) -> Preparation:
        return Preparation(self.roster, self.content, patient_id)

    def write(
        self, patient_id: str, basis: str, prepared: str, model_id: str, stick: Stick | None
    ) -> None:
        """Write what is prepared, and any model, to a stick. `writing_of` tells the outcome.

        `basis` and `prepared` are the patient's as the page showed them. `stick` is None if it has
        gone.
        """
        with self.roster.changing():
            patient = self.roster.get(patient_id)
            self._writings.pop(patient_id, None)
            if (basis, prepared) != (patient.basis, patient.prepared.version):
                raise InputError(CHANGED)
            item = _model_of(patient, model_id) if model_id else None
            if names := " and ".join(patient.other_names([model_id])):
                raise InputError(
                    f"That model was trained on a recording that names {names}. Say whose it is."
                )
            writing = Writing(basis, prepared, model_id, stick)
            self._writings[patient_id] = writing
            try:
                writing = writing._replace(exported=self._export(patient, item, stick))
            except EXPLAINED as error:
                fault = Stick(stick.path).fault() if stick else ""
                n_needed = error.n_needed if isinstance(error, StickError) else 0
                writing = writing._replace(error=str(error), fault=fault, n_needed=n_needed)
            except BaseException:  # the page must not wait for ever
                del self._writings[patient_id]
                raise
            self._writings[patient_id] = writing
            if writing.exported and item:
                self.roster.put(replace(patient, model_in_use=item.id))

    def writing_of(self, patient: Patient) -> Writing | None:
        """The last attempt, unless the patient has changed or what it wrote has gone."""
        writing = self._writings.get(patient.id)
        if not writing or (writing.basis, writing.prepared) != (
            patient.basis,
            patient.prepared.version,
        ):
            return None
        if writing.exported and not (writing.stick and writing.exported.is_on(writing.stick)):
            return None
        return writing

    def _export(self, patient: Patient, item: Item | None, stick: Stick | None) -> Exported:
        if stick is None:
            raise InputError("That stick is no longer there. Put it in, and try again.")
        model = model_for(patient, item, self.content) if item else None
        files = files_for_stick(patient.prepared, patient.name, self.content)
        if not (model or files):
            raise InputError("There is nothing to write. Add phrases, words or a voice first.")
        return export(stick, model, patient.name, files)

    def notice_sticks(self, faults: Mapping[Path, str]) -> None:
        """Forget a failed write when another stick is put in, or its own stick is mended."""
        has_new_stick = not set(faults) <= self._sticks
        for patient_id, writing in list(self._writings.items()):
            if writing.error and (has_new_stick or writing.is_mended(faults)):
                self._writings.pop(patient_id, None)
        self._sticks = set(faults)

    def _work(self, patient: Patient, judged: Item | None, job: Job) -> None:
        try:
            with _ONE_AT_A_TIME:
                result, models = assess(patient, judged, self.content, job.advance)
            with self.roster.changing():
                now = self.roster.find(patient.id)
                # The patient may have been changed or deleted meanwhile, and the model removed.
                if now and self.job_of(now) is job and (not judged or now.item(judged.id)):
                    models = tuple(each for each in models if not now.item(each.id))
                    items = (*now.items, *models)
                    self.roster.put(replace(now, items=items, results=(*now.results, result)))
                if self._jobs.get(patient.id) is job:
                    del self._jobs[patient.id]
        except EXPLAINED as error:
            job.error = str(error)
        except OSError as error:
            job.error = f"The work could not be saved on this laptop: {error.strerror}."
        except Exception as error:  # the page must not wait for ever
            logging.exception("Training failed")
            job.error = f"Training failed unexpectedly: {error!r}. Try other files."


def _model_of(patient: Patient, model_id: str) -> Item:
    (item,) = items_of(patient, [model_id])
    if item.kind != "model":
        raise InputError(CHANGED)
    return item
