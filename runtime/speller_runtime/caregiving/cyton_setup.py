"""What the headset's screen shows and does only for an OpenBCI Cyton: its dongle, and its pins."""

from speller_bridge.dongle_faults import BOARD_SILENT, DONGLE_SILENT, SEVERAL_BOARDS
from speller_models.wording import Text, joined
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Flow, Instructions, Notice

# Translators: here and below, GPIO 6, PC, SRB, BIAS, N1P and N8P are printed on the boards.
_DONGLE_FIRST = Text("Plug the dongle in first, with its switch at GPIO 6.")
_THEN_THE_BOARD = Text("Then set the charged headset's switch to PC.")
_BIAS = Text("Put the other ear clip on the lower BIAS pin.")
_LEADS = Text("Put the leads on the lower pins, N1P to N8P.")
_SEARCH_AFTER_SECONDS = (30.0, 20.0, 60.0)  # few, since each search wears the dongle's flash
_LONGEST_HANDOVER_SECONDS = 5.0
_LONGEST_SEARCH_SECONDS = 45.0
MAY_BE_A_NEIGHBOURS = Text(
    "A headset was found on another radio channel. To be sure that it is this patient's, switch "
    "theirs off and on: "
    "this message must go and come back. If it stays, find the other headset, and switch that off."
)


def dongle_instructions(fault: str | None, remedy: str) -> Instructions | None:
    """How to mend this fault, if a switch can be its cause. `remedy` is its sentence."""
    if fault == DONGLE_SILENT:
        return Instructions("dongle", (remedy, _THEN_THE_BOARD))
    if fault == BOARD_SILENT:
        cause = Text("The headset does not answer. If all this is done, choose Search.")
        return Instructions("dongle", (_DONGLE_FIRST, _THEN_THE_BOARD), cause)
    return None


def pin_instructions(amplifier: str, words: str) -> Instructions | None:
    """Where the wires go, if the amplifier of this name is a Cyton. `words` go above."""
    name = amplifier.lower().removeprefix("brainflow:")
    words = joined(words, Text("Go by the names printed on the board."), between=". ")
    if name in ("cyton with daisy", "cyton_daisy"):
        reference = Text("Join both lower SRB pins with the Y-cable, and put an ear clip on it.")
        leads = Text("Put the leads on the lower pins: 1 to 8 on the Cyton, the rest on the Daisy.")
        return Instructions("daisy", (reference, _BIAS, leads), words)
    if name == "cyton":
        reference = Text("Put one ear clip on the lower SRB pin.")
        return Instructions("cyton", (reference, _BIAS, _LEADS), words)
    return None


class RadioSearches:
    """The searches for a Cyton's radio channel during one visit to the headset's screen.

    They start by themselves only on a device at which no headset has ever worked. Elsewhere a
    silent headset is most likely off, and a search could find only a neighbour's.
    """

    def __init__(self, state: DeviceState) -> None:
        self._state = state
        is_new = not (state.in_use or state.settings.amplifier.channels)
        self._waits = list(_SEARCH_AFTER_SECONDS) if is_new else []
        self._silent_since = state.senses.now
        self._is_open = False  # there has been a search, and it is neither kept nor undone

    @property
    def needs_confirming(self) -> bool:
        """Whether the dongle is on a channel that a search found, and nobody has confirmed."""
        info = self._state.senses.signal.info
        return self._is_open and info is not None and info.found_on_channel is not None

    def confirm(self) -> None:
        """Keep the channel that was found."""
        self._end(keep=True)

    def close(self) -> None:
        """Undo any search that is unconfirmed, or still running, since it may find a neighbour."""
        self._end(keep=self._state.senses.streaming and not self.needs_confirming)

    def _end(self, keep: bool) -> None:
        if self._is_open:
            self._is_open = False
            self._state.edges.end_radio_search(self._state.settings, keep)

    @property
    def can_help(self) -> bool:
        """Whether a dongle answers, and has no board."""
        return self._state.senses.signal.fault in (BOARD_SILENT, SEVERAL_BOARDS)

    def is_due(self) -> bool:
        """Whether to search without being asked. Call it every frame."""
        senses = self._state.senses
        if senses.signal.info:
            self._waits.clear()
        if senses.signal.fault != BOARD_SILENT:
            self._silent_since = senses.now
        return bool(self._waits) and senses.now - self._silent_since > self._waits[0]

    def search(self, title: str) -> Flow[None]:
        """Search once. It has no buttons, so that nobody leaves before they are told the result."""
        state = self._state
        senses = state.senses
        scene = Notice(title, Text("Searching the radio channels…"), state.line)
        old_fault = senses.signal.fault
        start = senses.now
        self._is_open = True
        state.edges.search_radio(state.settings)
        # The old fault stands until the signal thread has taken up the search.
        while senses.signal.fault == old_fault and senses.now - start < _LONGEST_HANDOVER_SECONDS:
            yield scene
        while not (senses.signal.fault or senses.streaming):
            if senses.now - start > _LONGEST_SEARCH_SECONDS:
                break
            yield scene
        del self._waits[:1]
        self._silent_since = senses.now
