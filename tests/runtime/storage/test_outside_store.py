"""Whose contacts are whose, and where outside.toml never goes."""

import io
import subprocess
import sys
import zipfile

import pytest

from speller_runtime.loop.workers import Workers
from speller_runtime.settings.outside import Contact, OutsideSettings
from speller_runtime.storage.data_folder import OUTSIDE_UNREADABLE, DataFolder
from speller_runtime.storage.outside_file import read_outside, write_outside
from speller_runtime.storage.outside_store import DiskOutsideStore
from speller_runtime.storage.patients import PatientFolder, Patients
from speller_runtime.storage.saving import Saver
from tests.rigs.tour.outside_setup import types

ANNA = Contact("Anna", "ntfy://phone.invalid/anna-hunter2", calls=True, patient="Tom")
NURSE = Contact("Nurse", "ntfy://phone.invalid/nurse-hunter2")
EVAS = Contact("Anna", "ntfy://phone.invalid/other-hunter2", patient="Eva")
SETTINGS = OutsideSettings(contact=(ANNA, NURSE, EVAS))


@pytest.fixture
def ward(switch_on, data, model):
    PatientFolder(data, "Tom").install(model)
    write_outside(data / "outside.toml", SETTINGS, OutsideSettings())
    return switch_on('[patient]\nname = "Tom"')


def addresses_on_disk(data, patient):
    return [each.address for each in read_outside(data / "outside.toml").contacts_of(patient)]


def renames(ward, ending):
    ward.menu("Patient", "Rename")
    types(ward, ending)
    ward.wait(8)


def test_a_renamed_patient_has_their_phones_at_every_moment(ward, data, monkeypatch):
    seen, choose = set(), Patients.choose

    def look(*_):
        contacts = ward.edges.stores.outside.settings.contacts_of(ward.state.patient.name)
        seen.add(tuple(each.address for each in contacts))

    def look_at_the_disk_and_choose(*arguments):
        seen.update(tuple(addresses_on_disk(data, name)) for name in ("Tom", "Tommy"))
        choose(*arguments)

    monkeypatch.setattr(Patients, "choose", look_at_the_disk_and_choose)
    ward.watchers.append(look)
    ward.workers.delay = 1.0
    renames(ward, "my")
    assert ward.state.patient.name == "Tommy"
    assert seen == {(ANNA.address, NURSE.address)}
    assert addresses_on_disk(data, "Tommy") == [ANNA.address, NURSE.address]
    assert addresses_on_disk(data, "Tom") == [NURSE.address]


def test_a_renaming_that_fails_leaves_the_contacts_as_they_were(ward):
    ward.disk_full = True
    renames(ward, "my")
    assert ward.scene.title == "That did not work"
    assert ward.edges.stores.outside.settings == SETTINGS


@pytest.mark.parametrize(("name", "left"), [("Tom", (NURSE, EVAS)), ("Unnamed", SETTINGS.contact)])
def test_a_deleted_patient_takes_only_their_own_contacts_along(ward, data, name, left):
    ward.menu("Patient", "Delete a patient", name, "Delete", "Delete")
    ward.wait(2)
    assert read_outside(data / "outside.toml").contact == left


def test_no_address_goes_onto_a_stick_even_as_a_word_list(ward, stick):
    ward.state.change("spelling", "language", "outside.toml")
    ward.menu("Patient", "Copy patient")
    ward.sees("The patient was copied")
    copies = [path.read_bytes() for path in stick.iterdir()]
    with zipfile.ZipFile(io.BytesIO(next(stick.glob("*.patient")).read_bytes())) as packed:
        copies += map(packed.read, packed.namelist())
    assert not any(b"hunter2" in copy for copy in copies)


def test_practice_neither_uses_nor_changes_the_real_contacts(tmp_path):
    write_outside(tmp_path / "outside.toml", SETTINGS, OutsideSettings())
    data = DataFolder(tmp_path)
    saver = Saver(Workers(pytest.fail), data)
    store = DiskOutsideStore(saver, data, practice=True)
    assert store.settings == OutsideSettings()
    store.keep(OutsideSettings(contact=(NURSE,)))
    saver.worker.submit(saver.flush).result()
    assert read_outside(tmp_path / "practice/outside.toml").contact == (NURSE,)
    assert read_outside(tmp_path / "outside.toml") == SETTINGS


def test_the_name_that_notepad_gives_serves_too(switch_on, data):
    write_outside(data / "outside.toml.txt", SETTINGS, OutsideSettings())
    assert switch_on().edges.stores.outside.settings == SETTINGS


def test_a_faulty_file_is_told_of_and_replaced_only_when_asked(switch_on, data, capsys):
    faulty = "[[contact]]\naddress = ntfy://phone.invalid/hunter2"
    (data / "outside.toml").write_text(faulty)
    ward = switch_on()
    ward.until(lambda: "no phone will ring" in ward.overlay.notice)
    log = capsys.readouterr().err
    assert "Line 2" in log
    assert "hunter2" not in log
    ward.menu("Patient", "Rename")
    types(ward, "Tom")
    ward.touch("Back", "Settings", "Beyond the room", "Back")
    assert (data / "outside.toml").read_text() == faulty
    assert OUTSIDE_UNREADABLE in ward.edges.stores.notices
    ward.touch("Beyond the room", "Replace it")
    ward.wait(1)
    assert (data / "outside.toml.old").read_text() == faulty
    assert ward.edges.stores.notices == []


def test_the_device_starts_without_what_only_setting_up_needs():
    code = "import sys, speller_runtime.commands.wiring, speller_runtime.caregiving.routine"
    code += ", speller_runtime.screens.painter; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "speller_runtime.storage.outside_store" in loaded
    needless = "segno", "outside_file", "outside_setup.menu_tasks", "outside_setup.file_tasks"
    assert [name for name in loaded if name.endswith(needless)] == []
