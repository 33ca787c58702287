"""Any board that BrainFlow drives. Importing this module loads BrainFlow."""

import difflib
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from brainflow import board_shim
from brainflow.exit_codes import BrainFlowError

from speller_bridge.drivers.counting import SampleCounter
from speller_bridge.drivers.cyton import DONGLE, RAIL
from speller_bridge.drivers.serial_port import SerialPort, find_port
from speller_bridge.source import Chunk, SourceError, StreamInfo, numbered_channels

_BOARDS: dict[str, int] = {
    board.name.lower().replace("_board", ""): board.value for board in board_shim.BoardIds
}
del _BOARDS["no"]
_CYTONS = (_BOARDS["cyton"], _BOARDS["cyton_daisy"])
# Boards whose 8-bit package number is known to count samples, and its step.
_COUNTER_STEPS = {"synthetic": 1, "cyton": 1, "cyton_daisy": 2, "freeeeg32": 1}


class BrainFlowBoard:
    def __init__(
        self, board: str, port: str | None = None, connection: Mapping[str, str | int] | None = None
    ) -> None:
        self._name = board_name(board)
        self._id = _BOARDS[self._name]
        self._port = port
        self._connection = _checked(connection or {})
        self._board: Any = None
        self._last_counter = -1

    def open(self) -> StreamInfo:
        _load_library()
        parameters = board_shim.BrainFlowInputParams()
        vars(parameters).update(self._connection)
        parameters.serial_port = self._port or parameters.serial_port
        if self._id in _CYTONS and not parameters.serial_port:
            parameters.serial_port = find_port("Cyton", DONGLE)
        if parameters.serial_port:  # BrainFlow does not say why a port will not open
            SerialPort(parameters.serial_port, 115_200).close()
        self._device = Path(parameters.serial_port) if parameters.serial_port[:1] == "/" else None
        try:
            self._board = board_shim.BoardShim(self._id, parameters)
            description = self._board.get_board_descr(self._board.get_board_id())
            if "eeg_channels" not in description:
                raise SourceError(f"BrainFlow's {self._name} has no EEG. Choose another board.")
            self._board.prepare_session()
            self._board.start_stream()
        except BrainFlowError as error:
            self.close()
            raise SourceError(
                f"BrainFlow cannot start {self._name} ({error}). Check that it is switched on, "
                "and its connection under [amplifier.brainflow] in the settings."
            ) from error
        return self._describe(description)

    def read(self, now: float) -> Chunk | None:
        try:
            data = self._board.get_board_data()
        except BrainFlowError as error:
            raise SourceError(f"The {self._name} stopped. Switch it off and on.") from error
        if not data.shape[1]:
            # BrainFlow says nothing when a port vanishes, and spins a core until it is released.
            if self._device and not self._device.exists():
                raise SourceError(f"The {self._name} was unplugged. Plug it in again.")
            return None
        if self._name not in _COUNTER_STEPS:
            return Chunk(data[self._rows].T)
        counters = data[self._counter_row].astype(int) // _COUNTER_STEPS[self._name]
        fresh = np.diff(counters, prepend=self._last_counter) != 0
        if self._last_counter < 0 and self._name == "cyton_daisy":
            fresh[0] = False  # half of its first sample was never filled in
        self._last_counter = counters[-1]
        if not fresh.any():
            return None
        return self._counter.place(counters[fresh].tolist(), data[self._rows].T[fresh])

    def close(self) -> None:
        if self._board is not None:
            with suppress(BrainFlowError):
                self._board.release_session()
        self._board = None

    def _describe(self, description: dict[str, Any]) -> StreamInfo:
        self._rows = description["eeg_channels"]
        self._counter_row = description.get("package_num_channel")
        period = 256 // _COUNTER_STEPS[self._name] if self._name in _COUNTER_STEPS else None
        self._counter, self._last_counter = SampleCounter(period or 1), -1
        names = _channel_names(self._id, description)
        rail = RAIL if self._id in _CYTONS else None
        return StreamInfo(
            f"brainflow:{self._name}", names, description["sampling_rate"], rail, period
        )


def board_descriptions(only: str | None = None) -> dict[str, dict[str, Any]]:
    """Of the boards that have EEG, with their channels' `names`. It connects to nothing."""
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
    names, n_channels = (
        description.get("eeg_names", "").split(","),
        len(description["eeg_channels"]),
    )
    # A Cyton's leads go wherever they are put, whatever BrainFlow calls them.
    known = (
        len(names) == n_channels
        and all(names)
        and "cyton" not in board_shim.BoardIds(board).name.lower()
    )
    return tuple(names) if known else numbered_channels(n_channels)


def board_name(text: str) -> str:
    wanted = text.strip().lower().replace("-", "_").replace("_board", "")
    for name, number in _BOARDS.items():
        if wanted == name or text.strip() == str(number):
            return name
    close = difflib.get_close_matches(wanted, _BOARDS, n=3)
    hint = f"Did you mean {' or '.join(close)}?" if close else f"It has: {', '.join(_BOARDS)}."
    raise SourceError(f"BrainFlow has no board called {text!r}. {hint}")


def _checked(connection: Mapping[str, str | int]) -> dict[str, str | int]:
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
            "with scripts/build-brainflow from the speller's source, or use a source that does "
            "without them: cyton, daisy, modulareeg or bridge."
        ) from error
