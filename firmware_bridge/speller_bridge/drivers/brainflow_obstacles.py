"""Why a BrainFlow board cannot work on this computer, which BrainFlow itself never says."""

import ctypes
import os
import platform
import socket
from pathlib import Path

from speller_bridge.drivers.brainflow_families import Family, Transport

_ADAPTERS = Path("/sys/class/bluetooth")
_SYSTEM_BUS = Path("/run/dbus/system_bus_socket")
_AF_BLUETOOTH, _RFCOMM = 31, 3  # Linux's numbers; not every Python is built with their names
_PIEEG_SPI = "/dev/spidev0.0"
_PIEEG_GPIO = "/dev/gpiochip0"
_ANOTHER = "Use it on a laptop, or choose another headset."
_BUILD = "Run scripts/set-up-pi --brainflow."


def find_obstacle(name: str, family: Family, libraries: Path) -> str | None:
    """The message saying why the board cannot work here, or None.

    Call it before starting the board. It connects to nothing.
    """
    if platform.system() != "Linux":
        return None
    if family.pc_only and platform.machine() != "x86_64":
        return f"The {name}'s maker has no library for this computer's processor. {_ANOTHER}"
    if family.transport is Transport.NETWORK and not _may_open(socket.AF_INET):
        return f"The {name} needs a network, and the bedside speller has none. {_ANOTHER}"
    if family.library and (fault := _library_fault(name, family, libraries / family.library)):
        return fault
    return _bluetooth_fault(name, family.transport) if family.needs_bluetooth else None


def explain_unsupported(name: str, family: Family) -> str:
    """The message for BrainFlow's UNSUPPORTED_BOARD_ERROR."""
    if family.transport is Transport.SPI:
        return f"The {name} needs a Raspberry Pi, and BrainFlow built for it. {_BUILD}"
    return f"BrainFlow cannot drive the {name} on {platform.system()}. Choose another headset."


def spi_fault(name: str, port: str) -> str | None:
    """The message saying why a PiEEG's SPI or GPIO device cannot be opened, or None."""
    for device in (port or _PIEEG_SPI, _PIEEG_GPIO):
        if not Path(device).exists():
            return f"The {name} needs {device}. Switch SPI on with `sudo raspi-config`."
        if not os.access(device, os.R_OK | os.W_OK):
            return f"The speller may not open {device}. Add its user to the groups spi and gpio."
    return None


def _library_fault(name: str, family: Family, library: Path) -> str | None:
    try:
        ctypes.CDLL(str(library))
    except OSError as error:
        if not str(error).startswith(str(library)):  # the error then names a missing dependency
            lacking = str(error).partition(":")[0]
            return f"The {name} needs {lacking}, which this computer lacks. Install it."
        if family.pc_only:
            return f"BrainFlow's {library.name} is missing or damaged. Install brainflow again."
        return f"The {name} needs Bluetooth, which is not built into this speller. {_BUILD}"
    return None


def _bluetooth_fault(name: str, transport: Transport) -> str | None:
    if not any(_ADAPTERS.glob("hci*")):
        return f"The {name} needs Bluetooth, and this computer has none. Plug in an adapter."
    if transport is Transport.BLE:
        reachable = "DBUS_SYSTEM_BUS_ADDRESS" in os.environ or os.access(_SYSTEM_BUS, os.W_OK)
    else:
        reachable = _may_open(_AF_BLUETOOTH, _RFCOMM)
    if not reachable:
        return "The speller is not allowed to use Bluetooth yet. Run `sudo speller install`."
    radios = [state.read_text().strip() for state in _ADAPTERS.glob("hci*/rfkill*/state")]
    if radios and "1" not in radios:
        return "Bluetooth is switched off on this computer. Run `sudo rfkill unblock bluetooth`."
    return None


def _may_open(address_family: int, protocol: int = 0) -> bool:
    """Whether a socket of this kind can be created.

    The service's sandbox refuses even to make a socket of a kind that it does not allow.
    """
    try:
        socket.socket(address_family, socket.SOCK_STREAM, protocol).close()
    except OSError:
        return False
    return True
