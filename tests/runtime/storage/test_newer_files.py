"""Going back to this release, from one that has written more than this one knows."""

import json
import shutil
import tempfile
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speller_models import load_model
from speller_models.language.language_file import ENGLISH
from speller_runtime.settings.file import DEFAULT_SETTINGS, change_setting
from speller_runtime.settings.outside import Contact
from speller_runtime.settings.preferences import Preferences
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.editor_state import EditorState, Night, Pacing
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.notebook import Note, Notebook
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.outside_file import write_outside
from speller_runtime.storage.patient_file import pack, read_packed
from speller_runtime.storage.patients import PatientFolder

RELEASED = Path(__file__).parents[2] / "released"
SAID = Utterance("I am cold", Timestamp(5.0)), Utterance("A secret", Timestamp(9.0))
STATE = EditorState(
    Message(Draft("WAT"), (Draft("WA"),), SAID, SAID[0]),
    Call("I need suction", Timestamp(12.0)),
    Pacing(0.5, night=Night(Timestamp(1.0))),
    notebook=Notebook((Note(1, Draft("Dear Ann")),)),
)
LONG = replace(STATE, notebook=Notebook((Note(1, Draft("Dear Ann. " * 500)),)))
KEYED_BY_DATA = ("memories", "last_replies")  # their keys are no fields
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text("xyz", max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("x"), inner),
    max_leaves=3,
)


def lived_in(data, state=STATE):
    folder = PatientFolder(data, "Bo")
    folder.save_editor_state(state)
    folder.save_preferences(Preferences({"sound": {"volume": 50, "echo": "words"}}))
    for name in ("4/following.json", "4/calibration.json", "10/mailbox.json"):
        shutil.copy(RELEASED / name, folder.path)
    return PatientFolder(data, "Bo")


@pytest.fixture
def bo(tmp_path):
    return lived_in(tmp_path)


def plain(folder, name):
    return json.loads((folder.path / name).read_bytes())


def rewrite(folder, name, change):
    """Change a file, and any copy of it, as a newer release would have."""
    content = plain(folder, name)
    change(content)
    for path in (folder.path / name, folder.path / name.replace(".json", ".copy.json")):
        if path.exists():
            path.write_text(json.dumps(content))


def tables_in(value, name=""):
    if isinstance(value, dict):
        yield from [] if name in KEYED_BY_DATA else [value]
        for key, item in list(value.items()):
            yield from tables_in(item, key) if key != "newer" else ()
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for item in value:
            yield from tables_in(item)


def everything_in(folder):
    return b"".join(path.read_bytes() for path in folder.path.iterdir())


def with_message(state, **changes):
    return replace(state, message=replace(state.message, **changes))


@settings(max_examples=8)
@given(VALUES, st.randoms(use_true_random=False), st.sampled_from([0.3, 1.0]))
def test_unknown_fields_anywhere_cost_nothing_and_are_not_lost(value, random, share):
    def add_fields(content):
        content["format"] += random.choice([0, 7])
        for table in list(tables_in(content)):
            table |= {"newer": value} if random.random() < share else {}

    def newer_fields(name):
        tables = tables_in(plain(folder, name))
        return [table["newer"] for table in tables if "newer" in table]

    with tempfile.TemporaryDirectory() as data:
        folder = lived_in(Path(data))
        folder.save_adaptation(folder.adaptation())  # a newer release writes all today's fields
        before = folder.load()
        stems = "message", "mailbox", "following", "preferences", "calibration"
        names = [f"{stem}.json" for stem in stems]
        for name in names:
            rewrite(folder, name, add_fields)
        added = list(map(newer_fields, names))
        patient = folder.load()
        assert repr(patient) == repr(before)  # arrays cannot be compared by ==
        newest = Utterance("Thanks", Timestamp(20.0))
        state = with_message(patient.editor_state, entries=(*SAID, newest))
        folder.save_editor_state(state)
        folder.save_mailbox(patient.mailbox.marking(patient.mailbox.mail[4].id, "read"))
        folder.save_adaptation(patient.adaptation)
        folder.save_preferences(patient.preferences)
        folder.save_unfinished(patient.unfinished)
        assert list(map(newer_fields, names)) == added
        assert folder.load().editor_state == state


@pytest.mark.parametrize("state", [STATE, LONG], ids=["short", "long"])
def test_what_is_erased_does_not_live_on_in_a_newer_field(tmp_path, state):
    def add_fields(content):
        content["history"][0]["mood"] = "calm"
        content["history"][1]["in_french"] = "Un mystère"
        content["draft"]["guess"] = "Wasser"
        content["pinned"] = ["I am cold", "A secret"]

    rewrite(bo := lived_in(tmp_path, state), "message.json", add_fields)
    bo.save_editor_state(with_message(state, draft=Draft(), undo=(), entries=SAID[:1]))
    assert not any(text in everything_in(bo) for text in (b"secret", b"myst", b"Wass"))
    saved = plain(bo, "message.json")
    assert (saved["history"][0]["mood"], saved["pinned"]) == ("calm", ["I am cold"])


