"""The patient's call for help."""

from collections.abc import Collection
from dataclasses import dataclass

from speller_runtime.spelling.clock import Timestamp


@dataclass(frozen=True)
class Call:
    """A call for help that nobody has answered yet. Where there is no call, there is None."""

    reason: str = ""  # the words with which the patient called; empty for the help key alone
    time: Timestamp | None = None  # None if an earlier release saved it

    def without(self, texts: Collection[str]) -> "Call":
        """The call with no reason, if one of these texts was its reason."""
        return Call("", self.time) if self.reason in texts else self
