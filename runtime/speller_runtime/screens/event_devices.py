"""Linux's input devices, read directly (evdev). SDL cannot tell which device a key came from."""

import os
import struct
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

NODES = Path("/dev/input")
DESCRIPTIONS = Path("/sys/class/input")
# From linux/input.h and linux/input-event-codes.h.
_EVENT = struct.Struct("llHHi")  # seconds, microseconds, type, code, value
_SYN, _KEY = 0, 1
_DROPPED = 3  # the kernel's queue overflowed
_REPEAT = 2
_X_AXIS = 0
_SET_CLOCK, _MONOTONIC = 0x400445A0, 1  # on Linux, that is the clock of time.perf_counter
_GRAB = 0x40044590
_GET_KEYS, _KEY_BYTES = 0x80604518, 0x60
_DIGITS_A_WORD = 2 * struct.calcsize("l")  # of a bitmap in sysfs, which is in hexadecimal


class KeyChange(NamedTuple):
    """A key or a button that went down or up."""

    time: float  # the kernel's, so that a slow frame does not delay it
    code: int
    is_down: bool


class DeviceInfo(NamedTuple):
    """What an input device says of itself. One USB plug may bring several such devices."""

    node: Path
    identity: str  # its maker's and product's numbers, and its name
    port: str  # the USB socket that it is in, or empty
    codes: frozenset[int]  # of its keys and buttons
    is_absolute: bool  # it gives a place and not a movement, as a touch screen does


def device_infos() -> list[DeviceInfo]:
    """The devices that are plugged in. None is opened."""
    infos = []
    with suppress(FileNotFoundError), os.scandir(DESCRIPTIONS) as entries:
        for entry in entries:
            if entry.name.startswith("event"):
                with suppress(OSError):  # it has just been pulled out
                    infos.append(_read_info(entry.path, entry.inode()))
    return sorted(infos)


@lru_cache
def _read_info(folder: str, inode: int) -> DeviceInfo:
    """A device's description. It is cached, since reading them all could make a frame late.

    A device that takes over another's folder has a new `inode`.
    """

    def words(part: str) -> list[str]:
        return Path(folder, "device", part).read_text(errors="replace").split()

    def capabilities(kind: str) -> frozenset[int]:
        digits = (word.zfill(_DIGITS_A_WORD) for word in words(f"capabilities/{kind}"))
        return frozenset(_set_bits(int("".join(digits), 16)))

    numbers = ":".join(words("id/vendor") + words("id/product"))
    port = "".join(words("phys")).partition("/")[0]
    return DeviceInfo(
        NODES / Path(folder).name,
        " ".join([numbers, *words("name")]),
        port if port.startswith("usb") else "",
        capabilities("key"),
        _X_AXIS in capabilities("abs") - capabilities("rel"),
    )


def _set_bits(bits: int) -> set[int]:
    return {place for place in range(bits.bit_length()) if bits >> place & 1}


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
            has_overflowed = (kind, code) == (_SYN, _DROPPED)
            if kind == _KEY and value != _REPEAT:
                down = self.down | {code} if value else self.down - {code}
            elif has_overflowed:
                down = self._keys_down()
            else:
                continue
            time = seconds + microseconds / 1e6
            changes += [KeyChange(time, each, each in down) for each in sorted(down ^ self.down)]
            self.down = down
            if has_overflowed:  # the remaining events are older than the state just read
                break
        return changes

    def close(self) -> None:
        os.close(self._file)

    def _keys_down(self) -> set[int]:
        return _set_bits(int.from_bytes(self._control(_GET_KEYS, bytes(_KEY_BYTES)), "little"))

    def _control(self, request: int, argument: bytes | int) -> bytes:
        import fcntl  # here, since Windows has none

        answer = fcntl.ioctl(self._file, request, argument)
        return answer if isinstance(answer, bytes) else b""
