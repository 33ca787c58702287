"""A Cyton on another radio channel than its dongle, alone and on a ward with others."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from speller_bridge import SourceError
from speller_bridge.dongle_faults import BOARD_SILENT, DONGLE_SILENT, SEVERAL_BOARDS
from speller_bridge.drivers import cyton, dongle, serial_source
from speller_bridge.drivers.finder import NOT_FOUND
from speller_runtime.commands.sources import make_source
from speller_runtime.settings.sections import Settings
from tests.bridge.emulators import CytonBoard, DaisyBoard, Dongle

HOME = 1


@pytest.fixture
def radio(tmp_path, monkeypatch):
    """A dongle on channel HOME, which is the only USB serial port. A search tries few channels."""
    monkeypatch.setattr(dongle, "CHANNELS", (HOME, 7, 20))
    radio = Dongle(HOME, {}).plug_in(tmp_path / "tty")
    radio.port = SimpleNamespace(device=str(radio.link), vid=cyton.DONGLE[0], pid=cyton.DONGLE[1])
    monkeypatch.setattr(list_ports, "comports", lambda: [radio.port])
    yield radio
    radio.unplug()


def idle(kind=CytonBoard):
    board = kind()
    board.streaming = False
    return board


def searching():
    return closing(make_source(Settings(), search_radio=True))


def fault_of(source):
    with pytest.raises(SourceError) as raised:
        source.open()
    return str(raised.value)


@pytest.mark.parametrize("kind", [CytonBoard, DaisyBoard])
def test_it_is_found_past_a_neighbour_in_use_and_needs_no_second_search(radio, kind):
    radio.boards |= {7: CytonBoard(), 20: idle(kind)}
    with searching() as source:
        info = source.open()
    assert (len(info.channels), info.found_on_channel) == (kind.n_channels, 20)
    assert radio.reached == {20}
    with closing(make_source(Settings())) as source:
        assert source.open().found_on_channel is None


def test_a_neighbour_in_use_is_not_taken_and_the_dongle_is_put_back_and_spared(radio):
    radio.boards[20] = CytonBoard()
    with searching() as source:
        assert [fault_of(source) for _ in range(3)] == 3 * [BOARD_SILENT]
    assert (radio.channel, radio.reached) == (HOME, set())
    assert radio.n_flash_writes == len(dongle.CHANNELS)


def test_of_two_idle_boards_neither_is_taken(radio):
    radio.boards |= {7: idle(), 20: idle()}
    with searching() as source:
        assert [fault_of(source) for _ in range(2)] == 2 * [SEVERAL_BOARDS]
    assert (radio.channel, radio.reached) == (HOME, set())


def test_its_own_board_wins_if_it_is_switched_on_during_the_search(radio):
    def switch_on(number, packet):
        if radio.channel != HOME:
            radio.boards.setdefault(HOME, idle())
        return packet

    radio.boards[20] = idle()
    radio.tamper = switch_on
    with searching() as source:
        assert source.open().found_on_channel is None
    assert radio.reached == {HOME}


@pytest.mark.parametrize("search_radio", [False, True])
def test_a_battery_that_dies_never_starts_a_search(radio, search_radio):
    radio.boards |= {HOME: idle(), 20: idle()}
    with closing(make_source(Settings(), search_radio=search_radio)) as source:
        source.open()
        del radio.boards[HOME]
        source.close()
        assert fault_of(source) == BOARD_SILENT
    assert radio.n_flash_writes == 0


def test_a_search_that_could_not_begin_soon_is_dropped(radio, monkeypatch):
    monkeypatch.setattr(dongle, "_SEARCH_EXPIRES_SECONDS", -1)
    radio.boards[20] = idle()
    with searching() as source:
        assert fault_of(source) == BOARD_SILENT


@pytest.mark.parametrize(("product", "fault"), [(0x6015, DONGLE_SILENT), (0x6001, NOT_FOUND)])
def test_silence_is_blamed_on_the_switch_only_of_a_dongle(radio, monkeypatch, product, fault):
    monkeypatch.setattr(serial_source, "FIRST_DATA_SECONDS", 0.1)
    monkeypatch.setattr(dongle, "_REPLY_SECONDS", 0.1)
    monkeypatch.setattr(cyton, "_GREETING_SECONDS", 0.1)
    radio.at_gpio_6 = False
    radio.port.pid = product
    assert fault_of(make_source(Settings())) == fault


def test_record_searches_only_until_the_leads_are_named_and_says_so(speller, radio, tmp_path):
    radio.boards[20] = idle()
    record = ("record", "--source", "cyton", "--seconds", 0.1, "-o", tmp_path / "r.csv")
    (tmp_path / "settings.toml").write_text(f"[amplifier]\nchannels = {list('ABCDEFGH')}")
    assert "radio channel" in speller.refusal(*record, "--data", tmp_path)
    assert radio.n_flash_writes == 0
    speller.text(*record, "--data", tmp_path / "new")
    assert "found on radio channel 20" in speller.notices
