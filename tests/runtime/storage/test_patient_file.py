"""A .patient file takes nothing from another patient, and a bad one holds up nothing."""

import json
import struct
import tracemalloc
import warnings
import zipfile

import pytest

from speller_runtime.caregiving.stick_offers import PhrasesOffer, UnusableOffer
from speller_runtime.errors import InputError
from speller_runtime.recordings.archives import unzipped
from speller_runtime.settings.preferences import Preferences
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.storage import patient_file
from speller_runtime.storage.patient_file import read_packed
from speller_runtime.storage.patients import PatientFolder, Patients
from speller_runtime.storage.sticks import Sticks

MB = 1 << 20


def write_patient(path, *files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive, warnings.catch_warnings(action="ignore"):
        for name, content in (("format.txt", "SPELLER-PATIENT 1\n"), ("name.txt", "Bo"), *files):
            archive.writestr(name, content)
    return path


def with_words(path, words):
    sections = {"spelling": {"language": words, "speed": "fast"}, "screen": {"language": "de"}}
    return write_patient(path, ("preferences.json", json.dumps({"sections": sections})))


@pytest.mark.parametrize(
    "words",
    [
        "patients/anna-55579b55/message.json",
        "/var/lib/bedside-speller/patients/anna-55579b55/message.copy.json",
        "..\\data\\practice\\anna-55579b55\\MESSAGE.JSON",
    ],
)
def test_another_patients_messages_are_refused_as_a_word_list(tmp_path, words):
    with pytest.raises(InputError, match=r"bo\.patient asks for another patient's files"):
        read_packed(with_words(tmp_path / "bo.patient", words))


@pytest.mark.parametrize(
    ("words", "kept"),
    [
        *((words, words) for words in ("fr", "none", "from-stick-0a1b2c3d.words")),
        *((words, "de") for words in ("letters.txt", "/home/bo/de.words", "recordings/a.csv")),
    ],
)
def test_no_other_file_of_this_device_becomes_the_word_list(tmp_path, words, kept):
    packed = read_packed(with_words(tmp_path / "bo.patient", words))
    (folder := PatientFolder(tmp_path, "Bo")).fill(packed.files)
    assert folder.load().preferences.sections["spelling"] == {"language": kept, "speed": "fast"}


def test_a_patient_who_names_no_words_does_not_get_the_last_patients_own():
    settings = Settings().changed("spelling", "language", "from-stick-0a1b2c3d.words")
    assert Preferences({}).changes_to(settings) == [("spelling", "language", "en")]


def test_a_path_that_was_installed_earlier_is_neither_read_nor_copied(switch_on, data, tmp_path):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    (anna := PatientFolder(data, "Anna")).save_editor_state(EditorState(Message(Draft("SECRET"))))
    ward = switch_on(f'[spelling]\nlanguage = "patients/{anna.path.name}/message.json"')
    ward.menu("Patient", "Copy patient")
    ward.sees("The patient was copied", 5)
    assert sorted(path.suffix for path in stick.iterdir()) == [".patient", ".txt"]
    assert ward.edges.stores.language.vocabulary is None
    assert "word list cannot be read" in ward.overlay.notice


def understating(path, method=zipfile.ZIP_DEFLATED):
    content = write_patient(path, ("message.json", bytes(30 * MB)), method=method).read_bytes()
    path.write_bytes(content.replace(struct.pack("<I", 30 * MB), struct.pack("<I", 100)))


BAD_ZIPS = {
    "understated": understating,
    "understated bzip2": lambda path: understating(path, zipfile.ZIP_BZIP2),
    "repeated name": lambda path: write_patient(path, *[("message.json", "{}")] * 2),
    "long directory": lambda path: write_patient(
        path, *((f"{number:0200}", "") for number in range(20_000))
    ),
}


@pytest.mark.parametrize("read", [read_packed, unzipped])
@pytest.mark.parametrize("kind", BAD_ZIPS)
def test_a_bad_zip_is_refused_in_little_memory(tmp_path, kind, read):
    BAD_ZIPS[kind](path := tmp_path / "bo.patient")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"bo\.patient"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 5 * MB
    finally:
        tracemalloc.stop()


def test_the_rest_of_a_stick_is_offered_whatever_one_file_raises(tmp_path, monkeypatch):
    def exhaust(path):
        raise MemoryError

    monkeypatch.setattr(patient_file, "read_packed", exhaust)
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    write_patient(stick / "bo.patient")
    (stick / "phrases.txt").write_text("[Talk]\nHello")
    assert list(Sticks(stick.parent, Patients(tmp_path)).new_offers("", {})) == [
        UnusableOffer("bo.patient is damaged, or from a newer speller. Copy it again."),
        PhrasesOffer({"Talk": ["Hello"]}),
    ]


def test_a_message_with_a_huge_number_is_told_as_unreadable(tmp_path):
    (folder := PatientFolder(tmp_path, "Bo")).fill({"message.json": b'{"pace": 1%0400d}' % 0})
    assert "cannot be read" in folder.load().notices[0]
