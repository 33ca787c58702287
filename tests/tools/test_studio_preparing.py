"""Preparing phrases, words and a voice in the studio, and carrying them to the device."""

import shutil
from contextlib import closing
from types import SimpleNamespace

import pytest

from speller_runtime.spelling.scene import Menu
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.storage.prepared_folders import folder_name_for
from speller_tools import stick_writing
from speller_tools.studio.roster import CHANGED
from tests.rigs import small_voice
from tests.rigs.mounts import files_on, lock, plug_in, pull_out, with_own_mounts
from tests.rigs.phone import save_voice_memo
from tests.rigs.troubled_ward import TroubledWard
from tests.tools.studio_rig import JPEG, as_a_command, chromium, contents, in_this_process

PHRASES = "[Urgent]\nSuction, please\n[Family]\nHow is Zsofika?\nI love you"


@pytest.fixture
def stick(tmp_path):
    """The studio's stick, which is also the device's."""
    (folder := tmp_path / "media" / "sda1").mkdir(parents=True)
    (tmp_path / "stick").symlink_to(folder)
    return tmp_path / "stick"


@pytest.fixture
def studio(tmp_path):
    with in_this_process(tmp_path) as client:
        yield client


@pytest.fixture
def voice(tmp_path):
    (folder := tmp_path / "downloads").mkdir()
    small_voice.save_in(folder)
    return sorted(folder.iterdir())


def create(studio, name, phrases="", words=""):
    studio.do("create", {"id": ""}, name=name)
    patient = studio.patient(name)
    assert studio.do("set-language", patient, language="en") == {}
    assert studio.do("set-phrases", patient, text=phrases) == {}
    assert studio.do("set-words", patient, text=words) == {}
    return studio.patient(name)


def add(studio, patient, part, *paths):
    files = [(path.name, path.read_bytes()) for path in paths]
    return studio.send(files, f"prepare/{patient['id']}/{part}").get("error")


def write(studio, name, stick, model=""):
    patient = studio.patient(name)
    shown = {"basis": patient["basis"], "prepared": patient["prepared"]["version"]}
    assert studio.do("write", patient, stick=str(stick), model=model, **shown) == {}
    return studio.patient(name)["writing"]


def is_asked_nothing(ward):
    ward.run(lambda elapsed: elapsed > 5 or isinstance(ward.scene, Menu))
    return not isinstance(ward.scene, Menu)


