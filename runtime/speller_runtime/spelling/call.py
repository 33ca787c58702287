"""The patient's call for help."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Call:
    """A call for help that nobody has answered yet. Where there is no call, there is None."""