def test_newer_fields_in_the_file_of_changes_outlast_typing_and_restarts(tmp_path):
    bo = lived_in(tmp_path, LONG)
    bo.save_editor_state(LONG)
    state = with_message(LONG, entries=(*SAID, Utterance("Thanks", Timestamp(20.0))))
    bo.save_editor_state(state)

    def add_fields(changes):
        changes["newer"] = 1
        changes["rest"] |= {"format": 6, "level": 3}
        changes["rest"]["history"][0]["mood"] = "glad"
        changes["rest"]["said"]["loud"] = True

    rewrite(bo, "message.changes.json", add_fields)
    for text in ("WATE", "WATER"):
        bo = PatientFolder(tmp_path, "Bo")
        assert bo.load().editor_state == state
        bo.save_editor_state(state := with_message(state, draft=Draft(text)))
    saved = plain(bo, "message.json")
    assert (saved["level"], saved["history"][2]["mood"], saved["said"]["loud"]) == (3, "glad", True)


def test_a_value_that_is_not_understood_is_told_of_and_kept(bo):
    rewrite(bo, "message.json", lambda content: content.update(pace=60, draft=["W", "AT"]))
    patient = bo.load()
    assert "may be from a newer speller" in patient.notices[0]
    state = patient.editor_state
    assert (state.call, state.message.entries, state.message.draft) == (STATE.call, SAID, Draft())
    bo.save_editor_state(with_message(state, draft=Draft("TEA")))
    saved = plain(bo, "message.json")
    assert (saved["pace"], saved["draft.replaced"]) == (60, ["W", "AT"])
    assert bo.load().editor_state.message.draft == Draft("TEA")


def test_mail_in_an_unknown_state_is_neither_sent_nor_lost(bo):
    rewrite(bo, "mailbox.json", lambda content: content["mail"][3].update(state="at noon"))
    patient = bo.load()
    assert patient.notices and not patient.mailbox.in_state("waiting")
    bo.save_mailbox(patient.mailbox.without(patient.mailbox.mail[0].id))
    states = sorted(mail["state"] for mail in plain(bo, "mailbox.json")["mail"])
    assert states == ["at noon", "failed", "read", "unread"]


def test_an_unknown_choice_costs_only_that_preference(bo):
    rewrite(bo, "preferences.json", lambda saved: saved["sections"]["sound"].update(echo="songs"))
    patient = bo.load()
    assert patient.notices and patient.preferences.sections == {"sound": {"volume": 50}}


def test_a_damaged_name_of_a_field_gives_way_to_the_sound_copy(bo):
    path = bo.path / "message.json"
    path.write_bytes(path.read_bytes().replace(b'"calling"', b'"callinf"'))
    assert bo.load().editor_state == STATE


def test_a_newer_model_gives_way_to_an_earlier_one_and_is_never_pruned(bo):
    model = load_model(RELEASED / "4/linear.speller")
    newer = bo.path / "model-000002.speller"
    newer.write_bytes(b"SPELLER-MODEL 4 0\nsomething else")
    assert "from a newer speller. Update" in bo.load().notices[0]
    shutil.copy(RELEASED / "4/linear.speller", bo.path / "model-000001.speller")
    patient = bo.load()
    assert patient.model.created == model.created
    assert patient.notices == ("The model is from a newer speller, so an earlier one is in use.",)
    for _ in range(11):
        bo.install(model)
    assert newer.exists() and not (bo.path / "model-000001.speller").exists()
    assert bo.load().notices == ()


def test_a_newer_patients_file_keeps_its_own_files_but_cannot_name_a_path(bo, tmp_path):
    sections = {"spelling": {"language": "/etc/passwd", "newer": 1.5}}
    with zipfile.ZipFile(path := tmp_path / "bo.patient", "w") as archive:
        archive.writestr("format.txt", "SPELLER-PATIENT 3\n")
        archive.writestr("name.txt", "Cy")
        archive.writestr("diary.json", "[]")
        archive.writestr("preferences.json", json.dumps({"sections": sections, "format": 9}))
    (cy := PatientFolder(tmp_path, "Cy")).fill(read_packed(path).files)
    assert plain(cy, "preferences.json")["sections"]["spelling"] == {"language": "en", "newer": 1.5}
    path.write_bytes(pack(cy))
    assert read_packed(path).files["diary.json"] == b"[]"