@pytest.mark.long
def test_the_device_installs_all_that_was_written_for_its_patient_and_nothing_else(
    studio, stick, voice, model, model_file, tmp_path
):
    studio.add(model_file)
    anna = studio.patient(model.person)
    studio.do("rename", anna, name="Änna")
    studio.do("set-phrases", anna, text=PHRASES)
    studio.do("set-language", anna, language="en")
    studio.do("set-words", anna, text="Riluzole")
    assert not add(studio, anna, "voice", *voice)
    assert not add(studio, anna, "recordings", save_voice_memo(tmp_path / "how is zsofika.m4a"))
    assert write(studio, "Änna", stick, anna["models"][0]["id"])["file"]
    create(studio, "Bob", "Coffee", "Baclofen")
    assert not write(studio, "Bob", stick)["file"]

    PatientFolder(data := tmp_path / "data", "Carl").install(model)
    (data / "settings.toml").write_text('[patient]\nname = "Carl"')
    with closing(TroubledWard(data, model)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 6
        stores = ward.edges.stores
        ward.touch("Install for Änna")
        for title, answer in [
            ("A voice is", "Use it"),
            ("A language is", "Use it"),
            ("Phrases are", "Use them"),
            ("Voice recordings are", "Use them"),
            ("Recordings installed: 1 of 1", "OK"),
        ]:
            ward.sees(title, 30)
            ward.touch(answer)
        assert is_asked_nothing(ward)
        assert ward.state.sentences == ["Suction, please", "How is Zsofika?", "I love you"]
        assert list(stores.phrases.recorded(ward.state.sentences)) == ["How is Zsofika?"]
        (installed,) = stores.voices.installed
        assert (installed.name, installed.path.name) == ("Hum", ward.state.settings.sound.voice)
        words = stores.language.vocabulary.words
        assert {"riluzole", "baclofen", "water"} & {*words} == {"riluzole", "water"}

        ward.menu("Patient", "Change patient", "Carl", "Back", "Back to spelling")
        assert is_asked_nothing(ward)
        assert "How is Zsofika?" not in ward.state.sentences
        assert "riluzole" not in stores.language.vocabulary.words


def test_what_is_prepared_is_kept_and_deleted_with_its_patient(tmp_path, voice):
    with in_this_process(tmp_path) as studio:
        anna = create(studio, "Anna", PHRASES)
        create(studio, "Bob", "Coffee")
        studio.do("keep", anna, kept=True)
        add(studio, anna, "voice", *voice)
        prepared = studio.patient("Anna")["prepared"]
    kept = contents(tmp_path / "patients")
    assert voice[0].read_bytes() in kept
    assert b"Coffee" not in b"".join(kept)
    with in_this_process(tmp_path) as studio:
        assert studio.patient("Anna")["prepared"] == prepared
        studio.do("remove-prepared", anna, items=[prepared["voice"]["files"][0]["digest"]])
        assert voice[0].read_bytes() not in contents(tmp_path / "patients")
        studio.do("delete", anna)
    assert b"Zsofika" not in b"".join(contents(tmp_path / "patients"))


def test_a_second_tab_cannot_overwrite_or_write_what_it_has_not_seen(studio, stick):
    seen = create(studio, "Anna", "Tea")
    assert write(studio, "Anna", stick)["folder"]
    assert studio.do("set-phrases", seen, text="Milk", before="Tea") == {}
    assert studio.patient("Anna")["writing"] is None
    assert studio.do("set-phrases", seen, text="Water", before="Tea") == {"error": CHANGED}
    assert studio.do("built-in-phrases", seen) == {"error": CHANGED}
    shown = {"basis": seen["basis"], "prepared": seen["prepared"]["version"]}
    assert studio.do("write", seen, stick=str(stick), **shown) == {"error": CHANGED}
    assert studio.patient("Anna")["prepared"]["phrases"] == "Milk"


def test_faulty_text_is_kept_to_be_corrected_and_is_never_written(studio, stick):
    assert "too long" in create(studio, "Anna", "a" * 201)["prepared"]["phrases_problem"]
    assert "Correct the phrases first" in write(studio, "Anna", stick)["error"]
    assert not files_on(stick)


@pytest.mark.parametrize(
    ("part", "name", "message"),
    [
        ("phrases", "photo.jpg", "photo.jpg is not plain text"),
        ("words", "photo.jpg", "photo.jpg is not plain text"),
        ("words", "cut.words", "cut.words cannot be read"),
        ("voice", "alone.onnx", "A voice is two files"),
        ("recordings", "photo.jpg", "Added 0 of 1. photo.jpg is not a sound file"),
    ],
)
def test_a_wrong_file_is_refused_as_it_is_added(studio, tmp_path, part, name, message):
    (tmp_path / name).write_bytes(JPEG)
    assert add(studio, create(studio, "Anna"), part, tmp_path / name).startswith(message)
    assert not studio.patient("Anna")["prepared"]["version"]


def test_typed_words_wait_for_the_spellers_language(studio, stick):
    studio.do("create", {"id": ""}, name="Jürgen")
    studio.do("set-words", patient := studio.patient("Jürgen"), text="Riluzol")
    assert "Choose the speller's language" in write(studio, "Jürgen", stick)["error"]
    studio.do("set-language", patient, language="de")
    assert not studio.patient("Jürgen")["prepared"]["words_problem"]


def test_a_recording_may_have_its_phrases_marks_in_its_name(studio, tmp_path):
    sound = save_voice_memo(tmp_path / "a.m4a").read_bytes()
    anna = create(studio, "Anna", "How is Zsófika?\nYes\nYes?")
    files = [("How is Zsófika?.m4a", sound), ("Yes?.m4a", sound)]
    assert studio.send(files, f"prepare/{anna['id']}/recordings") == {}
    recordings = studio.patient("Anna")["prepared"]["recordings"]
    assert [each["phrase"] for each in recordings] == ["How is Zsófika?", ""]
    assert "?" not in str([each["name"] for each in recordings])
    studio.send([("10:30.csv", b"1")])
    assert "has “:”" in studio.state["added"]["refusals"][0]


def test_a_phrase_that_is_taken_for_a_comment_is_named(studio):
    prepared = create(studio, "Anna", "Tea\n #1 fan\nRoom #2\n`#3`")["prepared"]
    assert prepared["topics"][0]["phrases"] == ["Tea", "Room #2", "#3"]
    assert prepared["comments"] == ["#1 fan"]


def test_a_files_comments_are_named_and_keep_their_place(studio, tmp_path):
    (path := tmp_path / "list.csv").write_text(
        'sep=;\n[Urgent];\n"#1 pump";\nAir;\n[Sport];\nGoal;'
    )
    anna = create(studio, "Anna")
    assert not add(studio, anna, "phrases", path)
    prepared = studio.patient("Anna")["prepared"]
    assert prepared["comments"] == ["#1 pump"]
    typed = prepared["phrases"]
    studio.do("set-phrases", anna, text=typed.replace("#", "No. "), before=typed)
    assert studio.patient("Anna")["prepared"]["topics"][0]["phrases"] == ["No. 1 pump", "Air"]


@with_own_mounts
def test_the_page_is_told_of_a_stick_that_is_locked_full_or_pulled_out(tmp_path, monkeypatch):
    stick = plug_in(tmp_path / "stick", kilobytes=8)
    with in_this_process(tmp_path) as studio:
        create(studio, "Anna", "Tea", "Riluzole")
        assert "is full: this needs" in write(studio, "Anna", stick)["error"]
        create(studio, "Bob", "Coffee")
        assert write(studio, "Bob", stick)["folder"]
        with monkeypatch.context() as with_room:
            assert studio.patient("Anna")["writing"]["error"]
            with_room.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10**9))
            assert studio.patient("Anna")["writing"] is None
        assert write(studio, "Anna", stick)["error"]
        lock(stick)
        assert "is locked" in studio.state["stick_faults"][str(stick)]
        assert studio.patient("Anna")["writing"] is None  # it said that the stick was full
        assert "is locked" in write(studio, "Bob", stick)["error"]
        plug_in(stick)
        assert write(studio, "Bob", stick)["folder"]
        pull_out(stick)
        assert studio.patient("Bob")["writing"] is None

        def pull_out_while_the_page_looks(*arguments):
            assert studio.patient("Bob")["writing"]["is_going_on"]
            pull_out(stick)

        plug_in(stick)
        monkeypatch.setattr(stick_writing, "write_atomically", pull_out_while_the_page_looks)
        assert "taken out before the end" in write(studio, "Bob", stick)["error"]


