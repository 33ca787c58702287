"""Copying a note to the USB stick while the patient goes on, and telling them how it went."""

from concurrent.futures import Future

from speller_models.wording import Text, joined
from speller_runtime.caregiving.edges import Transfers
from speller_runtime.errors import InputError

_NOT_COPIED = Text("The note was not copied.")
_TRY_ANOTHER = Text("Ask for another stick, and try again.")


class NoteExport:
    """Follows the latest copy. Nothing waits for a stick, since the next might be a stranger's."""

    def __init__(self, transfers: Transfers) -> None:
        self._transfers = transfers
        self._job: Future[str] | None = None

    def begin(self, number: int, text: str) -> None:
        self._job = self._transfers.copy_note(number, text)

    def news(self) -> str:
        """What to tell the patient, once, when the copy has ended. Otherwise it is empty."""
        job = self._job
        if job is None or not job.done():
            return ""
        self._job = None
        error = job.exception()
        if error is None:
            return Text("The note is on the stick, as {file}.", file=job.result())
        return joined(_NOT_COPIED, str(error) if isinstance(error, InputError) else _TRY_ANOTHER)
