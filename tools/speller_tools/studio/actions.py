"""What the page can ask the studio to do. Each request names the patient and the items it means."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from speller_runtime.errors import InputError
from speller_tools.sticks import Stick
from speller_tools.studio.forms import name_in, settings_in
from speller_tools.studio.intake import Intake
from speller_tools.studio.roster import CHANGED, UNSORTED, items_of
from speller_tools.studio.view import markers_of
from speller_tools.studio.workbench import Workbench


def act(
    action: str, request: dict[str, Any], workbench: Workbench, sticks: Sequence[Path]
) -> dict[str, str]:
    """Carry out an action, and return the reply."""
    roster = workbench.roster
    form = {key: str(value) for key, value in request.items()}
    patient = form.get("patient", "")
    ids = list(map(str, request["items"])) if isinstance(request.get("items"), list) else []
    if patient == UNSORTED and action not in ("move", "remove"):
        raise InputError("Say whose these are first.")
    match action:
        case "move":
            return {"patient": _move(workbench, form, ids, request.get("knowingly") is True)}
        case "create":
            return {"patient": roster.create(name_in(form.get("name", ""))).id}
        case "remove":
            roster.remove(patient, ids)
        case "choose":
            roster.choose(patient, ids, request.get("used") is True)
        case "claim":
            roster.claim(patient, ids)
        case "answer":
            roster.answer(patient, ids, settings_in(form))
        case "forget-answers":
            roster.answer(patient, ids, None)
        case "settings":
            with roster.changing():
                markers = list(markers_of(roster.get(patient)))
                if request.get("markers", markers) != markers:
                    raise InputError(CHANGED)
                roster.set_settings(patient, settings_in(form, markers))
        case "rename":
            workbench.rename(patient, name_in(form.get("name", "")))
        case "keep":
            roster.keep(patient, request.get("kept") is True)
        case "delete":
            roster.delete(patient)
            workbench.last_intake = Intake()  # its file names may hold the patient's
        case "assess":
            workbench.start(patient, form.get("model", ""))
        case "set-language":
            workbench.preparation(patient).set_language(form.get("language", ""))
        case "set-phrases":
            workbench.preparation(patient).set_phrases(form.get("text", ""), form.get("before", ""))
        case "set-words":
            workbench.preparation(patient).set_words(form.get("text", ""), form.get("before", ""))
        case "built-in-phrases":
            workbench.preparation(patient).use_built_in_phrases()
        case "remove-prepared":
            workbench.preparation(patient).remove(ids)
        case "write":
            path = Path(form.get("stick", ""))
            stick = Stick(path) if path in sticks else None
            shown = form.get("basis", ""), form.get("prepared", "")
            workbench.write(patient, *shown, form.get("model", ""), stick)
        case "dismiss":
            workbench.last_intake = Intake()
        case _:
            raise InputError("There is no such action.")
    return {}


def _move(workbench: Workbench, form: dict[str, str], ids: list[str], knowingly: bool) -> str:
    """Move items. It must be done knowingly if they are somebody else's, or name somebody else."""
    roster = workbench.roster
    with roster.changing():
        source = roster.get(form.get("patient", ""))
        target = form.get("to", "")
        name = "" if target else name_in(form.get("name", ""))
        if not knowingly:
            names = {item.description.person for item in items_of(source, ids)} - {""}
            fits = not target or all(map(roster.get(target).goes_by, names))
            if source.id != UNSORTED or not fits:
                raise InputError("These are under another name. Confirm that it is one person.")
        return roster.move(source.id, ids, target, name)
