"""Facts about BrainFlow's boards that are in its source code but not in its board descriptions."""

from enum import Enum, auto
from fnmatch import fnmatchcase
from typing import NamedTuple


class Transport(Enum):
    """How a board is connected to the computer."""

    WIRE = auto()  # USB, a dongle, or nothing at all
    SPI = auto()
    BLE = auto()
    CLASSIC_BLUETOOTH = auto()
    NETWORK = auto()


class Numbering(NamedTuple):
    """How a board numbers its packets."""

    period: int  # packets, before the numbers wrap round
    n_samples: int = 1  # in a packet
    step: int = 1  # from one packet's number to the next


class Family(NamedTuple):
    """The properties that a group of similar boards share."""

    transport: Transport = Transport.WIRE
    numbering: Numbering | None = None  # None unless the board itself counts its EEG packets
    microvolts: float = 1.0  # per BrainFlow unit; negative if the wiring inverts the EEG
    library: str | None = None  # an extra shared library that BrainFlow loads for it on Linux
    pc_only: bool = False  # its maker gives that library only as an x86 binary

    @property
    def needs_bluetooth(self) -> bool:
        return self.transport in (Transport.BLE, Transport.CLASSIC_BLUETOOTH)


_BYTE = Numbering(256)
_WORD = Numbering(1 << 32)
_MUSE = Numbering(1 << 16, n_samples=12)
_GANGLION = Numbering(100, n_samples=2)
_BLE = Family(Transport.BLE, library="libsimpleble-c.so")
_CLASSIC = Family(Transport.CLASSIC_BLUETOOTH, library="libBrainFlowBluetooth.so")

# Each key is a list of glob patterns. The first that matches a board's name applies.
_FAMILIES = {
    "cyton": Family(numbering=_BYTE, microvolts=-1),
    "cyton_daisy": Family(numbering=Numbering(128, step=2), microvolts=-1),
    "cyton*_wifi": Family(Transport.NETWORK, microvolts=-1),
    "synthetic freeeeg* ironbci_32 neuropawn_*": Family(numbering=_BYTE),
    "ganglion": Family(numbering=_GANGLION),
    "ganglion_native": _BLE._replace(numbering=_GANGLION),
    "muse_*_bled": Family(numbering=_MUSE),
    "muse_2016 muse_2 muse_s": _BLE._replace(numbering=_MUSE),
    "muse_s_athena brainalive aavaa_*": _BLE,
    "explore_* enophone": _CLASSIC,
    "synchroni_* ob?000_*": Family(Transport.BLE),
    "unicorn": Family(Transport.CLASSIC_BLUETOOTH, _WORD, library="libunicorn.so", pc_only=True),
    "ant_neuro_*": Family(numbering=_WORD, microvolts=1e6, library="libeego-SDK.so", pc_only=True),
    "pieeg": Family(Transport.SPI),
    "biolistener": Family(Transport.NETWORK, _WORD),
    "*_wifi notion_* crown galea emotibit streaming": Family(Transport.NETWORK),
}


def family_of(board: str) -> Family:
    for patterns, family in _FAMILIES.items():
        if any(fnmatchcase(board, pattern) for pattern in patterns.split()):
            return family
    return Family()
