"""The patients in the studio, and every change to them that the clinician can make."""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from speller_runtime.errors import InputError
from speller_runtime.text.names import name_key
from speller_tools.analysis.chronology import is_older
from speller_tools.studio.content import Content
from speller_tools.studio.intake import Intake
from speller_tools.studio.namesakes import are_in_several_folders, doubt_about
from speller_tools.studio.patients import Item, Patient, ReadingSettings, new_id
from speller_tools.studio.reading import Reader
from speller_tools.studio.store import PatientStore

UNSORTED = "unsorted"  # the id under which items wait until the clinician says whose they are
CHANGED = "That has been changed meanwhile, perhaps in another tab. Look again, and repeat it."


class Roster:
    """Holds the patients. A change to one who is kept is saved before it takes effect.

    Any thread may use it. Changes are made one at a time, and reading never waits for them.
    """

    def __init__(self, content: Content, store: PatientStore | None) -> None:
        self._content = content
        self.store = store
        self._lock = threading.RLock()
        saved, self.notices = store.load() if store else ([], [])
        self.kept = frozenset(patient.id for patient in saved)
        self._by_id = {each.id: each for each in (Patient(UNSORTED, ""), *saved)}

    @property
    def patients(self) -> list[Patient]:
        patients = [each for each in self._by_id.values() if each.id != UNSORTED]
        return sorted(patients, key=lambda patient: name_key(patient.name))

    @property
    def items(self) -> list[Item]:
        return [item for patient in self._by_id.values() for item in patient.items]

    def find(self, patient_id: str) -> Patient | None:
        return self._by_id.get(patient_id)

    def get(self, patient_id: str) -> Patient:
        if patient := self.find(patient_id):
            return patient
        raise InputError("That patient is no longer in the studio.")

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Keep other changes out, for one that takes several steps."""
        with self._lock:
            yield

    def change(self, patient_id: str, change: Callable[[Patient], Patient]) -> None:
        with self._lock:
            self.put(change(self.get(patient_id)))

    def put(self, patient: Patient) -> None:
        with self._lock:
            patient = self._compared(patient)
            if self.store and patient.id in self.kept:
                self.store.save(patient, self._content.chunks)
            self._by_id = self._by_id | {patient.id: patient}

    def admit(self, intake: Intake) -> None:
        """Give each new name a patient. Every other item waits to be asked about.

        Even a name that a patient here has is asked about, since two people may share it.
        So is a new name that brings only models, since one person may have two, and one whose
        recordings come from several folders.
        """
        with self._lock:
            renamed = [each for each in intake.completed if not self._complete(each, intake)]
            arrivals = intake.new + renamed
            keys = dict.fromkeys(name_key(item.description.person) for item in arrivals)
            has_others = bool(self.patients) or len(keys) > 1
            for key in keys:
                items = [item for item in arrivals if name_key(item.description.person) == key]
                name = items[0].description.person
                is_known = any(each.goes_by(name) for each in self._by_id.values())
                if doubt := name and doubt_about(items):
                    intake.notices.append(doubt)
                only_models = has_others and all(item.kind == "model" for item in items)
                is_asked = is_known or only_models or are_in_several_folders(items)
                self.put(_with(self.get(UNSORTED) if is_asked else Patient(new_id(), name), items))

    def create(self, name: str) -> Patient:
        with self._lock:
            self._check_unique(name)
            self.put(patient := Patient(new_id(), name))
        return patient

    def rename(self, patient_id: str, name: str) -> None:
        with self._lock:
            self._check_unique(name, patient_id)
            self.put(replace(self.get(patient_id), name=name))

    def move(self, source_id: str, ids: Collection[str], target_id: str, name: str = "") -> str:
        """Move items to a patient, or to a new one called `name`, and return that patient's id.

        The reports and models that were made from them are deleted, being of the wrong person.
        """
        with self._lock:
            source = self.get(source_id)
            items = items_of(source, ids)
            if target_id in (source_id, UNSORTED):
                raise InputError("Choose another patient.")
            target = self.get(target_id) if target_id else self.create(name)
            self._content.hold(file for item in items for file in item.files)
            if target.settings != source.settings:
                items = self._described(items, target.settings)
            self.put(_with(target, list(map(_accepted, items))))
            try:
                self.put(_without(source, ids))
            except OSError:
                self.put(target)
                raise
        return target.id

    def remove(self, patient_id: str, ids: Collection[str]) -> None:
        self.change(patient_id, lambda patient: _without(patient, ids))

    def choose(self, patient_id: str, ids: Collection[str], used: bool) -> None:
        """Say whether these recordings are to be used. A disputed one stays unused."""
        with self._lock:
            patient = self.get(patient_id)
            items = [item for item in items_of(patient, ids) if not patient.other_names([item.id])]
            items = [_accepted(item) if used else replace(item, left_out=True) for item in items]
            self.put(_updated(patient, items))

    def claim(self, patient_id: str, ids: Collection[str]) -> None:
        """Accept disputed recordings as the patient's, and the name in them too."""
        with self._lock:
            patient = self.get(patient_id)
            self.put(_updated(patient, list(map(_accepted, items_of(patient, ids)))))

    def set_settings(self, patient_id: str, settings: ReadingSettings) -> None:
        with self._lock:
            patient = self.get(patient_id)
            if settings != patient.settings:
                items = self._described(patient.of_kind("recording"), settings)
                self.put(_updated(replace(patient, settings=settings), items))

    def answer(self, patient_id: str, ids: Collection[str], answer: ReadingSettings | None) -> None:
        """Add an answer to these recordings' own, or with None, forget those."""
        with self._lock:
            patient = self.get(patient_id)
            items = [_answered(item, answer) for item in items_of(patient, ids)]
            self.put(_updated(patient, self._described(items, patient.settings)))

    def keep(self, patient_id: str, kept: bool) -> None:
        """Begin or stop keeping a patient on this laptop."""
        store = self.store
        if not store:
            raise InputError("This studio cannot keep patients, because another one is open.")
        with self._lock:
            patient = self.get(patient_id)
            if kept:
                store.save(patient, self._content.chunks)
                self.kept |= {patient_id}
            elif patient_id in self.kept:
                self._content.hold(patient.files())
                store.delete(patient)
                self.kept -= {patient_id}

    def delete(self, patient_id: str) -> None:
        with self._lock:
            patient = self.get(patient_id)
            if self.store and patient_id in self.kept:
                self.store.delete(patient)
                self.kept -= {patient_id}
            self._by_id = {key: each for key, each in self._by_id.items() if key != patient_id}

    def _complete(self, item: Item, intake: Intake) -> bool:
        """Update an item that has gained files, and say whether it stays where it was.

        It does not if they give it a name that its patient lacks, unless a model or a report would
        be deleted with it. That is for the clinician to choose.
        """
        owner = next(each for each in self._by_id.values() if each.item(item.id))
        name = item.description.person
        if name and not owner.goes_by(name):
            if not any(owner.made_from([item.id])):
                self._content.hold(item.files)
                self.put(_without(owner, [item.id]))
                return False
            intake.notices.append(
                f"{item.name} is among {owner.name}'s recordings and has been used, but its files "
                f"now name {name}, so it is left out. Say whose it is, in {owner.name}'s list."
            )
        self.put(_updated(owner, self._described([item], owner.settings)))
        return True

    def _compared(self, patient: Patient) -> Patient:
        """The patient, with each usable model knowing which of their recordings it has seen."""
        if patient.id == UNSORTED:
            return patient
        models, recordings = (
            [item for item in patient.of_kind(kind) if item.description.usable]
            for kind in ("model", "recording")
        )
        reader = Reader(self._content, patient.settings)
        return _updated(patient, reader.compared(models, recordings))

    def _described(self, items: Sequence[Item], settings: ReadingSettings) -> list[Item]:
        return list(map(Reader(self._content, settings).described, items))

    def _check_unique(self, name: str, own_id: str = "") -> None:
        if any(name_key(p.name) == name_key(name) and p.id != own_id for p in self.patients):
            raise InputError(
                f"Another patient here is called {name}. Add a surname or an initial, to tell "
                "them apart. Then give them that name on the speller too, with Patient, Rename."
            )


