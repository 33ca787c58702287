"""Any board that BrainFlow drives. Importing this module loads BrainFlow."""

import difflib
import math
import platform
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

from brainflow import board_shim
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes

from speller_bridge.drivers.brainflow_families import Transport, family_of
from speller_bridge.drivers.brainflow_obstacles import explain_unsupported, find_obstacle, spi_fault
from speller_bridge.drivers.counting import PacketCounter
from speller_bridge.drivers.cyton import DONGLE, RAIL, power_down_command
from speller_bridge.drivers.serial_port import SerialPort, find_port
from speller_bridge.source import Chunk, SourceError, StreamInfo, numbered_channels

_BOARDS: dict[str, int] = {
    board.name.lower().replace("_board", ""): board.value for board in board_shim.BoardIds
}
del _BOARDS["no"]
_CYTONS = ("cyton", "cyton_daisy")


class BrainFlowBoard:
    """A `Source` for a BrainFlow board, given by its name or number.

    `connection` holds fields of `BrainFlowInputParams`. `unused` lists the inputs, from 0, that a
    Cyton should power down.
    """

    def __init__(
        self,
        board: str,
        port: str | None = None,
        connection: Mapping[str, str | int] | None = None,
        unused: Collection[int] = (),
    ) -> None:
        self._name = board_name(board)
        self._family = family_of(self._name)
        self._port = port
        self._unused = unused
        self._connection = _checked_connection(connection or {})
        self._board: Any = None
        self._counter: PacketCounter | None = None
        self._last_read = math.inf
        self._drop_first_sample = False

    def open(self) -> StreamInfo:
        libraries = Path(str(files("brainflow")), "lib")
        if obstacle := find_obstacle(self._name, self._family, libraries):
            raise SourceError(obstacle)
        _load_library()
        parameters = self._parameters()
        is_device_file = parameters.serial_port.startswith("/")
        self._device = Path(parameters.serial_port) if is_device_file else None
        try:
            self._board = board_shim.BoardShim(_BOARDS[self._name], parameters)
            origin = self._board.get_board_id()  # differs where BrainFlow relays another board
            description = self._board.get_board_descr(origin)
            if "eeg_channels" not in description:
                raise SourceError(f"BrainFlow's {self._name} has no EEG. Choose another board.")
            self._board.prepare_session()
            if self._unused and self._name.startswith("cyton"):
                self._board.config_board(power_down_command(self._unused).decode())
            self._board.start_stream()
        except BrainFlowError as error:
            self.close()
            raise SourceError(self._explain(error, parameters.serial_port)) from error
        return self._describe(board_name(str(origin)), description)

    def read(self, now: float) -> Chunk | None:
        try:
            data = self._board.get_board_data()
        except BrainFlowError as error:
            raise SourceError(f"The {self._name} stopped. Switch it off and on.") from error
        last_read = self._last_read
        self._last_read = now
        if not data.shape[1]:
            # BrainFlow says nothing when a port vanishes, and spins a core until it is released.
            if self._device and not self._device.exists():
                raise SourceError(f"The {self._name} was unplugged. Plug it in again.")
            return None
        arrived = self._arrival(data[self._time_row, -1], last_read)
        if self._drop_first_sample:
            data = data[:, 1:]
            self._drop_first_sample = False
        microvolts = data[self._rows].T * self._scale
        if self._counter:
            microvolts = self._counter.place(data[self._counter_row], microvolts)
        return Chunk(microvolts, arrived=arrived) if len(microvolts) else None

    def close(self) -> None:
        if self._board is not None:
            with suppress(BrainFlowError):
                self._board.release_session()
        self._board = None

    def _parameters(self) -> Any:
        parameters = board_shim.BrainFlowInputParams()
        vars(parameters).update(self._connection)
        parameters.serial_port = self._port or parameters.serial_port
        if self._name in _CYTONS and not parameters.serial_port:
            parameters.serial_port = find_port("Cyton", DONGLE)
        if parameters.serial_port and self._family.transport is not Transport.SPI:
            # Try the port first, because BrainFlow does not say why one fails to open.
            SerialPort(parameters.serial_port, 115_200).close()
        return parameters

    def _explain(self, error: BrainFlowError, port: str) -> str:
        if error.exit_code == BrainFlowExitCodes.UNSUPPORTED_BOARD_ERROR:
            return explain_unsupported(self._name, self._family)
        if self._family.transport is Transport.SPI and (fault := spi_fault(self._name, port)):
            return fault
        return (
            f"BrainFlow cannot start {self._name} ({error}). Check that it is switched on, "
            "and its connection under [amplifier.brainflow] in the settings."
        )

    def _arrival(self, timestamp: float, last_read: float) -> float:
        """Convert BrainFlow's wall-clock timestamp to `time.perf_counter`.

        The present time is used instead if the wall clock has stepped, or if the timestamp may come
        from the board's own clock.
        """
        age = time.time() - timestamp
        now = time.perf_counter()  # read second, so that a delay never makes it early
        believable = 0 <= age <= now - last_read and self._family.transport is not Transport.NETWORK
        return now - age if believable else now

    def _describe(self, origin: str, description: dict[str, Any]) -> StreamInfo:
        family = family_of(origin)
        rate = description["sampling_rate"]
        self._rows = description["eeg_channels"]
        self._scale = family.microvolts
        self._counter_row = description.get("package_num_channel")
        self._time_row = description["timestamp_channel"]
        self._last_read = math.inf
        self._drop_first_sample = (
            origin == "cyton_daisy"
        )  # a Daisy's first sample is only half filled
        numbering = family.numbering
        self._counter = PacketCounter(numbering, rate) if numbering else None
        return StreamInfo(
            f"brainflow:{self._name}",
            _channel_names(_BOARDS[self._name], description),
            rate,
            RAIL if origin in _CYTONS else None,
            numbering.period * numbering.n_samples if numbering else None,
            turned_upright=family.microvolts < 0,
        )


