"""The studio's state as JSON. The page shows this, and remembers nothing of its own."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from speller_models.schema import to_plain
from speller_runtime.text.languages import built_in_languages
from speller_runtime.text.names import name_key
from speller_tools.exporting import Exported
from speller_tools.sticks import Stick
from speller_tools.studio.intake import Intake
from speller_tools.studio.namesakes import are_in_several_folders
from speller_tools.studio.patients import Item, Patient, Result
from speller_tools.studio.prepared_view import view_of
from speller_tools.studio.roster import UNSORTED
from speller_tools.studio.workbench import Job, Workbench, Writing

_MOST_MARKERS = 60
_MOST_NAMED = 5


def state_of(workbench: Workbench, sticks: Sequence[Path]) -> dict[str, Any]:
    roster = workbench.roster
    store = roster.store
    faults = {path: Stick(path).fault() for path in sticks}
    workbench.notice_sticks(faults)
    return {
        "patients": [_patient(workbench, patient) for patient in roster.patients],
        "unsorted": _questions(roster.get(UNSORTED), roster.patients),
        "adding": _job(workbench.adding),
        "added": _added(workbench.last_intake),
        "notices": roster.notices,
        "store": str(store.folder) if store else None,
        "sticks": list(map(str, sticks)),
        "stick_faults": {str(path): fault for path, fault in faults.items() if fault},
        "languages": [(language.code, language.name) for language in built_in_languages()],
    }


def markers_of(patient: Patient) -> dict[str, int]:
    """The markers that the patient's recordings do not explain, with their counts."""
    counts = sum((Counter(item.description.markers) for item in patient.items), Counter[str]())
    return dict(sorted(counts.most_common(_MOST_MARKERS)))


def _patient(workbench: Workbench, patient: Patient) -> dict[str, Any]:
    job = workbench.job_of(patient)
    if not job:  # it may have ended this moment, and left a result
        patient = workbench.roster.find(patient.id) or patient
    current = None if job else patient.current_result
    writing = workbench.writing_of(patient)
    recordings = [item for item in patient.items if item.kind in ("recording", "presses")]
    models = [item for item in patient.of_kind("model")[::-1] if item.description.usable]
    to_judge = patient.models_to_judge()
    return {
        "id": patient.id,
        "name": patient.name,
        "basis": patient.basis,
        "kept": patient.id in workbench.roster.kept,
        "recordings": _items(patient, recordings),
        "trends": _items(patient, patient.of_kind("trend")),
        "models": [_model(patient, item) for item in models],
        "n_chosen": len(patient.chosen),
        "has_daily_use": bool(patient.daily_use),
        "to_judge": [item.id for item in to_judge if patient.has_later_than(item)],
        "to_judge_all_the_same": [item.id for item in to_judge if not patient.has_later_than(item)],
        "settings": to_plain(patient.settings),
        "markers": [{"name": name, "count": n} for name, n in markers_of(patient).items()],
        "job": _job(job),
        "result": _result(patient, current) if current else None,
        "earlier": [_result(patient, r) for r in patient.results[::-1] if r is not current],
        "writing": _writing(writing) if writing else None,
        "prepared": view_of(patient.prepared),
    }


def _questions(unsorted: Patient, patients: Sequence[Patient]) -> list[dict[str, Any]]:
    """The waiting items by their name, and by folder too if it is empty or in several folders."""
    by_name: dict[str, list[Item]] = {}
    for item in unsorted.items:
        by_name.setdefault(name_key(item.description.person), []).append(item)
    groups: dict[tuple[str, str], list[Item]] = {}
    for name, items in by_name.items():
        is_by_folder = not name or are_in_several_folders(items)
        for item in items:
            groups.setdefault((name, item.folder if is_by_folder else ""), []).append(item)
    return [
        {
            "person": (person := group[0].description.person),
            "folder": folder,
            "items": _items(unsorted, group),
            "namesakes": [each.id for each in patients if person and each.goes_by(person)],
        }
        for (_, folder), group in sorted(groups.items())
    ]


def _items(patient: Patient, items: Sequence[Item]) -> list[dict[str, Any]]:
    """By day, the latest first, and then by folder and name."""
    by_name = sorted(items, key=lambda item: (item.folder, item.name))
    by_day = sorted(by_name, key=lambda item: item.sitting[:10], reverse=True)
    return [_item(patient, item) for item in by_day]


def _item(patient: Patient, item: Item) -> dict[str, Any]:
    models, results = patient.made_from([item.id])
    return {
        "id": item.id,
        "kind": item.kind,
        "name": item.name,
        "folder": item.folder,
        "added": item.added,
        "files": [file.name for file in item.files],
        "used": item.description.usable and not item.left_out,
        "answered": bool(item.answers.names or item.answers.rate or item.answers.board),
        "other_names": patient.other_names([item.id]),
        "its_models": [model.id for model in models if model.description.usable],
        "its_reports": [result.id for result in results],
        **to_plain(item.description),
    }


def _model(patient: Patient, item: Item) -> dict[str, Any]:
    address = f"patients/{patient.id}/models/{item.id}"
    return _item(patient, item) | {"address": address, "trained_here": item.made}


def _result(patient: Patient, result: Result) -> dict[str, Any]:
    plain: dict[str, Any] = to_plain(result)
    address = f"patients/{patient.id}/reports/{result.id}"
    return plain | {
        "report": address,
        "file_name": result.report.name,
        "other_names": patient.other_names(result.made_from),
    }


def _writing(writing: Writing) -> dict[str, Any]:
    model, folder, n_moved = writing.exported or Exported(None, None, 0)
    return {
        "is_going_on": not (writing.exported or writing.error),
        "has_model": bool(writing.model),
        "model": writing.model,
        "file": str(model or ""),
        "folder": str(folder or ""),
        "n_moved": n_moved,
        "error": writing.error,
    }


def _job(job: Job | None) -> dict[str, Any] | None:
    return {"stage": job.stage, "share": job.share, "error": job.error} if job else None


def _added(intake: Intake) -> dict[str, Any]:
    return {
        "refusals": [refusal.message for refusal in intake.refusals],
        "notices": intake.notices,
        "n_known": intake.n_known,
        "n_passed_over": len(intake.passed_over),
        "passed_over": intake.passed_over[:_MOST_NAMED],
    }