def items_of(patient: Patient, ids: Collection[str]) -> list[Item]:
    """The patient's items with these ids. Raises InputError unless all are still theirs."""
    items = [item for item in patient.items if item.id in ids]
    if not ids:
        raise InputError("Nothing is ticked. Tick what you mean, and try again.")
    if len(items) < len(set(ids)):
        raise InputError(CHANGED)
    return items


def _with(patient: Patient, items: Sequence[Item]) -> Patient:
    """The patient with more items.

    A new day's recordings begin a follow-up visit, which is to show how the model does now. So
    the earlier days that reports have covered are then left out, until they are ticked again.
    """
    arrivals = [item for item in items if item.kind == "recording" and item.description.usable]
    sittings = {item.sitting for item in arrivals}
    if any(result.recommended for result in patient.results):
        covered = {each for result in patient.results for each in result.recordings}
        past = [
            item
            for item in patient.items
            if item.id in covered
            and item.sitting not in sittings
            and any(not is_older(each.dated, [item.dated]) for each in arrivals)
        ]
        patient = _updated(patient, [replace(item, left_out=True) for item in past])
    models = [item for item in items if item.kind == "model" and not item.is_earlier]
    newest = max(models[::-1], key=lambda item: item.description.day, default=None)
    in_use = newest.id if newest else patient.model_in_use
    return replace(patient, items=(*patient.items, *items), model_in_use=in_use)


def _without(patient: Patient, ids: Collection[str]) -> Patient:
    """The patient without these items, and without all that was made from them."""
    models, reports = patient.made_from(ids)
    items = (item for item in patient.items if item.id not in ids and item not in models)
    results = (each for each in patient.results if each not in reports)
    return replace(patient, items=tuple(items), results=tuple(results))


def _updated(patient: Patient, items: Sequence[Item]) -> Patient:
    """The patient with newer versions of items. One that has gained another's name is disputed."""
    by_id = {item.id: item for item in items}

    def newer(old: Item) -> Item:
        item = by_id.get(old.id, old)
        name = item.description.person
        if name != old.description.person and name and patient.name and not patient.goes_by(name):
            return replace(item, is_disputed=True, left_out=True)
        return item

    return replace(patient, items=tuple(map(newer, patient.items)))


def _accepted(item: Item) -> Item:
    return replace(item, is_disputed=False, left_out=False)


def _answered(item: Item, answer: ReadingSettings | None) -> Item:
    if answer is None:
        return replace(item, answers=ReadingSettings())
    earlier = item.answers
    answers = ReadingSettings(
        names=answer.names or earlier.names,
        rate=answer.rate or earlier.rate,
        board=answer.board or earlier.board,
    )
    return replace(item, answers=answers)
