"""From a source's name to the source. Each driver is imported only if it is the one in use."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from speller_bridge import Chunk, Source, SourceError, StreamInfo
from speller_bridge.drivers.usb_ports import reserve_for_keyboard
from speller_bridge.naming import NamedSource, unused_inputs
from speller_models.errors import unknown_name
from speller_models.wording import Text
from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.settings.outside import ComputerSettings
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.system.watchdog import is_service
from speller_runtime.text.console import tell

if TYPE_CHECKING:
    from speller_bridge.drivers.dongle import ChannelSearch

KINDS = [
    "simulated",
    "replay:FILE",
    "brainflow:BOARD[:PORT]",
    "cyton[:PORT]",
    "daisy[:PORT]",
    "modulareeg[:PORT]",
    "bridge[:PORT]",
    "lsl:NAME",
]
NO_NETWORK = "The bedside service has no network, so it cannot use LSL. Choose another source."


class AbsentSource:
    """Stands in for an amplifier that the settings fail to name, so that the screen can say so."""

    def __init__(self, reason: str) -> None:
        self._reason = reason

    def open(self) -> StreamInfo:
        raise SourceError(self._reason)

    def read(self, now: float) -> Chunk | None:
        return None

    def close(self) -> None:
        pass


def keyboard_cable_of(data: Path) -> ComputerSettings:
    """The keyboard cable that a data folder has set up. A faulty outside.toml sets up none."""
    with suppress(InputError, OSError):
        if (path := DataFolder(data).outside_file()).exists():
            from speller_runtime.storage.outside_file import read_outside

            return read_outside(path, passed_over=[]).computer
    return ComputerSettings()


def keep_off_keyboard_cable(data: Path) -> None:
    """Keep every amplifier's driver off the cable's port. Call it before a source is opened."""
    reserve_for_keyboard(keyboard_cable_of(data).port)


def make_source(
    settings: Settings,
    seed: int = 0,
    strength: float = 1.0,
    search_radio: "bool | ChannelSearch" = False,
) -> Source:
    """The source that the settings name, not yet opened. With no name, any serial amplifier.

    `seed` and `strength` apply only to the simulated one. With `search_radio`, a Cyton that is
    silent is looked for once on the other radio channels. Ask for that only while a person is there
    to be told, since the board that is found could be a neighbour's. To be able to undo the
    search, pass your own.
    """
    amplifier = settings.amplifier
    kind, _, detail = amplifier.source.strip().partition(":")
    kind = kind.lower()
    if kind == "simulated" and not detail:
        from speller_runtime.simulation.brain import SimulatedBrain

        return SimulatedBrain(seed, strength)
    if kind == "replay" and detail:
        from speller_runtime.simulation.replay_source import ReplaySource

        return ReplaySource(Path(detail))
    search = None if isinstance(search_radio, bool) else search_radio
    if search_radio is True:
        from speller_bridge.drivers.dongle import ChannelSearch

        search = ChannelSearch()
    if not amplifier.source.strip():
        from speller_bridge.drivers.finder import AnyAmplifier

        return AnyAmplifier(partial(_named, settings, search))
    return _named(settings, search, kind, detail)


def source_or_absent(settings: Settings, seed: int = 0, strength: float = 1.0) -> Source:
    """As `make_source`, but faulty settings give a source whose fault goes on the screen."""
    try:
        return make_source(settings, seed, strength)
    except (*EXPLAINED, ValueError) as error:
        tell(str(error))
        return AbsentSource(
            Text("No headset is set up. Choose Settings and then Headset in the menu.")
        )


def _named(settings: Settings, search: "ChannelSearch | None", kind: str, detail: str) -> Source:
    source = _amplifier(kind, detail, settings, search)
    channels = settings.amplifier.channels
    return NamedSource(source, channels) if channels else source


def is_practice(source: str) -> bool:
    """Whether the source's EEG is simulated or replayed, and so not the patient's."""
    kind, _, detail = source.strip().lower().partition(":")
    board = detail.partition(":")[0].strip()
    made_up = kind == "brainflow" and board.startswith(("synthetic", "playback", "-1", "-3"))
    return made_up or kind in ("simulated", "replay")


def needs_bluetooth(source: str) -> bool:
    """Whether this source uses the computer's own Bluetooth, which one with a dongle does not."""
    kind, _, detail = source.strip().partition(":")
    if kind.lower() != "brainflow":
        return False
    from speller_bridge.drivers.brainflow_board import board_name
    from speller_bridge.drivers.brainflow_families import family_of

    try:
        return family_of(board_name(detail.partition(":")[0])).needs_bluetooth
    except SourceError:
        return False


def _amplifier(
    kind: str, detail: str, settings: Settings, search: "ChannelSearch | None"
) -> Source:
    amplifier = settings.amplifier
    port = detail or None
    unused = unused_inputs(amplifier.channels)
    if kind == "brainflow" and detail:
        from speller_bridge.drivers.brainflow_board import BrainFlowBoard

        board, _, port = detail.partition(":")
        return BrainFlowBoard(board, port or None, amplifier.brainflow, unused)
    if kind in ("cyton", "daisy"):
        from speller_bridge.drivers.cyton import Cyton, Daisy

        driver = Cyton if kind == "cyton" else Daisy
        return driver(port, settings.screen.photodiode, amplifier.impedance, unused, search)
    if kind == "modulareeg":
        from speller_bridge.drivers.modulareeg import ModularEEG

        return ModularEEG(port, amplifier.microvolts_per_count)
    if kind == "bridge":
        from speller_bridge.drivers.bridge import Bridge

        return Bridge(port)
    if kind == "lsl" and detail:
        from speller_bridge.drivers.lsl import LslStream

        if is_service():
            raise InputError(NO_NETWORK)
        return LslStream(detail)
    raise InputError(unknown_name("source", amplifier.source, KINDS))
