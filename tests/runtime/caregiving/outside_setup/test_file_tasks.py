"""outside.toml on a stick."""

from dataclasses import replace

import pytest

from speller_runtime.settings.outside import MOST_CONTACTS, Contact, OutsideSettings
from speller_runtime.spelling.scene import Menu
from speller_runtime.storage.outside_file import read_outside
from tests.rigs.tour.outside_setup import STICKS_FILE

PHONE = Contact("Anna", "ntfy://phone.invalid/anna", calls=True)
DOCTOR = Contact("dr weber", "mailto://old.invalid")


@pytest.fixture
def ward(switch_on, stick):
    ward = switch_on()
    ward.edges.stores.outside.keep(OutsideSettings(contact=(DOCTOR, PHONE)))
    return ward


def on_disk(ward):
    ward.wait(1)
    return read_outside(ward.data.outside_file())


@pytest.mark.parametrize("name", ["outside.toml", "Outside.TOML.txt"])
def test_it_adds_to_what_is_there_and_is_offered_once(ward, switch_on, stick, name):
    (stick / name).write_text(STICKS_FILE, "utf-16")
    ward.sees("outside.toml is on the stick")
    assert ward.scene.detail.splitlines() == [
        "Contacts: Dr Weber",
        "Told of calls: Anna",
        "Replaces the address of: dr weber",
        "Home Assistant: http://home.invalid:8123",
    ]
    ward.touch("Use it")
    assert ward.scene.title == "Delete outside.toml from the stick"
    offered = read_outside(stick / name)
    assert on_disk(ward) == replace(offered, contact=(*offered.contact, PHONE))
    again = switch_on()
    again.run(lambda elapsed: elapsed > 15 or isinstance(again.scene, Menu))
    assert not isinstance(again.scene, Menu)


def test_a_contact_of_another_patient_is_shown_as_that_and_can_be_declined(ward, stick):
    (stick / "outside.toml").write_text(
        '[[contact]]\nname = "Bo"\naddress = "ntfy://a/b"\ncalls = true\npatient = "Eva"'
    )
    ward.sees("outside.toml is on the stick")
    assert ward.scene.detail == "Contacts: Bo (Eva)\nTold of calls: Anna"
    ward.touch("Not now")
    assert on_disk(ward).contact == (DOCTOR, PHONE)


def test_a_faulty_one_is_explained_without_its_secret(ward, stick):
    (stick / "outside.toml").write_text("[home]\ntoken = hunter2\n")
    ward.sees("A file on the stick cannot be used")
    assert ward.scene.detail.startswith("outside.toml: Line 2 cannot be read.")
    assert "hunter2" not in ward.scene.detail


def test_one_that_would_pass_the_limit_changes_nothing(ward, stick):
    entries = (
        f'[[contact]]\nname = "N{n}"\naddress = "ntfy://a/b"\n' for n in range(MOST_CONTACTS)
    )
    (stick / "outside.toml").write_text("".join(entries))
    ward.sees("That did not work")
    assert on_disk(ward).contact == (DOCTOR, PHONE)
