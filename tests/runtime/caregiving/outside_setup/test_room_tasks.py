"""Choosing the patient's appliances by touch."""

import pytest

from speller_companion.protocol import Appliance
from speller_runtime.settings.outside import HomeSettings, OutsideSettings, RoomAction
from speller_runtime.storage.outside_file import read_outside
from tests.rigs.tour.outside_setup import APPLIANCES

HOME = HomeSettings("http://home.invalid:8123", "token")
RADIO = RoomAction("Radio", "media_player.radio", "play")


@pytest.fixture
def ward(switch_on):
    return switch_on()


def opens(ward, appliances, *chosen):
    ward.edges.stores.outside.keep(OutsideSettings(home=HOME, action=chosen))
    ward.companion.found_appliances = appliances
    ward.menu("Settings", "Beyond the room", "The room")
    assert "anything that life depends on" in ward.scene.detail
    ward.touch("I understand")


def keys(ward):
    ward.wait(1)
    return [f"{each.name} {each.command}" for each in read_outside(ward.data.outside_file()).action]


def test_without_home_assistant_it_says_what_is_needed(ward):
    ward.menu("Settings", "Beyond the room", "The room")
    assert "outside.toml on a stick" in ward.scene.detail


def test_one_tap_gives_or_takes_an_appliance_and_new_keys_go_last(ward):
    opens(ward, APPLIANCES, RADIO)
    ward.touch("Ceiling fan", "Television", "Bedside lamp", "Television")
    fan, lamp = ["Ceiling fan on", "Ceiling fan off"], ["Bedside lamp on", "Bedside lamp off"]
    assert keys(ward) == ["Radio play", *fan, *lamp]


def test_an_appliance_can_be_removed_while_home_assistant_refuses(ward):
    ward.companion.fault = "refused"
    opens(ward, APPLIANCES, RADIO)
    assert "refuses the token" in ward.scene.detail
    ward.touch("OK", "Radio")
    assert keys(ward) == []


def test_odd_names_are_made_fit_for_keys_and_other_kinds_are_left_out(ward):
    names = "Lamp", "lamp\0", "", "Z" * 99
    found = [Appliance(f"light.n{n}", name, ("on",)) for n, name in enumerate(names)]
    opens(ward, [*found, Appliance("lock.door", "Door", ("on",))])
    assert len(ward.scene.buttons) == 5
    for button in range(1, 5):
        ward.press(button)
    assert sorted(keys(ward)) == ["Lamp on", f"{'Z' * 30} on", "lamp 2 on", "light.n2 on"]


def test_a_long_list_stays_on_its_page_and_stops_at_the_limit(ward):
    opens(ward, [Appliance(f"light.n{n}", f"Lamp {n}", ("on", "off")) for n in range(10, 50)])
    ward.touch("More", *(f"Lamp {n}" for n in range(28, 41)))
    assert "no room" in ward.scene.detail
    assert len(keys(ward)) == 24
