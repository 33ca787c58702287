"""Finding and opening a serial port, with a remedy for each way that fails."""

import errno
import time
from collections.abc import Callable
from contextlib import suppress

import serial

from speller_bridge.drivers.usb_ports import amplifier_ports, is_keyboard_cable
from speller_bridge.source import SourceError

UsbId = tuple[int, int]  # vendor, product
_READ_SIZE = 1 << 16


def find_port(amplifier: str, usb_id: UsbId | None = None) -> str:
    """The one USB serial port that could be this amplifier."""
    names = [port.device for port in amplifier_ports() if usb_id in (None, (port.vid, port.pid))]
    if not names:
        raise SourceError(f"The {amplifier} is not plugged in. Check its USB cable or dongle.")
    if len(names) > 1:
        raise SourceError(
            f"The {amplifier} could be on any of {', '.join(names)}. "
            "Unplug the others, or name its port after a colon in the source."
        )
    return str(names[0])


class SerialPort:
    """A serial port, opened exclusively. Reads never block, and faults raise SourceError."""

    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        if is_keyboard_cable(name):
            raise SourceError(
                f"{name} is set up as the keyboard cable. "
                "Plug the amplifier into another socket, or correct the port's name."
            )
        try:
            self._port = serial.Serial(name, baud, timeout=0, write_timeout=1, exclusive=True)
        except (OSError, ValueError) as error:
            raise SourceError(_explain(name, error)) from error
        # Otherwise an FTDI adapter holds bytes for 16 ms. Only Linux, and a real port, can do it.
        with suppress(AttributeError, NotImplementedError, OSError, ValueError):
            self._port.set_low_latency_mode(True)

    def read(self) -> bytes:
        try:
            return self._port.read(_READ_SIZE)
        except OSError as error:
            raise self._unplugged() from error

    def write(self, command: bytes) -> None:
        try:
            self._port.write(command)
        except OSError as error:
            raise self._unplugged() from error

    def read_until(self, enough: Callable[[bytes], object], seconds: float) -> bytes:
        """Read until `enough` accepts all that has come, or `seconds` have passed."""
        received = b""
        deadline = time.perf_counter() + seconds
        while not enough(received) and time.perf_counter() < deadline:
            time.sleep(0.01)
            received += self.read()
        return received

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _unplugged(self) -> SourceError:
        return SourceError(f"The amplifier on {self.name} was unplugged. Plug it in again.")


def _explain(name: str, error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)  # Windows gives only the text
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        others = ", ".join(port.device for port in amplifier_ports())
        found = f" Ports found: {others}." if others else ""
        return f"There is no port {name}. Plug the amplifier in, or correct the port's name.{found}"
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"The port {name} is busy. Close the other program or speller that is using it."
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"This user is not permitted to open {name}. "
            "Run `sudo usermod -aG dialout $USER`, then log in again."
        )
    return f"{name} cannot be opened as a serial port ({text}). Check the port's name."
