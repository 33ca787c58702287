"""The faults of a Cyton's radio link. They are constants, so that the bedside can reword each."""

from speller_bridge.source import SourceError

DONGLE_SILENT = (
    "The Cyton's dongle does not answer. Set its switch to GPIO 6, and plug it in again."
)
BOARD_SILENT = (
    "The Cyton does not answer on its dongle's radio channel. "
    "Check that it is charged, and that its switch is at PC."
)
SEVERAL_BOARDS = (
    "Several Cytons answer, on different radio channels. "
    "Switch off the others that are not in use, and search again."
)
DONGLE_FAULTS = (DONGLE_SILENT, BOARD_SILENT, SEVERAL_BOARDS)


class DongleSilent(SourceError):
    """Nothing answers on the port, which may or may not be a dongle's."""


class NoBoard(SourceError):
    """A dongle answers, but has no board to talk to."""
