"""outside.toml as people write and save it, and as the device writes it back."""

import os
import traceback
import unicodedata
from dataclasses import replace

import pytest

from speller_runtime.errors import InputError
from speller_runtime.settings.outside import (
    ComputerSettings,
    Contact,
    HomeSettings,
    OutsideSettings,
    RoomAction,
)
from speller_runtime.storage.outside_file import read_outside, write_outside

SECRET = "hunter2"
TEXT = f"""# Our family
[[contact]]
name = "Zoë"
address = "ntfy://phone.invalid/{SECRET}"  # her old phone
calls = true  # day and night

[[contact]]
name = "Bo"  # the neighbour
address = "mailtos://us:{SECRET}@mail.invalid?to=bo@mail.invalid"
patient = "Tom"

[home]
address = "http://home.invalid:8123"
token = "{SECRET}"

[[action]]
name = "Lamp"
entity = "light.bedside"
command = "on"
"""
ZOE = Contact("Zoë", f"ntfy://phone.invalid/{SECRET}", calls=True)
BO = Contact("Bo", f"mailtos://us:{SECRET}@mail.invalid?to=bo@mail.invalid", patient="Tom")
SETTINGS = OutsideSettings(
    contact=(ZOE, BO),
    home=HomeSettings("http://home.invalid:8123", SECRET),
    action=(RoomAction("Lamp", "light.bedside", "on"),),
)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "outside.toml").write_text(TEXT, "utf-8")
    return tmp_path / "outside.toml"


def contacts(n, patient=""):
    return "".join(
        f'[[contact]]\nname = "N{number}"\naddress = "ntfy://a/b"\npatient = "{patient}"\n'
        for number in range(n)
    )


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace('= "', "= “").replace('"', "”").encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
        TEXT.replace("calls = true", "Calls = True").replace('"on"', '"ON"').encode(),
    ],
    ids=["BOM", "UTF-16", "ANSI", "curly quotes", "NFD", "capitals"],
)
def test_it_is_read_however_it_was_saved(file, content):
    file.write_bytes(content)
    assert read_outside(file) == SETTINGS


def test_without_a_file_nothing_is_set_up(tmp_path):
    assert read_outside(tmp_path / "outside.toml") == OutsideSettings()


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"Bo"', '" ZOË "', "Two contacts are called ZOË"),
        ('"ntfy://', '"', "Contact 1: address must be an Apprise URL"),
        ("//us:", "//us:p@", "Contact 2: address would be misread"),
        ("phone.invalid/", "", "Write ntfys://ntfy.sh/TOPIC"),
        ("calls =", "cals =", "Did you mean calls?"),
        ("calls = true", f'calls = "{SECRET}"', "calls must be true or false"),
        ("calls = true", 'calls = "no"', "calls must be true or false"),
        ("calls = true", f"{SECRET} = true", "It may have only: name, address"),
        ("light.bedside", "switch.ventilator", "Action 1: entity must be a light"),
        ("light.bedside", "light.bedside,lock.door", "Action 1: entity must be a light"),
        ('"on"', f'"{SECRET}"', "command must be one of: on, off"),
        (f'token = "{SECRET}"', f"token = {SECRET}", "Line 14 cannot be read"),
        (f'token = "{SECRET}"', f"[{SECRET}]\n[{SECRET}]", "Line 15 cannot be read"),
        (f'token = "{SECRET}"', f'token = ["{SECRET}"]', "token must be text in quotes"),
        (f'token = "{SECRET}"', f'token = "{SECRET} 2"', "token has a space"),
        (f'token = "{SECRET}"', "", "needs both an address and a token"),
        ("http://home", f"http://us:{SECRET}@home", "address must be such as"),
        ("[[action]]", "[action]", "Begin each action with [[action]]"),
        ('name = "Bo"', "", "Contact 2 has no name"),
        ('"Bo"', f'"{SECRET * 5}"', "more than 30 characters"),
        ('patient = "Tom"', "replies = true", "replies come only from ntfy"),
        ("calls = true", "replies = true", "replies must be for one patient"),
        ("# Our family", 'ntfy_server = "ntfy.invalid"', "ntfy_server must be an address"),
        ("# Our family", 'wifi_country = "Wales"', "must be two letters"),
        ("# Our family", TEXT[TEXT.index("[[action]]") :], "Action 2 repeats"),
        ("# Our family", contacts(19), "20 contacts and 24 actions at most"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_and_no_secret_is(file, right, wrong, words):
    file.write_text(TEXT.replace(right, wrong), "utf-8")
    with pytest.raises(InputError) as raised:
        read_outside(file)
    assert str(raised.value).startswith(f"{file}: ")
    assert words in str(raised.value)
    assert SECRET not in "".join(traceback.format_exception(raised.value, limit=0))


def test_names_and_the_limit_count_for_each_patient_alone(file):
    file.write_text(contacts(20, "Tom") + contacts(20, "Eva"))
    assert len(read_outside(file).contacts_of("EVA")) == 20


def test_a_change_keeps_the_comments_and_is_private(file):
    changed = replace(
        SETTINGS.with_contacts(replace(ZOE, calls=False), Contact('Cy "C"', "ntfy://a/b")),
        ntfy_server="https://ntfy.invalid",
        computer=ComputerSettings("/dev/ttyUSB0", "de"),
    )
    write_outside(file, changed, SETTINGS)
    assert read_outside(file) == changed
    text = file.read_text("utf-8")
    assert all(f"# {words}" in text for words in ("Our family", "day and night", "the neighbour"))
    assert os.name == "nt" or file.stat().st_mode & 0o777 == 0o600
    assert list(file.parent.iterdir()) == [file]


def test_a_removed_contact_leaves_nothing_behind(file):
    write_outside(file, SETTINGS.without_contacts(ZOE), SETTINGS)
    text = file.read_text("utf-8")
    assert "phone" not in text
    assert "# the neighbour" in text


def test_a_contact_can_be_typed_in_after_the_last_was_removed(file):
    write_outside(file, OutsideSettings(), SETTINGS)
    file.write_text(file.read_text("utf-8") + contacts(1), "utf-8")
    assert [each.name for each in read_outside(file).contact] == ["N0"]


def test_a_file_of_inline_tables_can_be_changed(file):
    file.write_text(f'contact = [{{name = "Zoë", address = "{ZOE.address}"}}]', "utf-8")
    write_outside(file, SETTINGS, read_outside(file))
    assert read_outside(file) == SETTINGS


def test_a_file_that_was_edited_meanwhile_is_set_aside(file):
    write_outside(file, OutsideSettings(contact=(BO,)), expected=OutsideSettings())
    assert read_outside(file).contact == (BO,)
    assert file.with_name("outside.toml.old").read_text("utf-8") == TEXT


def test_what_could_not_be_read_back_is_not_written(file):
    with pytest.raises(InputError, match="was not changed"):
        write_outside(file, SETTINGS.with_contacts(Contact("Cy", "no URL")), SETTINGS)
    assert read_outside(file) == SETTINGS
