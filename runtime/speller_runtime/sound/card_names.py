"""Linux's sound cards, under names that survive replugging and a reboot."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_CARDS = Path("/proc/asound")


class Card(NamedTuple):
    """An ALSA sound card that can play."""

    number: int
    name: str  # ALSA's. Between two USB cards, it depends on which was plugged in first
    is_usb: bool
    model: str  # a USB card's product and its identifier, or else the same as `name`
    port: str = ""  # the USB socket
    device: int = 0  # the first of its devices that plays

    @property
    def model_and_port(self) -> str:
        return f"{self.model} at {self.port}"

    def is_called(self, name: str) -> bool:
        return name in (self.model, self.model_and_port)


def lasting_name(card: Card, plugged: Sequence[Card]) -> str:
    """The card's name for the settings. Only two of one model are told apart by their sockets."""
    is_alone = sum(other.model == card.model for other in plugged) <= 1
    return card.model if is_alone else card.model_and_port


def plugged_cards() -> list[Card]:
    """The cards that can play, which a microphone cannot."""
    cards = []
    for folder in sorted(_CARDS.glob("card[0-9]*")):
        with suppress(OSError):  # it was pulled out just now
            if devices := [int(pcm.name[3:-1]) for pcm in folder.glob("pcm*p")]:
                cards.append(_card_in(folder)._replace(device=min(devices)))
    return cards


def _card_in(folder: Path) -> Card:
    number = int(folder.name[4:])
    name = _read(folder / "id")
    if not (folder / "usbid").exists():
        return Card(number, name, is_usb=False, model=name)
    # As in:  1 [Device  ]: USB-Audio - USB Audio Device
    #                       C-Media USB Audio Device at usb-0000:01:00.0-1.3, full speed
    entry = rf"^ *{number} \[.*?\]: .*? - (.*)\n(?:.* at (usb-[^,\s]*))?"
    found = re.search(entry, _read(_CARDS / "cards"), re.MULTILINE)
    product, port = found.groups("") if found else ("USB", "")
    model = f"{product.strip()} ({_read(folder / 'usbid')})"
    return Card(number, name, is_usb=True, model=model, port=port)


def _read(path: Path) -> str:
    return path.read_text(errors="replace").strip()
