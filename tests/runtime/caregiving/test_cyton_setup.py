"""The headset's screen for a Cyton, and when its radio channel is searched for."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from speller_bridge.dongle_faults import BOARD_SILENT, DONGLE_FAULTS, DONGLE_SILENT, SEVERAL_BOARDS
from speller_bridge.drivers import cyton, dongle
from speller_models.wording import Text
from speller_runtime.caregiving.cyton_setup import MAY_BE_A_NEIGHBOURS
from speller_runtime.commands.radio_search import HOME_FILE
from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.senses import Signal
from tests.bridge.emulators import CytonBoard, Dongle
from tests.rigs.bedside import Ward
from tests.rigs.cyton_ward import CytonWard


@pytest.fixture
def new(tmp_path):
    with closing(CytonWard(tmp_path / "new")) as ward:
        ward.touch("English")
        yield ward


def test_a_new_device_finds_the_channel_by_itself_and_says_so_until_that_is_answered(new):
    new.board_channel = 20
    new.wait(25)
    assert new.searches == []  # the family is still reading
    new.wait(75)
    assert (len(new.searches), new.scene.detail) == (1, MAY_BE_A_NEIGHBOURS)
    assert new.scene.buttons == ("Back", "Next")  # reconnecting would pass the warning by
    new.touch("Next")
    assert new.scene.detail.drawing == "cyton"
    assert "Go by the names printed on the board." in new.scene.detail.words
    new.touch("Next")
    assert new.scene.title == "Which lead is where?"


@pytest.mark.parametrize("button", ["Back", None, "Next"], ids=["back", "time-out", "confirmed"])
def test_a_headset_that_was_found_is_kept_only_if_somebody_confirms_it(data, button):
    channels = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8"]
    change_setting(data / "settings.toml", "amplifier", "channels", channels)
    with closing(CytonWard(data)) as ward:
        ward.wait(5)
        ward.menu("Settings", "Headset")
        ward.board_channel = 20
        ward.touch("Search")
        ward.until(lambda: ward.scene.detail == MAY_BE_A_NEIGHBOURS, 10)
        if button:
            ward.touch(button)
        ward.wait(70)
        assert ward.state.senses.streaming == (button == "Next")


def test_a_screen_that_is_left_open_stops_searching_until_it_is_asked(new):
    new.wait(400)
    assert len(new.searches) == 3
    new.touch("Search")
    assert len(new.searches) == 4


def test_a_headset_that_has_worked_is_not_searched_for_when_it_is_switched_off(new):
    new.headset.fault = None
    new.until(lambda: "Next" in new.scene.buttons)
    new.headset.fault = BOARD_SILENT
    new.wait(40)
    assert new.searches == [] and "Search" in new.scene.buttons


def test_nor_is_it_after_a_restart(tmp_path):
    (tmp_path / "settings.toml").write_text(f"[amplifier]\nchannels = {list('ABCDEFGH')}")
    with closing(CytonWard(tmp_path)) as ward:
        ward.touch("English")
        ward.wait(40)
        assert ward.searches == [] and "Search" in ward.scene.buttons


def test_a_silent_dongle_gets_its_own_remedy_and_no_search(new):
    new.headset.fault = DONGLE_SILENT
    new.wait(40)
    assert new.scene.detail.steps[0].startswith("The dongle does not answer")
    assert new.searches == [] and "Search" not in new.scene.buttons


def test_several_headsets_get_their_remedy_and_no_other_steps(new):
    new.headset.fault = SEVERAL_BOARDS
    new.wait(3)
    assert new.scene.detail == Signal(fault=SEVERAL_BOARDS).trouble


def test_each_fault_has_its_own_sentence_in_translation_too():
    assert len({Signal(fault=fault).trouble.template for fault in DONGLE_FAULTS}) == 3


@pytest.mark.parametrize(
    ("name", "drawing"),
    [
        ("The Cyton on /dev/ttyUSB0", "cyton"),
        ("The Cyton with Daisy on COM3", "daisy"),
        ("brainflow:cyton_daisy", "daisy"),
        ("The bridge on /dev/ttyACM0", None),
    ],
)
def test_only_a_cyton_is_shown_its_pins_and_on_no_screen_of_their_own(new, name, drawing):
    new.headset.name, new.headset.fault = name, None
    new.until(lambda: "Next" in new.scene.buttons)
    assert getattr(new.scene.detail, "drawing", None) == drawing
    new.touch("Next")
    assert new.scene.title == "Which lead is where?"


def test_the_daisy_is_named_in_the_devices_language(new):
    new.headset.name, new.headset.fault = "The Cyton with Daisy on COM3", None
    new.until(lambda: "Next" in new.scene.buttons)
    assert "Cyton with Daisy" in templates_in(new.scene.detail.words)


def templates_in(text):
    inner = (templates_in(value) for value in text.values.values() if isinstance(value, Text))
    return {text.template}.union(*inner)


@pytest.fixture
def radio(tmp_path, monkeypatch):
    """A dongle on channel 1, and an idle board on channel 20."""
    (board := CytonBoard()).streaming = False
    radio = Dongle(1, {20: board}).plug_in(tmp_path / "tty")
    port = SimpleNamespace(device=str(radio.link), vid=cyton.DONGLE[0], pid=cyton.DONGLE[1])
    monkeypatch.setattr(list_ports, "comports", lambda: [port])
    monkeypatch.setattr(dongle, "CHANNELS", (1, 20))
    (tmp_path / "data").mkdir()
    yield radio
    radio.unplug()


@pytest.mark.parametrize(("keep", "channel"), [(True, 20), (False, 1)])
def test_the_screens_search_reaches_the_real_driver(tmp_path, radio, keep, channel):
    with closing(Ward(tmp_path / "data")) as ward, closing(ward.loop.acquisition):
        ward.edges.search_radio(ward.state.settings)
        ward.loop.pipeline.step(ward.now)
        assert ward.loop.acquisition.stream.info.found_on_channel == 20
        ward.edges.end_radio_search(ward.state.settings, keep)
        ward.loop.pipeline.step(ward.now)
        assert (radio.channel, ward.loop.acquisition.stream is not None) == (channel, keep)
    assert radio.channel == channel and not (tmp_path / "data" / HOME_FILE).exists()


def test_stopping_on_the_unconfirmed_screen_undoes_the_search(tmp_path):
    with closing(CytonWard(tmp_path)) as ward:
        ward.touch("English")
        ward.board_channel = 20
        ward.touch("Search")
        ward.until(lambda: ward.scene.detail == MAY_BE_A_NEIGHBOURS, 10)
    assert ward.headset.found_on_channel is None


def test_the_dongle_goes_back_though_the_signal_thread_takes_no_further_step(tmp_path, radio):
    with closing(Ward(tmp_path / "data")) as ward, closing(ward.loop):
        ward.edges.search_radio(ward.state.settings)
        ward.loop.pipeline.step(ward.now)
        assert radio.channel == 20
        ward.edges.end_radio_search(ward.state.settings, False)
    assert radio.channel == 1


@pytest.mark.long
def test_after_a_power_cut_the_next_start_tunes_the_dongle_back(tmp_path, radio):
    with closing(Ward(tmp_path / "data")) as ward, closing(ward.loop):
        ward.edges.search_radio(ward.state.settings)
        ward.loop.pipeline.step(ward.now)
    assert radio.channel == 20
    with closing(Ward(tmp_path / "data")) as ward, closing(ward.loop):
        ward.loop.pipeline.step(ward.now)
        assert (radio.channel, ward.loop.acquisition.stream) == (1, None)
    assert not (tmp_path / "data" / HOME_FILE).exists()
