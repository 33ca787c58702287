"""An amplifier is found with nothing in the settings. The list of ports is a stand-in."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from speller_bridge import SourceError
from speller_bridge.drivers.cyton import DONGLE
from speller_runtime.commands.sources import make_source
from speller_runtime.settings.sections import Settings

ARDUINO = (0x2341, 0x43)


@pytest.fixture
def ports(monkeypatch):
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    return (ports := [])


def port_of(board, usb):
    return SimpleNamespace(device=str(board.link), vid=usb[0], pid=usb[1])


@pytest.mark.parametrize(
    ("kind", "usb", "name"),
    [
        ("cyton", DONGLE, "The Cyton on"),
        ("daisy", DONGLE, "The Cyton with Daisy"),
        ("bridge", ARDUINO, "The bridge"),
        ("modulareeg", ARDUINO, "The ModularEEG"),
    ],
)
def test_each_is_found_and_is_found_again_on_another_port(ports, plugged, kind, usb, name):
    with closing(make_source(Settings())) as source:
        with pytest.raises(SourceError, match="No headset was found"):
            source.open()
        for _ in range(2):
            ports[:] = [port_of(board := plugged(kind), usb)]
            info = source.open()
            assert info.name.startswith(name) and info.name.endswith(ports[0].device)
            assert len(info.channels) == board.n_channels
            source.close()


def test_a_port_that_is_not_usb_is_left_alone(ports, plugged):
    ports.append(port_of(plugged("bridge"), (None, None)))
    with pytest.raises(SourceError, match="No headset was found"):
        make_source(Settings()).open()