def test_newer_words_give_way_to_the_built_in_ones(switch_on, data):
    content = ENGLISH.read_bytes()[:100].replace(b"WORDS 2", b"WORDS 3")
    (data / "from-stick-0a.words").write_bytes(content)
    stores = switch_on("[spelling]\nlanguage = 'from-stick-0a.words'").edges.stores
    assert "water" in stores.language.vocabulary.words
    assert stores.notices == [
        "The word list is from a newer speller, so the built-in one is in use."
    ]


def test_a_newer_timing_keeps_its_delay(tmp_path):
    timing = json.loads((RELEASED / "1/data/timing.json").read_bytes())
    (tmp_path / "timing.json").write_text(json.dumps(timing | {"format": 2, "rows": [1]}))
    assert DataFolder(tmp_path).display_delay() == pytest.approx(0.042)


def test_newer_settings_are_pointed_out_and_outlast_a_change(tmp_path):
    added = "pitch = 3\n", "[gaze]\ncamera = 'left'\n"
    text = DEFAULT_SETTINGS.read_text().replace("volume = 80", f"{added[0]}volume = 30")
    (data := DataFolder(tmp_path)).settings_file.write_text(text + added[1])
    change_setting(data.settings_file, "screen", "brightness", 60)
    assert (data.settings().sound.volume, data.settings().screen.brightness) == (30, 60)
    assert data.notices and all(each in data.settings_file.read_text() for each in added)


def test_phones_ring_on_under_a_newer_outside_file_which_loses_nothing(tmp_path):
    expected = DataFolder(tmp_path).outside(RELEASED / "10/outside.toml")
    dim = '[[action]]\nname = "Lamp"\nentity = "light.lamp"\ncommand = "fade"\n'
    added = "quiet_hours = 3\n", dim, "[pager]\nnumber = 7\n"
    text = (RELEASED / "10/outside.toml").read_text()
    text = text.replace("\npatient =", f"\n{added[0]}patient =", 1)
    text = text.replace("[[action]]", f"{dim}[[action]]", 1)
    (path := tmp_path / "outside.toml").write_text(f"{text}\n{added[2]}")
    data = DataFolder(tmp_path)
    assert data.outside(path) == expected and "not understood" in data.notices[0]
    for changed in (
        expected.with_contacts(Contact("Al", "ntfy://host/al")),
        replace(expected, action=()),
    ):
        write_outside(path, changed, data.outside(path))
        assert data.outside(path) == changed
        assert all(each in path.read_text() for each in added)


def test_a_contact_whose_patient_is_misspelt_does_not_become_everybodys(tmp_path):
    path = tmp_path / "outside.toml"
    path.write_text('[[contact]]\nname = "Al"\naddress = "ntfy://host/al"\npatinet = "Bo"')
    assert DataFolder(tmp_path).outside(path).contact == ()


def test_a_contact_with_an_unknown_entry_and_no_patient_is_kept_but_not_used(tmp_path):
    text = '[[contact]]\nname = "Al"\naddress = "ntfy://host/al"\nfor = "Bo"\n'
    (path := tmp_path / "outside.toml").write_text(text)
    data = DataFolder(tmp_path)
    before = data.outside(path)
    assert before.contact == () and "not understood" in data.notices[0]
    write_outside(path, changed := before.with_contacts(Contact("Al", "ntfy://host/cy")), before)
    assert data.outside(path) == changed and text in path.read_text()


def test_an_unknown_entry_stays_with_its_own_patients_contact(tmp_path):
    table = '[[contact]]\nname = "Mum"\naddress = "ntfy://host/m"\npatient = "{0}"\nsms = "{0}s"\n'
    (path := tmp_path / "outside.toml").write_text(table.format("Tom") + table.format("Bo"))
    before = DataFolder(tmp_path).outside(path)
    write_outside(path, before.without_patient("Tom"), before)
    assert path.read_text().strip() == table.format("Bo").strip()


@pytest.mark.parametrize(
    ("stem", "name"),
    [("message", "history"), ("message", "calling"), ("message", "before"), ("mailbox", "mail")],
)
def test_a_damaged_name_with_no_sound_copy_is_told_of_and_set_aside(bo, stem, name):
    (bo.path / f"{stem}.copy.json").unlink(missing_ok=True)
    path = bo.path / f"{stem}.json"
    path.write_text(path.read_text().replace(f'"{name}"', f'"{name[:-1]}x"', 1))
    assert "could not be read" in bo.load().notices[0]
    assert not path.exists() and list(bo.path.glob(f"{stem}.unreadable-*"))


def test_changes_are_not_applied_to_a_draft_that_was_not_read(tmp_path):
    bo = PatientFolder(tmp_path, "Bo")
    for text in ("DO NOT ", "DO NOT RESUSCITATE"):
        bo.save_editor_state(with_message(LONG, draft=Draft(text), undo=()))
    rewrite(bo, "message.json", lambda content: content["draft"].update(completed="word"))
    checksum = zlib.crc32((bo.path / "message.json").read_bytes())
    rewrite(bo, "message.changes.json", lambda changes: changes.update(checksum=checksum))
    patient = bo.load()
    assert patient.notices and patient.editor_state.message.draft == Draft()


