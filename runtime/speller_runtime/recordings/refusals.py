"""Refusals of a file that a caller may want to tell apart, as the studio does."""

from collections.abc import Sequence
from typing import Literal

from speller_runtime.errors import InputError


class NotARecording(InputError):
    """The file is plainly something else, so no hint could make it readable."""

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind  # what it is, such as "a picture"


class MissingHint(InputError):
    """The file is a recording, and can be read once the user has answered a question.

    The message names the flag that answers it. `question` asks the same without flags, and `hint`
    is the argument of `read_recording` that takes the answer.
    """

    def __init__(
        self,
        message: str,
        hint: Literal["names", "rate", "board"] = "rate",
        question: str = "How many samples a second did the amplifier record?",
        *,
        preview: Sequence[Sequence[str]] = (),
        suggested: Sequence[str] = (),
        choices: Sequence[str] = (),
    ) -> None:
        super().__init__(message)
        self.hint = hint
        self.question = question
        self.preview = tuple(map(tuple, preview))  # a table's first rows
        self.suggested = tuple(suggested)  # a guess at each column's name
        self.choices = tuple(choices)  # the possible answers, if they are few


class RowTooWide(InputError):
    """A table's row has more cells than the table has headings."""

    def __init__(self, message: str, n_cells: int = 0) -> None:
        super().__init__(message)
        self.n_cells = n_cells