def board_descriptions(only: str | None = None) -> dict[str, dict[str, Any]]:
    """BrainFlow's description of each board that has EEG, by name.

    Each has its channels' `names` added. It connects to nothing.
    """
    _load_library()
    descriptions = {}
    for name in [board_name(only)] if only else _BOARDS:
        with suppress(BrainFlowError):
            description = board_shim.BoardShim.get_board_descr(_BOARDS[name])
            if "eeg_channels" in description:
                descriptions[name] = description | {
                    "names": _channel_names(_BOARDS[name], description)
                }
    return descriptions


def _channel_names(board: int, description: dict[str, Any]) -> tuple[str, ...]:
    names = description.get("eeg_names", "").split(",")
    n_channels = len(description["eeg_channels"])
    # A Cyton's leads can be placed anywhere, so BrainFlow's names for them mean nothing.
    known = (
        len(names) == n_channels
        and all(names)
        and "cyton" not in board_shim.BoardIds(board).name.lower()
    )
    return tuple(names) if known else numbered_channels(n_channels)


def board_name(text: str) -> str:
    """The canonical name of a board given by name or number. Raises SourceError."""
    wanted = text.strip().lower().replace("-", "_").replace("_board", "")
    for name, number in _BOARDS.items():
        if wanted == name or text.strip() == str(number):
            return name
    close = difflib.get_close_matches(wanted, _BOARDS, n=3)
    hint = f"Did you mean {' or '.join(close)}?" if close else f"It has: {', '.join(_BOARDS)}."
    raise SourceError(f"BrainFlow has no board called {text!r}. {hint}")


def _checked_connection(connection: Mapping[str, str | int]) -> dict[str, str | int]:
    defaults = vars(board_shim.BrainFlowInputParams())
    checked = dict(connection)
    for name, value in connection.items():
        if name not in defaults:
            raise SourceError(
                f"BrainFlow has no connection setting {name!r}. It has: {', '.join(defaults)}."
            )
        if name == "master_board":
            checked[name] = _BOARDS[board_name(str(value))]
        elif type(value) is not type(defaults[name]):
            kind = "text in quotes" if isinstance(defaults[name], str) else "a whole number"
            raise SourceError(f"BrainFlow's setting {name} must be {kind}, not {value!r}.")
    return checked


def _load_library() -> None:
    # Its own search for the library needs pkg_resources, which current setuptools lacks.
    board_shim.files = lambda _: files("brainflow")
    try:
        board_shim.BoardShim.disable_board_logger()
    except OSError as error:
        raise SourceError(
            f"BrainFlow's libraries do not load on this {platform.machine()} computer. Build them "
            "with scripts/set-up-pi --brainflow, or use a source that does "
            "without them: cyton, daisy, modulareeg or bridge."
        ) from error
