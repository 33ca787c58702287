"""Joining a Wi-Fi network by touch."""

from string import ascii_letters, digits, punctuation
from unittest.mock import Mock

import pytest

from speller_companion.protocol import Network, OutsideError
from tests.rigs.outside_stand_ins import ended
from tests.rigs.tour.outside_setup import types

PASSWORD = " Two  spaces "


@pytest.fixture
def ward(switch_on):
    ward = switch_on()
    ward.companion.found_networks = [Network("Home", True), Network("Cafe", False)]
    ward.companion.passwords = {"Home": PASSWORD}
    ward.companion.networks = Mock(wraps=ward.companion.networks)
    ward.menu("Settings", "Beyond the room", "Wi-Fi")
    return ward


def taps(ward, character):
    for turn in (None, "shift", "#+="):
        if turn:
            ward.press(ward.scene.buttons.index(turn))
        if character in ward.scene.buttons:
            ward.press(ward.scene.buttons.index(character))
            return
    pytest.fail(f"No key has {character}")


def test_the_country_is_asked_for_once_and_can_be_changed(ward):
    assert ward.scene.title == "Country: GB"
    ward.touch("Change")
    types(ward, "7")
    assert ward.scene.title == "Country: GB"
    ward.touch("Change")
    types(ward, "us")
    ward.touch("Next", "Back", "Wi-Fi", "Country", "Change")
    types(ward, "CA")
    ward.touch("Next")
    assert [call.args[0] for call in ward.companion.networks.mock_calls] == ["US", "US", "CA"]


def test_a_wrong_password_is_asked_for_again_and_the_right_one_goes_as_typed(ward):
    ward.touch("Next", "Home")
    types(ward, PASSWORD.lower())
    assert "password is wrong" in ward.scene.detail
    ward.touch("OK")
    ward.wait(100)  # to read it off the router
    types(ward, PASSWORD)
    assert (ward.scene.title, ward.companion.joined) == ("Connected: Home", ["Home"])


@pytest.mark.parametrize("password", [ascii_letters, digits + punctuation])
def test_any_password_can_be_tapped_and_only_its_last_character_shows(ward, password):
    ward.companion.passwords = {"Home": password}
    ward.touch("Next", "Home")
    ward.wait(1)
    for number, character in enumerate(password):
        taps(ward, character)
        assert ward.scene.detail.text == "•" * number + character
    taps(ward, "0")
    ward.touch("delete")
    assert ward.scene.detail.text == "•" * len(password)
    ward.touch("Done")
    assert ward.companion.joined == ["Home"]


def test_it_says_when_the_clock_has_been_set(ward):
    clock = Mock(return_value=None)
    ward.state.edges = ward.state.edges._replace(unix_seconds=clock)
    ward.touch("Next", "Cafe")
    assert ward.scene.detail.startswith("The clock is not set yet")
    clock.return_value = 2e9
    ward.wait(1)
    assert ward.scene.detail == "The clock is set."


@pytest.mark.parametrize(
    ("fault", "remedy"), [("missing", "Wi-Fi adapter"), ("no companion", "off and on")]
)
def test_a_list_that_fails_has_a_remedy(ward, fault, remedy):
    ward.companion.fault = fault
    ward.touch("Next")
    assert remedy in ward.scene.detail


@pytest.mark.parametrize("fault", ["missing", "unreachable", "refused"])
def test_a_network_that_does_not_answer_is_not_called_connected(ward, fault):
    ward.companion.join = lambda *_: ended(OutsideError(fault))
    ward.touch("Next", "Cafe")
    assert "Check the router" in ward.scene.detail
    ward.touch("OK")
    assert ward.scene.title == "Wi-Fi"
