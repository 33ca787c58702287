"""The USB serial ports, and the one among them that is the keyboard cable and no amplifier.

A port's number changes between boots, and cheap adapters have no serial number. So the cable is
named by its USB vendor and product and the socket that it is in, as in 1a86:7523@1-1.3.
"""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from serial.tools.list_ports_common import ListPortInfo

# One for the whole process, since every driver on any thread must keep off that port.
_keyboard_cable = ""


def reserve_for_keyboard(name: str) -> None:
    """Keep the amplifiers' drivers off this port from now on. An empty name frees it."""
    global _keyboard_cable
    _keyboard_cable = name


def is_keyboard_cable(device: str) -> bool:
    return _is_same(device_of(_keyboard_cable), device)


def amplifier_ports() -> list["ListPortInfo"]:
    """The USB serial ports that may have an amplifier."""
    cable = device_of(_keyboard_cable)
    return [port for port in _usb_ports() if not _is_same(cable, port.device)]


def usb_port_names(except_for: tuple[int, int]) -> list[str]:
    """The names of the USB serial ports, but for those of one vendor and product."""
    return [_lasting_name(port) for port in _usb_ports() if (port.vid, port.pid) != except_for]


def device_of(name: str) -> str:
    """The device that a port's name stands for now, or an empty string if it is not plugged in.

    A name with no @, such as /dev/serial0 or COM3, is a device's own.
    """
    if "@" not in name:
        return name
    return next((port.device for port in _usb_ports() if _lasting_name(port) == name), "")


def _is_same(cable: str, device: str) -> bool:
    return bool(cable) and os.path.realpath(cable) == os.path.realpath(device)


def _usb_ports() -> list["ListPortInfo"]:
    from serial.tools import list_ports  # a speller with no serial device never needs it

    ports = [port for port in list_ports.comports() if port.vid is not None]
    return sorted(ports, key=lambda port: port.device)


def _lasting_name(port: "ListPortInfo") -> str:
    return f"{port.vid:04x}:{port.pid:04x}@{port.location or port.device}"