def test_one_bad_value_among_the_changes_costs_neither_the_call_nor_the_draft(tmp_path):
    bo = PatientFolder(tmp_path, "Bo")
    bo.save_editor_state(replace(LONG, call=None))
    bo.save_editor_state(state := with_message(LONG, draft=Draft("WATER PLEASE")))
    rewrite(bo, "message.changes.json", lambda changes: changes["rest"].update(pace=60))
    patient = bo.load()
    assert (patient.editor_state.call, patient.editor_state.message) == (state.call, state.message)
    assert "is kept" in patient.notices[0]


def test_erasing_one_text_takes_no_other_with_it(tmp_path):
    bo = lived_in(tmp_path, with_message(STATE, draft=Draft("YES"), undo=()))
    diary = {"mon": "MY EYES HURT", "tue": "YES"}
    rewrite(bo, "message.json", lambda content: content.update(diary=diary))
    bo.save_editor_state(with_message(STATE, draft=Draft(), undo=()))
    assert plain(bo, "message.json")["diary"] == {"mon": "MY EYES HURT"}
    first = bo.load().mailbox.mail[0]
    later = {"state": "at noon", "text": first.text}
    rewrite(bo, "mailbox.json", lambda content: content["mail"][3].update(later))
    bo.save_mailbox(bo.load().mailbox.without(first.id))
    assert "at noon" in [mail["state"] for mail in plain(bo, "mailbox.json")["mail"]]


@pytest.mark.parametrize("is_newer", [False, True])
def test_a_bad_preference_or_day_is_kept_only_if_its_format_is_newer(bo, is_newer):
    rewrite(bo, "preferences.json", lambda saved: saved["sections"]["sound"].update(echo="songs"))
    rewrite(bo, "following.json", lambda saved: saved["days"][0].update(date=5))
    for name in ("preferences.json", "following.json") * is_newer:
        rewrite(bo, name, lambda saved: saved.update(format=9))
    for _ in range(2):
        patient = bo.load()
        bo.save_preferences(patient.preferences)
        bo.save_adaptation(patient.adaptation)
    assert bool(bo.load().notices) == (b"songs" in everything_in(bo)) == is_newer
    assert (5 in [day["date"] for day in plain(bo, "following.json")["days"]]) == is_newer


def history_for_a_newer_release(folder):
    """The history as a release that can read every entry finds it in the two files."""
    changes = plain(folder, "message.changes.json")
    kept = plain(folder, "message.json")["history"][changes["first_kept"] :][: changes["n_kept"]]
    return kept + changes["rest"]["history"]


def with_history(*texts):
    return with_message(LONG, entries=tuple(map(Utterance, texts)), undo=())


def with_an_unread_entry(data, history, first_kept, n_kept):
    """A folder in which 7 stands for an entry of a new kind, and "E" was said since."""
    (folder := PatientFolder(data, "Bo")).save_editor_state(with_history())
    rewrite(folder, "message.json", lambda content: content.update(history=history))
    checksum = zlib.crc32((folder.path / "message.json").read_bytes())

    def say(changes):
        changes.update(checksum=checksum, first_kept=first_kept, n_kept=n_kept)
        changes["rest"]["history"] = ["E"]

    rewrite(folder, "message.changes.json", say)
    return PatientFolder(data, "Bo")


@pytest.mark.parametrize(
    ("history", "first_kept", "n_kept", "expected"),
    [
        ([7, "A", "B", "C"], 1, 3, ["A", "B", "C", "E"]),
        (["A", 7, "B", "C"], 0, 3, ["A", 7, "B", "E"]),
        (["A", "B", 7, "C"], 1, 3, ["B", 7, "C", "E"]),
    ],
)
def test_changes_count_an_entry_that_cannot_be_read(
    tmp_path, history, first_kept, n_kept, expected
):
    bo = with_an_unread_entry(tmp_path, history, first_kept, n_kept)
    state = bo.load().editor_state
    assert list(state.message.history) == [each for each in expected if each != 7]
    bo.save_editor_state(state)
    assert history_for_a_newer_release(bo) == expected


def test_an_entry_that_cannot_be_read_keeps_its_place_as_the_history_changes(tmp_path):
    bo = with_an_unread_entry(tmp_path, ["A", "B", 7, "C"], 0, 4)
    for expected in (
        ["A", "B", 7, "C", "E"],
        ["A", "B", 7, "C", "E", "F"],
        ["B", 7, "C"],
        [7, "C"],
    ):
        bo.save_editor_state(state := with_history(*(each for each in expected if each != 7)))
        assert history_for_a_newer_release(bo) == expected
        assert bo.load().editor_state == state
