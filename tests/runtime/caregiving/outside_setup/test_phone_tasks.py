"""Adding, testing and removing a phone by touch."""

import re
from dataclasses import replace

import pygame
import pytest
import zxingcpp

from speller_runtime.screens.painter import Painter
from speller_runtime.settings.outside import MOST_CONTACTS, Contact, OutsideSettings
from speller_runtime.spelling.scene import Menu, QrCode
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.outside_file import read_outside
from tests.rigs.tour.outside_setup import types

ANNA = Contact("Anna", "ntfy://phone.invalid/anna", calls=True)
DOCTOR = Contact("Doctor", "mailto://us:hunter2@mail.invalid")


@pytest.fixture
def ward(switch_on):
    return switch_on()


def opens(ward, *contacts):
    ward.edges.stores.outside.keep(OutsideSettings(contact=contacts))
    ward.menu("Settings", "Beyond the room", "Phones")


def contacts(ward):
    ward.wait(1)
    return read_outside(ward.data.outside_file()).contact


def comes_to_the_server(ward):
    opens(ward)
    ward.touch("Add a phone")
    assert "no medical alarm" in ward.scene.detail
    ward.touch("I understand")
    ward.sees("The patient's name")
    types(ward, "Tom")
    ward.sees("Whose phone")
    types(ward, "Anna")


def comes_to_the_code(ward):
    comes_to_the_server(ward)
    ward.touch("ntfy.sh")
    return ward.scene.detail


def answers(ward):
    ward.until(lambda: "should ring now" in ward.scene.detail, 5)
    ward.companion.presses_button(ward.companion.delivered[-1])
    ward.sees("The phone has answered", 5)


def scanned(ward, **screen):
    surface = pygame.Surface((800, 480))
    overlay = ward.overlay._replace(screen=replace(ward.overlay.screen, **screen))
    Painter(surface).paint(ward.scene, overlay)
    pixels = pygame.surfarray.array3d(surface).swapaxes(0, 1).copy()
    return [code.text for code in zxingcpp.read_barcodes(pixels)]


def test_a_phone_is_kept_for_this_patient_once_it_has_answered(ward):
    server, topic = comes_to_the_code(ward).lines
    assert re.fullmatch(r"(\w{4}-){3}\w{4}", topic)
    assert (server, scanned(ward)) == ("https://ntfy.sh", [f"ntfy://ntfy.sh/{topic}"])
    ward.touch("Test")
    ward.wait(20)
    assert contacts(ward) == ()
    answers(ward)
    address = f"ntfys://ntfy.sh/{topic}?mode=private"
    assert contacts(ward) == (Contact("Anna", address, True, True, "Tom"),)


def test_an_own_server_is_checked_and_remembered(ward):
    comes_to_the_server(ward)
    ward.touch("Our own")
    types(ward, "no such server")
    ward.touch("OK")
    ward.loop.virtual.presses.extend([Control.ERASE] * 30)
    server = f"http://{'long.' * 15}invalid:8080"
    types(ward, f"{server}/")
    topic = ward.scene.detail.lines[1]
    address = f"ntfy{server[4:]}/{topic}"
    assert scanned(ward, brightness=40) == [f"{address}?secure=false"]
    ward.touch("Test")
    answers(ward)
    assert contacts(ward)[0].address == f"{address}?mode=private"
    assert read_outside(ward.data.outside_file()).ntfy_server == server


def test_a_failed_test_goes_back_to_the_same_code_and_a_new_start_gives_another(ward):
    code = comes_to_the_code(ward)
    ward.companion.fault = "unreachable"
    ward.touch("Test")
    ward.until(lambda: "Check the Wi-Fi" in ward.scene.detail, 5)
    ward.touch("Back")
    assert ward.scene.detail == code
    ward.touch("Back", "ntfy.sh")
    assert ward.scene.detail.link != code.link
    assert contacts(ward) == ()


def test_the_code_waits_quietly_for_a_busy_caregiver_but_not_for_ever(ward):
    comes_to_the_code(ward)
    ward.loop.virtual.frame_seconds = 0.5
    ward.ears.chimes.clear()
    ward.wait(240)
    assert isinstance(ward.scene.detail, QrCode)
    assert ward.ears.chimes == []
    ward.until(lambda: not isinstance(ward.scene, Menu), 70)
    assert ward.state.reminders.silenced_minutes == 0
    ward.menu()
    ward.until(lambda: not isinstance(ward.scene, Menu), 70)


def test_a_patient_who_is_given_no_name_gets_no_phone(ward):
    opens(ward)
    ward.touch("Add a phone", "I understand", "Done")
    assert ward.scene.title == "Phones and contacts"


def test_a_name_that_is_taken_is_refused(ward):
    opens(ward, ANNA)
    ward.touch("Add a phone", "I understand")
    types(ward, "Tom")
    ward.sees("Whose phone")
    types(ward, "ANNA")
    assert ward.scene.title == "There is already a contact of that name"


def test_no_phone_is_added_beyond_the_limit(ward):
    opens(ward, *(replace(DOCTOR, name=f"N{n}") for n in range(MOST_CONTACTS)))
    ward.touch("Add a phone")
    assert "no room" in ward.scene.detail


def test_a_phone_is_tested_again_in_two_taps(ward):
    opens(ward, ANNA)
    ward.touch("Anna", "Test")
    answers(ward)
    assert ward.companion.delivered[-1].address == ANNA.address


@pytest.mark.parametrize(("is_refused", "words"), [(False, "has taken it"), (True, "refuses")])
def test_another_contact_is_tested_by_delivery(ward, is_refused, words):
    ward.companion.refused_addresses = {DOCTOR.address} if is_refused else set()
    opens(ward, DOCTOR)
    ward.touch("Doctor", "Test")
    ward.wait(2)
    assert words in ward.scene.detail


def test_only_a_question_silences_or_deletes_a_contact(ward):
    opens(ward, ANNA, DOCTOR)
    ward.touch("Anna", "Told of calls", "Back", "Delete", "Back")
    assert contacts(ward) == (ANNA, DOCTOR)
    ward.touch("Told of calls", "Change")
    assert contacts(ward) == (replace(ANNA, calls=False), DOCTOR)
    ward.touch("Told of calls")
    assert contacts(ward) == (ANNA, DOCTOR)
    ward.touch("Delete", "Delete")
    assert contacts(ward) == (DOCTOR,)