@pytest.mark.long
@with_own_mounts
def test_two_patients_with_no_recordings_in_a_browser(needs, tmp_path, voice):
    needs("chromium", "chromedriver")
    lock(locked := plug_in("/media/LOCKED"))
    pulled = plug_in(tmp_path / "stick")
    with as_a_command(tmp_path) as (studio, _), chromium(tmp_path) as page:
        pull_out(pulled)
        page.browser.get(studio.url)

        def add_patient(name):
            page.click("#create")
            page.type("#dialog input", name)
            page.confirm()
            page.sees("#heading h2", name)
            page.click("#prepared summary")

        add_patient("Anna")
        page.click("#built-in")
        page.sees("#phrases-read", "these call for help")
        page.type("#words-text", "Riluzole B12")
        page.sees("#words-read", "Choose the speller's language")
        page.pick("#language", "English")
        page.sees("#words-read", "cannot suggest them: B12")
        page.find("#add-voice").send_keys("\n".join(map(str, voice)))
        page.sees("#voice-read", "called Hum")
        page.find("#add-recordings").send_keys(str(save_voice_memo(tmp_path / "i love you.m4a")))
        page.sees("#recordings-read", "I love you")
        page.sees("#prepared-carry", f"{locked} is locked")
        assert not page.find("#write-prepared").is_enabled()

        stick = plug_in(kilobytes=20_000)
        page.sees("#prepared-carry", f"The stick is {stick}")
        page.find("#phrases-text").send_keys("The last words typed")
        page.click("#write-prepared")
        page.sees("#prepared-writing", "Wrote and checked")
        annas = files_on(stick / folder_name_for("Anna"))
        assert b"The last words typed" in annas["phrases.txt"]
        assert len(annas) == 5

        add_patient("Bob")
        assert page.find("#phrases-text").get_property("value") == ""
        assert not page.text("#prepared-writing")
        page.type("#phrases-text", "Coffee")
        page.sees("#phrases-read", "None of these calls for help")
        page.click("#write-prepared")
        page.sees("#prepared-writing", "Wrote and checked")
        assert list(files_on(stick / folder_name_for("Bob"))) == ["phrases.txt"]
        assert files_on(stick / folder_name_for("Anna")) == annas

        pull_out(stick)
        page.until(lambda: not page.text("#prepared-writing"))
        assert not files_on(pulled)
