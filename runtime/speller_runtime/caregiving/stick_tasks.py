"""Copying recordings, or a whole patient, onto a stick."""

from concurrent.futures import Future
from typing import TypeVar

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.edges import COPYING_SECONDS
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.spelling.scene import Flow

_Result = TypeVar("_Result")
TAKE_OUT = Text("You may take the stick out.")


def copy_recordings(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Copy the recordings to a stick, and then offer to delete them from the device."""
    edges = state.edges
    edges.sessions.end()
    copied = yield from copying(dialogs, edges.transfers.copy_recordings())
    record = state.adaptation.record
    if not copied and (record.days or record.switch.days):
        detail = joined(Text("There were no recordings."), TAKE_OUT)
        yield from dialogs.tell(Text("The days' figures were copied"), detail)
        return
    if not copied:
        raise InputError(Text("There are no recordings to copy. Calibrate to make one."))
    question = Text("Delete them from the speller, calibrations included?")
    title = Text("Recordings copied: {n}", n=len(copied))
    detail = joined(TAKE_OUT, question, between="\n")
    if (yield from dialogs.confirm(title, detail, Text("Delete them"), no=Text("Keep them"))):
        state.leave_unfinished(None)
        yield from dialogs.wait(Text("Deleting"), edges.sessions.delete_recordings(copied))


def copy_patient(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    yield from copying(dialogs, state.edges.transfers.copy_patient(state.settings))
    detail = Text(
        "Plug it into another speller to go on there. It holds the patient's messages, so keep it "
        "safe."
    )
    yield from dialogs.tell(Text("The patient was copied"), joined(TAKE_OUT, detail))


def copying(dialogs: Dialogs, job: Future[_Result]) -> Flow[_Result]:
    """Wait for a copy to a stick, and explain its failure."""
    try:
        detail = Text("Leave the stick in.")
        return (yield from dialogs.wait(Text("Copying"), job, detail, COPYING_SECONDS))
    except OSError as error:
        raise InputError(Text("The copy failed. Try a stick with more room on it.")) from error
