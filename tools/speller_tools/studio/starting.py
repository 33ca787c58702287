"""Putting a studio together, and sharing the kept patients safely with a second one."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_runtime.errors import InputError
from speller_runtime.storage.folder_lock import holding
from speller_tools.studio.content import Content
from speller_tools.studio.scratch import self_deleting_folder
from speller_tools.studio.server import Studio
from speller_tools.studio.single_patient import SinglePatient
from speller_tools.studio.store import PatientStore
from speller_tools.studio.workbench import Workbench

_ADDRESS_FILE = "address.txt"


@contextmanager
def opened(port: int, patients: Path, sticks: Callable[[], list[Path]]) -> Iterator[Studio]:
    """A studio that is ready to serve. It has the kept `patients` unless another studio does."""
    with ExitStack() as stack:
        store = None
        with suppress(InputError):
            stack.enter_context(holding(patients))
            store = PatientStore(patients)
        folder = stack.enter_context(self_deleting_folder())
        content = stack.enter_context(closing(Content(folder, store)))
        workbench = Workbench(content, store)
        single = SinglePatient(content)
        try:
            studio = stack.enter_context(Studio(port, workbench, single, sticks))
        except OSError as error:
            raise InputError(
                f"The port cannot be used: {error.strerror}. Leave out --port."
            ) from error
        if store:
            with suppress(OSError):  # a studio can work where it can keep nothing
                write_atomically(patients / _ADDRESS_FILE, studio.url.encode())
                stack.callback((patients / _ADDRESS_FILE).unlink, missing_ok=True)
        yield studio
        with workbench.roster.changing():  # a patient who is being saved is saved whole
            pass


def address_of_running(patients: Path) -> str | None:
    """The address of the studio that has these patients open, if there is one."""
    try:
        with holding(patients):
            return None
    except InputError:
        with suppress(OSError):
            return (patients / _ADDRESS_FILE).read_text(errors="replace")
    return None
