"""Copying a data folder to a stick, and restoring it, as the tests of either do."""

from contextlib import nullcontext
from pathlib import Path

from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.storage import device_copy, restoring
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.sticks import Sticks

RELEASED = Path(__file__).parents[2] / "released"
WATER = EditorState(Message(Draft("WATER")))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != "device.id")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def copy(data, stick, recordings=True):
    device_copy.write_copy(data, lambda: nullcontext(stick), "2031-05-06", recordings)
    return max(stick.glob("*.device"))


def restore(path, data):
    has_all = restoring.unpack(path, data)
    restoring.commit(data)
    restoring.finish(data)
    return has_all


def offers_to(data, stick):
    return list(Sticks(stick.parent, Patients(data)).new_offers("", {}))
