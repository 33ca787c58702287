"""Linux's input devices, read directly (evdev). SDL cannot tell which device a key came from."""

import os
import struct
from pathlib import Path
from typing import NamedTuple

NODES = Path("/dev/input")
DESCRIPTIONS = Path("/sys/class/input")
# From linux/input.h and linux/input-event-codes.h.
_EVENT = struct.Struct("llHHi")  # seconds, microseconds, type, code, value
_SYN, _KEY = 0, 1
_DROPPED = 3  # the kernel's queue overflowed
_REPEAT = 2
_SET_CLOCK, _MONOTONIC = 0x400445A0, 1  # on Linux, that is the clock of time.perf_counter
_GRAB = 0x40044590
_GET_KEYS, _KEY_BYTES = 0x80604518, 0x60


class KeyChange(NamedTuple):
    """A key or a button that went down or up."""

    time: float  # the kernel's, so that a slow frame does not delay it
    code: int
    is_down: bool


class DeviceInfo(NamedTuple):
    """What an input device says of itself. Reading it opens nothing."""

    node: Path
    identity: str  # its maker's and product's numbers, and its name
    port: str
    has_axes: bool  # absolute ones, as a touch screen and a joystick have


def device_infos() -> list[DeviceInfo]:
    infos = []
    for folder in sorted(DESCRIPTIONS.glob("event*")):
        try:
            vendor, product, name, port, axes = (
                " ".join((folder / "device" / part).read_text(errors="replace").split())
                for part in ("id/vendor", "id/product", "name", "phys", "capabilities/abs")
            )
        except OSError:  # it has just been pulled out
            continue
        identity = f"{vendor}:{product} {name}"
        infos.append(DeviceInfo(NODES / folder.name, identity, port, axes != "0"))
    return infos


class EventDevice:
    """An open input device. Its methods raise OSError, as they do once it is unplugged."""

    def __init__(self, info: DeviceInfo, exclusive: bool) -> None:
        """With `exclusive`, no other reader gets its events, not even SDL."""
        self.info = info
        self._file = os.open(info.node, os.O_RDONLY | os.O_NONBLOCK | os.O_CLOEXEC)
        try:
            self._control(_SET_CLOCK, struct.pack("i", _MONOTONIC))
            if exclusive:
                self._control(_GRAB, 1)
            self.down = self._keys_down()
        except OSError:
            self.close()
            raise

    def read(self) -> list[KeyChange]:
        """The changes since the last call. It does not wait."""
        try:
            content = os.read(self._file, 256 * _EVENT.size)
        except BlockingIOError:
            return []
        changes = []
        for seconds, microseconds, kind, code, value in _EVENT.iter_unpack(content):
            if kind == _KEY and value != _REPEAT:
                down = self.down | {code} if value else self.down - {code}
            elif (kind, code) == (_SYN, _DROPPED):
                down = self._keys_down()
            else:
                continue
            time = seconds + microseconds / 1e6
            changes += [KeyChange(time, each, each in down) for each in sorted(down ^ self.down)]
            self.down = down
        return changes

    def close(self) -> None:
        os.close(self._file)

    def _keys_down(self) -> set[int]:
        bits = int.from_bytes(self._control(_GET_KEYS, bytes(_KEY_BYTES)), "little")
        return {code for code in range(8 * _KEY_BYTES) if bits >> code & 1}

    def _control(self, request: int, argument: bytes | int) -> bytes:
        import fcntl  # here, since Windows has none

        answer = fcntl.ioctl(self._file, request, argument)
        return answer if isinstance(answer, bytes) else b""
