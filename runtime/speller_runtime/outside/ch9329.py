"""WCH's CH9329, a chip that takes frames on a serial port and is a USB keyboard at its other end.

A frame is 57 AB, an address, a command, the data's length, the data, and the low byte of the sum
of all those. The chip answers each with the command's top bit set, or its top two for an error.
It holds the keys of the last report until it gets another. These calls block.
"""

import errno
import time
from contextlib import suppress
from typing import NamedTuple

import serial

_BAUD = 9600  # as the chip leaves the factory
_HEAD = b"\x57\xab\x00"  # with the default address
_HEADER_BYTES = 5  # up to the data
_GET_INFO = 0x01
_KEYBOARD_REPORT = 0x02
_REPLY = 0x80
_ERROR_REPLY = 0xC0
_CAPS_LOCK_LED = 0x02

_READ_SECONDS = 0.01
_REPLY_SECONDS = 0.5
_HOLD_SECONDS = 0.15  # the longest that a key is held; Windows can repeat one after 0.25 s
_LISTENING_SECONDS = 0.1
_MOST_STRAY_BYTES = 16  # a late reply, or noise as the chip starts; any more is another device
_RELEASE_TRIES = 3
_BUSY_SECONDS = 5.0  # the search for an amplifier listens to a new port for 4 s


class NoChip(Exception):
    """The port cannot be opened, or another kind of device is on it."""


class NoAnswer(Exception):
    """The chip did not confirm a command."""


class KeyMayBeHeld(NoAnswer):
    """The chip did not confirm that it let go of a key."""


class Status(NamedTuple):
    """What the chip knows of the computer."""

    connected: bool  # the computer has accepted it as a keyboard
    caps_lock: bool


class Ch9329:
    """The chip on a serial port. Opening it proves that it is one, and releases every key.

    A device that sends unasked, as an amplifier does, is sent nothing. Any other gets six bytes
    that ask for its status, and no keyboard report unless it answers as a CH9329.
    """

    def __init__(self, device: str) -> None:
        self._port = _open(device)
        self._received = b""
        try:
            self._refuse_if_streaming()
            self.status()
            with suppress(KeyMayBeHeld):  # it refuses reports while it has no computer
                self._release()
        except BaseException:
            self.close()
            raise

    def status(self) -> Status:
        self._send(_GET_INFO, b"")
        data = self._reply(_GET_INFO, _REPLY_SECONDS)
        if data is None or len(data) < 3:
            raise NoAnswer
        _version, usb_state, leds = data[:3]
        return Status(usb_state == 1, bool(leds & _CAPS_LOCK_LED))

    def tap(self, usage: int, modifiers: int = 0, long: bool = False) -> None:
        """Press and release one key, given as its USB HID usage and the modifiers' bits.

        A press is never sent twice, since only its acknowledgement may have been lost.
        """
        confirmed = False
        try:
            self._send_report(usage, modifiers)
            pressed = self._is_acknowledged(_HOLD_SECONDS)
            if pressed and long:
                time.sleep(_HOLD_SECONDS)
            self._send_report(0, 0)
            # Replies come in order, so a press's late one comes before the release's.
            pressed = pressed or self._is_acknowledged(_HOLD_SECONDS)
            confirmed = pressed and self._is_acknowledged(_HOLD_SECONDS)
        finally:
            if not confirmed:
                self._release()
        if not confirmed:
            raise NoAnswer

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _refuse_if_streaming(self) -> None:
        deadline = time.perf_counter() + _LISTENING_SECONDS
        while time.perf_counter() < deadline:
            self._read()
            if len(self._received) > _MOST_STRAY_BYTES:
                raise NoChip

    def _release(self) -> None:
        for _ in range(_RELEASE_TRIES):
            with suppress(NoAnswer):
                self._send_report(0, 0)
                if self._is_acknowledged(_HOLD_SECONDS):
                    return
        raise KeyMayBeHeld

    def _send_report(self, usage: int, modifiers: int) -> None:
        self._send(_KEYBOARD_REPORT, bytes([modifiers, 0, usage, 0, 0, 0, 0, 0]))

    def _is_acknowledged(self, seconds: float) -> bool:
        return self._reply(_KEYBOARD_REPORT, seconds) == b"\x00"

    def _send(self, command: int, data: bytes) -> None:
        frame = _HEAD + bytes([command, len(data)]) + data
        try:
            self._port.write(frame + bytes([sum(frame) % 256]))
        except OSError as error:
            raise NoAnswer from error

    def _reply(self, command: int, seconds: float) -> bytes | None:
        """The data of the next reply to `command`. None if it is an error, or none comes."""
        deadline = time.perf_counter() + seconds
        while True:
            # Judged before reading, so that a thread that was held up still sees what has come.
            is_last_look = time.perf_counter() > deadline
            self._read()
            while frame := self._take_frame():
                kind, data = frame
                if kind == command | _REPLY:
                    return data
                if kind == command | _ERROR_REPLY:
                    return None
            if is_last_look:
                return None

    def _take_frame(self) -> tuple[int, bytes] | None:
        """Remove the first whole frame from what was received, and return its command and data."""
        received = self._received
        start = received.find(_HEAD)
        while 0 <= start <= len(received) - _HEADER_BYTES:
            command, length = received[start + len(_HEAD) : start + _HEADER_BYTES]
            end = start + _HEADER_BYTES + length
            if end < len(received) and sum(received[start:end]) % 256 == received[end]:
                self._received = received[end + 1 :]
                return command, received[start + _HEADER_BYTES : end]
            start = received.find(_HEAD, start + 1)
        return None

    def _read(self) -> None:
        """Take what has come, waiting a moment if nothing has."""
        try:
            self._received += self._port.read(self._port.in_waiting or 1)
        except OSError as error:
            raise NoAnswer from error


def _open(device: str) -> serial.Serial:
    deadline = time.perf_counter() + _BUSY_SECONDS
    while True:
        try:
            return serial.Serial(
                device, _BAUD, timeout=_READ_SECONDS, write_timeout=_REPLY_SECONDS, exclusive=True
            )
        except (OSError, ValueError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise PermissionError(device) from error
            if code not in (errno.EAGAIN, errno.EBUSY) or time.perf_counter() > deadline:
                raise NoChip from error
        time.sleep(0.1)
