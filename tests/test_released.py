"""Files as released versions wrote them, from simulated data. Never make these again: add more."""

import csv
import json
import shutil
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from speller_bridge.drivers import dongle
from speller_companion.journal import Journal
from speller_models import load_model, save_model
from speller_models.language.language_file import load_vocabulary
from speller_runtime.caregiving.patient import AnswerRecord
from speller_runtime.commands import radio_search
from speller_runtime.language.phrases import sentences_in
from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.plain_reader import conditions_path, events_path, read_plain
from speller_runtime.recordings.trend_file import read_trend
from speller_runtime.settings.file import load_settings
from speller_runtime.settings.sections import Settings
from speller_runtime.simulation.replay_source import ReplaySource
from speller_runtime.sound.waveforms import read_wav
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.message import Draft, Utterance
from speller_runtime.spelling.outside.mailbox import Mail
from speller_runtime.storage import device_copy, restoring
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.outside_file import read_outside
from speller_runtime.storage.patient_file import read_packed
from speller_runtime.storage.patient_paths import (
    deletion_marks,
    folder_name,
    id_of,
    marks_deletion_of,
)
from speller_runtime.storage.patients import PatientFolder, Patients
from speller_runtime.storage.phrase_copy import read_from_stick
from speller_runtime.storage.phrase_files import hash_of
from speller_runtime.storage.sticks import Sticks
from speller_runtime.system import wall_clock
from speller_runtime.text.languages import ENGLISH
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools.analysis.responses import mean_responses, microvolts_of
from speller_tools.studio.store import PatientStore
from tests.bridge.cyton_on_a_head import spell
from tests.rigs.phone import pitch_of

NEW_IN_MESSAGE_5 = "notes", "open_note", "own_phrases", "format"
FIRST = Path(__file__).with_name("released") / "1"
# Format 1 took a Cyton's EEG upside down. These two came from `spell`, with that version's code.
CYTON = FIRST.with_name("1-cyton") / "cyton.csv"
CYTON_MODEL = CYTON.with_suffix(".speller")


# Format 2: a model of `spell`'s simulated person, and what it spelt live through a Cyton.
SECOND = FIRST.with_name("2") / "cyton.csv"
# Format 3, with the message and the language file of the same release. Its network is random.
THIRD = FIRST.with_name("3")
# A simulated person who is 80 ms late, as the device followed them.
FOURTH = FIRST.with_name("4")
# Version 0.2.0. Its `data` is a card that was restored from a copy, and on which Bob was deleted.
TWELFTH = FIRST.with_name("12")


def live_scores(recording):
    with events_path(recording).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [float(row["score"]) if row["score"] and row["void"] == "0" else None for row in rows]


def replay(speller, model, recording):
    (replayed,) = speller.json("replay", model, recording)["recordings"]
    selected = "".join(trial["selected"] or "-" for trial in replayed["trials"])
    return selected, [flash["score"] for flash in replayed["flashes"]]


def test_the_model_scores_the_recording_as_it_did_live(speller):
    live = live_scores(FIRST / "spelling.csv")
    (replayed,) = speller.json("replay", FIRST / "linear.speller", FIRST / "spelling.csv")[
        "recordings"
    ]
    assert [flash["score"] for flash in replayed["flashes"]] == live
    assert [trial["selected"] for trial in replayed["trials"]] == [*"JO_I", "word2", *"OK"]


def test_a_forecast_that_left_out_empty_trials_is_no_longer_promised():
    assert "% at best" in load_model(FIRST / "linear.speller").expected.in_words()


def test_a_model_of_sixteen_targets_is_still_too_short_to_tell():
    model = load_model(FIRST.with_name("3-too-short") / "cyton.speller")
    assert (model.expected.usable, model.expected.too_short) == (False, True)
    assert model.trained_on == ("cyton.csv",)


def test_a_recording_keeps_the_rule_by_which_one_flash_could_select():
    for path in (FIRST / "spelling.csv", SECOND, SECOND.with_name("spelling_raw.fif")):
        assert read_recording(path).conditions.stopping.corroborated is False


def test_the_onnx_model_still_runs(speller):
    (replayed,) = speller.json("replay", FIRST / "onnx.speller", FIRST / "spelling.csv")[
        "recordings"
    ]
    assert [trial["selected"] for trial in replayed["trials"][:2]] == ["J", "O"]


def test_the_data_folder_opens_whole():
    data = DataFolder(FIRST / "data")
    settings = data.settings()
    patient = PatientFolder(data.path, settings.patient.name).load()
    assert (settings.screen.text_size, settings.spelling.speed) == ("large", "careful")
    assert (patient.name, patient.model.channels) == ("Zoë", settings.amplifier.channels[:4])
    saved = patient.editor_state
    assert saved.message.draft == Draft("I AM ", "COLD", completed=True)
    assert (saved.message.history, len(saved.message.undo)) == (("HELLO",), 1)
    assert saved.call
    assert saved.pacing.resting
    phrase_files = PatientFolder(data.path, patient.name).phrase_files()
    assert data.phrases(phrase_files) == {"Küche": ["Ich habe Durst"]}
    german = data.vocabulary(settings.spelling.language)
    place = german.place_of("möchte")
    assert german.chances_after(["ich"])[place] > german.shares[place]
    assert data.display_delay() == pytest.approx(0.042)
    assert settings.catalogue(data.path).find("").layout.keys[4].argument == "Danke schön"
    assert (data.notices, patient.notices) == ([], ())


def test_a_cytons_recording_replays_under_its_model_as_it_did_live(speller, tmp_path):
    save_model(load_model(CYTON_MODEL), tmp_path / "installed.speller")
    for model in (CYTON_MODEL, tmp_path / "installed.speller"):
        assert replay(speller, model, CYTON) == ("TEA", live_scores(CYTON))
    assert ReplaySource(CYTON).open().turned_upright
    polarities = [speller.json("inspect", file)["polarity"] for file in (CYTON, CYTON_MODEL)]
    assert polarities == ["corrected", "as-wired"]


@pytest.mark.parametrize("name", ["converted.csv", "converted.bdf"])
def test_a_cytons_recording_still_fits_its_model_once_converted(speller, tmp_path, name):
    speller.text("convert", CYTON, tmp_path / name)
    assert replay(speller, CYTON_MODEL, tmp_path / name)[0] == "TEA"


def test_a_recording_with_its_polarity_replays_as_it_did_live(speller):
    assert replay(speller, SECOND.with_suffix(".speller"), SECOND) == ("A", live_scores(SECOND))


def test_a_cytons_model_still_spells_live_on_a_cyton(speller, tmp_path):
    selected, recording = spell(tmp_path, "HOT", 3, load_model(CYTON_MODEL))
    assert selected == "HOT"
    assert replay(speller, CYTON_MODEL, recording) == ("HOT", live_scores(recording))


def test_recordings_of_either_version_train_one_model_for_any_amplifier(tmp_path):
    recordings = [read_plain(CYTON), read_plain(spell(tmp_path, "HOT", 3)[1])]
    for some in (recordings[:1], recordings[1:], recordings):
        trained = fit_model(collect(some))
        responses = mean_responses(trained.data, microvolts_of(trained))
        at_pz = (responses.target - responses.nontarget)[:, 0]
        assert at_pz[np.abs(responses.times - 0.37).argmin()] > 3  # the report's P300 points up
    for through_cyton in (True, False):
        assert spell(tmp_path, "UP", 4, trained.model, through_cyton)[0] == "UP"


@pytest.mark.parametrize(
    ("conditions", "sign"),
    [
        ({"source": "The Cyton with Daisy on COM3"}, -1),
        ({"source": "brainflow:cyton_daisy"}, -1),
        ({"source": "The bridge on /dev/cyton"}, 1),
        ({"polarity": "inverted"}, -1),
    ],
)
def test_which_recordings_are_upside_down(tmp_path, conditions, sign):
    path = Path(shutil.copy(CYTON, tmp_path))
    as_written = read_plain(path).microvolts
    conditions_path(path).write_text(json.dumps(conditions))
    np.testing.assert_array_equal(read_plain(path).microvolts, sign * as_written)


def test_a_released_model_that_is_left_on_the_stick_is_not_offered_again(tmp_path):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    shutil.copy(FIRST / "onnx.speller", stick)
    (offer,) = Sticks(stick.parent, Patients(tmp_path)).new_offers("", {})
    PatientFolder(tmp_path, offer.model.person).install(offer.model)
    assert list(Sticks(stick.parent, Patients(tmp_path)).new_offers("", {})) == []


def test_a_fif_file_saved_from_to_raw_keeps_its_trials_and_priors():
    saved = read_recording(FIRST.with_name("2") / "spelling_raw.fif")
    original = read_plain(FIRST / "spelling.csv")
    assert (saved.flashes, saved.priors) == (original.flashes, original.priors)
    assert saved.conditions == original.conditions


def test_adaptive_spelling_with_late_attention_replays_as_it_did_live(speller):
    model, recording = THIRD / "linear.speller", THIRD / "adaptive.csv"
    assert replay(speller, model, recording) == ("JO", live_scores(recording))
    assert read_plain(recording).flashes[0].attending == 0.85
    assert len(load_model(model).expected.right_range) == 2


def test_a_message_keeps_its_pace(tmp_path):
    (folder := PatientFolder(tmp_path, "")).path.mkdir(parents=True)
    shutil.copy(THIRD / "message.json", folder.path)
    saved = folder.load().editor_state
    assert (saved.message.draft.text, saved.pacing.reading_seconds) == ("JO", 0.63)


def opened(tmp_path, content):
    (folder := PatientFolder(tmp_path, "")).fill({"message.json": content})
    return folder, folder.load().editor_state


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_message_of_an_earlier_format_is_saved_again_with_nothing_lost(tmp_path, version):
    content = (
        next(FIRST.glob("data/patients/*/message.json")).read_bytes(),
        (THIRD / "message.json").read_bytes(),
        read_packed(FIRST.with_name("5") / "zoe.patient").files["message.json"],
    )[version - 1]
    folder, state = opened(tmp_path, content)
    folder.save_editor_state(state)
    released = json.loads(content)
    saved = json.loads((folder.path / "message.json").read_bytes())
    assert (released["format"], saved["format"]) == (version, 5)
    assert {name: saved[name] for name in released} == released | {"format": 5}
    assert (state.timestamps, saved["call_reason"]) == ([], "")
    assert folder.load().editor_state == state


def test_a_message_with_times_opens_whole_and_is_saved_again_with_nothing_lost(tmp_path):
    released = (FIRST.with_name("7") / "message.json").read_bytes()
    folder, state = opened(tmp_path, released)
    assert state.message.entries == (
        Utterance("HELLO"),
        Utterance("ÇA VA", Timestamp(61.5)),
        Utterance("I need suction", Timestamp(7300.25, 1798178400.0)),
    )
    assert state.call == Call("I need suction", Timestamp(7300.25, 1798178400.0))
    assert state.message.last_said == Utterance("Yes", Timestamp(7330.25, 1798178430.0))
    assert (state.message.draft.text, state.hides_draft) == ("JO", True)
    assert state.pacing.night.time == Timestamp(900.5)
    folder.save_editor_state(state)
    saved = json.loads((folder.path / "message.json").read_bytes())
    assert saved == json.loads(released) | {name: saved[name] for name in NEW_IN_MESSAGE_5}


def test_notes_and_own_phrases_open_whole_with_the_changes_since_they_were_written(tmp_path):
    files = {path.name: path.read_bytes() for path in FIRST.with_name("9").glob("message*.json")}
    (folder := PatientFolder(tmp_path, "")).fill(files)
    state = folder.load().editor_state
    assert [note.number for note in state.notebook.notes] == [1, 3]
    assert state.writing.draft == Draft("ALL IS WELL. " * 399 + "ALL IS SO", " WELL. ")
    assert state.message.undo[-1].before.endswith("ALL IS S")
    assert (state.message.draft.text, state.own_phrases) == ("TE", ("Open the window",))
    assert state.message.history == ("Ça va", "Thank you")


def test_a_language_files_network_gives_the_chances_that_it_gave():
    language, words = load_vocabulary(THIRD / "neural.words"), ["i", "want"]
    tokens = language.network.next_tokens([list(map(language.place_of, words))])
    chances = language.network.blend(tokens, language.chances_after(words))
    assert chances[language.place_of("the")] == pytest.approx(0.688, abs=0.002)


def test_spelling_by_an_earlier_decoder_replays_and_says_so(speller):
    model, recording = FOURTH / "linear.speller", FOURTH / "followed.csv"
    selected, scores = replay(speller, model, recording)
    assert "an earlier version of the decoder" in speller.notices
    assert selected.strip("-") == "VJ"
    assert scores[0] == live_scores(recording)[0]  # it starts from the state that was saved


def test_what_was_learnt_of_a_patient_opens_whole(tmp_path):
    (folder := PatientFolder(tmp_path, "")).path.mkdir(parents=True)
    for name in ("following.json", "calibration.json"):
        shutil.copy(FOURTH / name, folder.path)
    patient, model = folder.load(), load_model(FOURTH / "linear.speller")
    (memory,) = patient.adaptation.states.values()
    assert memory.belongs_to(model) and memory.kept_epochs
    assert memory.drift.footing(model).delay == pytest.approx(0.08, abs=0.02)
    assert patient.adaptation.days == read_trend(FOURTH / "patient_trend.json").days
    assert (patient.adaptation.days[0].selections, len(patient.unfinished.recordings)) == (7, 1)


def test_a_patients_file_opens_whole(tmp_path):
    packed = read_packed(FIRST.with_name("5") / "zoe.patient")
    (folder := PatientFolder(tmp_path, packed.name)).fill(packed.files)
    patient = folder.load()
    message = patient.editor_state.message
    assert (patient.name, message.draft.text, message.said) == ("Zoé", "OUI ", "ÇA VA")
    assert patient.model and patient.adaptation.states
    assert patient.preferences.changes_to(Settings()) == [
        ("spelling", "language", "fr"),
        ("screen", "brightness", 40),
        ("sound", "echo", "letters"),
    ]


def test_a_patients_file_with_phrases_and_a_recording_opens_whole(tmp_path):
    packed = read_packed(FIRST.with_name("9") / "zoe.patient")
    (folder := PatientFolder(tmp_path, packed.name)).fill(packed.files)
    files = folder.phrase_files()
    assert files.read() == {"Urgent": ["De l'air"], "Maison": ["Ça va ?", "#1 au jardin :"]}
    assert folder.load().editor_state.own_phrases == ("Ouvre la fenêtre",)
    assert pitch_of(read_wav(files.recordings()[hash_of("Ça va ?")])) == 300


@pytest.mark.parametrize(
    "path", sorted(FIRST.with_name("8").glob("phrases/*")), ids=lambda p: p.stem
)
def test_built_in_phrases_that_nobody_changed_give_way_to_todays(tmp_path, path):
    files = PatientFolder(tmp_path, "").phrase_files()
    shared = Path(shutil.copy(path, tmp_path / "phrases.txt"))
    assert files.read() is None
    shared.write_bytes(path.read_bytes() + b"Feed Rex")
    assert "Feed Rex" in sentences_in(files.read())


def test_settings_with_a_language_a_voice_and_an_echo_open_whole():
    settings = load_settings(FIRST.with_name("5") / "settings.toml")
    assert (settings.language.code, settings.spelling.language) == (
        "de",
        "from-stick-0a1b2c3d.words",
    )
    assert (settings.sound.voice, settings.sound.echo) == ("de_DE-thorsten-medium.onnx", "words")
    assert (settings.screen.brightness, settings.amplifier.source) == (60, "")


@pytest.mark.parametrize("name", ["converted.edf", "converted.bdf"])
def test_a_converted_recording_opens_as_its_original(name):
    converted, original = read_recording(FIRST.with_name("5") / name), read_plain(SECOND)
    assert (converted.flashes, converted.turned_upright) == (original.flashes, True)
    np.testing.assert_allclose(converted.microvolts, original.microvolts, atol=0.05)


def test_a_recording_with_purposes_and_late_refits_selects_as_it_did_live(speller):
    recording = FIRST.with_name("6") / "purposes.csv"
    assert replay(speller, FOURTH / "linear.speller", recording)[0] == "JQXZKJQ-help"
    assert "an earlier version of the decoder" in speller.notices
    purposes = [trial.purpose for trial in read_plain(recording).trials()]
    assert purposes == [*7 * ["choosing"], "answering", "confirming"]


def test_spelling_on_a_late_screen_replays_as_it_did_live(speller):
    recording = FIRST.with_name("7") / "late.csv"
    selected, scores = replay(speller, FOURTH / "linear.speller", recording)
    assert (selected.replace("-", ""), scores) == ("JQ", live_scores(recording))


def test_a_screens_delay_that_was_found_opens_whole(tmp_path):
    (folder := PatientFolder(tmp_path, "")).path.mkdir(parents=True)
    shutil.copy(FIRST.with_name("7") / "following.json", folder.path)
    (state,) = folder.load().adaptation.states.values()
    footing = state.drift.footing(load_model(FOURTH / "linear.speller"))
    assert footing.delay == pytest.approx(0.35, abs=0.03)


def test_a_switchs_presses_profile_and_preferences_open_whole(speller, tmp_path):
    eighth = FIRST.with_name("8")
    (replayed,) = speller.json("replay", eighth / "switch_presses.jsonl")["recordings"]
    assert [trial["selected"] for trial in replayed["trials"]] == ["J", "Q", None]
    shutil.copytree(eighth, (folder := PatientFolder(tmp_path, "")).path)
    patient = folder.load()
    assert patient.adaptation.switch.profile.flashes.reaction == pytest.approx(0.505, abs=0.001)
    assert (len(patient.adaptation.switch.days), patient.preferences.switch_use) == (1, "scanning")


def test_a_mailbox_and_what_is_set_up_beyond_the_room_open_whole(tmp_path):
    tenth = FIRST.with_name("10")
    (folder := PatientFolder(tmp_path, "Tom")).create()
    shutil.copy(tenth / "mailbox.json", folder.path)
    mailbox = folder.load().mailbox
    assert [each.state for each in mailbox.mail] == ["sent", "read", "failed", "waiting", "unread"]
    assert mailbox.mail[4] == Mail(
        f"{5:016x}", "Zoë", "Ça va unread", Timestamp(50, 1.8e9), "unread"
    )
    assert mailbox.last_replies == {"0123456789abcdef": "last"}
    outside = read_outside(tenth / "outside.toml")
    (zoe,) = outside.contacts_of("Tom")
    assert (zoe.name, zoe.calls, zoe.replies, zoe.is_phone) == ("Zoë", True, True, True)
    assert (outside.home.token, outside.action[0].entity) == ("example", "light.lit")
    assert (outside.computer.layout, outside.wifi_country) == ("fr", "FR")


def test_a_copy_of_a_whole_device_goes_onto_a_new_card(tmp_path):
    restoring.unpack(next(FIRST.with_name("11").glob("*.device")), tmp_path)
    restoring.commit(tmp_path)
    restoring.finish(tmp_path)
    settings = DataFolder(tmp_path).settings()
    state = PatientFolder(tmp_path, settings.patient.name).load().editor_state
    assert (settings.screen.rotation, state.message.draft.text, state.call) == (90, "JO", None)


def test_a_folder_that_was_prepared_for_a_patient_is_offered_whole(tmp_path):
    sticks = Sticks(tmp_path / "media", Patients(tmp_path))
    shutil.copytree(TWELFTH / "stick", tmp_path / "media/sda1")
    offers = sticks.new_offers("Anna Berg", {}, owner_ids=[id_of("Anna Berg")])
    voice, words, phrases, recordings = (each.offer for each in offers)
    assert (voice.voice.name, voice.voice.language) == ("Hum", "en")
    assert {"riluzole", "tea"} <= set(words.language.vocabulary.words)
    assert sentences_in(phrases.phrases) == ["Suction, please", "How is Zsofika?", "I love you"]
    assert [file.path.stem for file in recordings.files] == ["I love you"]


def test_what_the_studio_kept_of_phrases_words_and_voice_opens_whole(tmp_path):
    store = PatientStore(shutil.copytree(TWELFTH / "studio", tmp_path / "patients"))
    (anna,), notices = store.load()
    prepared = anna.prepared
    assert (anna.name, prepared.words, notices) == ("Anna Berg", "Riluzole", [])
    assert prepared.phrases.startswith("[Urgent]\nSuction, please\n")
    assert [topic.calls_for_help for topic in prepared.topics] == [True, False]
    assert (prepared.word_list.source, prepared.voice.name) == ("words.txt", "Hum")
    words, _, _, recording = (b"".join(store.chunks(file)) for file in prepared.files())
    assert words.startswith(b"SPELLER-WORDS 2") and recording.startswith(b"RIFF")


def test_a_copy_of_the_phrases_says_whose_it_is_and_that_nobody_has_edited_it():
    copy = read_from_stick(TWELFTH / "phrases.txt", ENGLISH)
    assert copy == ({"Drinks": ["Tea"]}, id_of("Tom"), True)


def test_a_switch_headphones_a_photograph_and_the_check_on_answers_open_whole():
    data = DataFolder(TWELFTH / "data")
    settings = data.settings()
    switch = settings.switch
    assert (switch.input, switch.use, switch.call) == (
        "256 of 0001:0001 pin",
        "inferred",
        "presses",
    )
    assert settings.sound.headphones == "Loopback"
    assert data.face().startswith(b"\x89PNG")
    answers = PatientFolder(data.path, settings.patient.name).adaptation().answers
    assert (answers, data.notices) == (AnswerRecord(2, ("listening eeg",), 1), [])


def test_a_restored_card_knows_its_own_copy_and_whom_it_has_deleted():
    data, copy = TWELFTH / "data", next(TWELFTH.glob("copy/*.device"))
    assert device_copy.is_own(copy, data) and len(device_copy.identifiers_of(data)) == 3
    (mark,) = deletion_marks(data)
    assert marks_deletion_of(mark, folder_name("Bob"))
    contents = device_copy.read_contents(copy)
    assert (contents.patients, contents.deletions, contents.damage) == (("Tom",), (mark,), ())
    for index, file in enumerate(contents.files):
        device_copy.read_checked(copy.with_suffix(""), index, file)


def test_a_search_for_a_radio_channel_that_was_left_open_is_undone(monkeypatch):
    monkeypatch.setattr(dongle, "ChannelSearch", search := Mock())
    monkeypatch.setattr(radio_search, "make_source", Mock())
    radio_search.RadioSearch(Mock(), Mock(), TWELFTH / "data").undo_unfinished(Settings())
    assert search.call_args.args[0] == 7
    search.return_value.undo.assert_called_once()


def test_the_offset_from_utc_is_used(monkeypatch):
    used = []
    monkeypatch.setattr(wall_clock, "_use_offset", used.append)
    wall_clock.use_saved_offset(TWELFTH / "data")
    assert used == [330]


def test_the_companions_journal_opens_whole():
    journal = Journal(TWELFTH / "companion")
    assert (journal.get("call"), journal.get("replies")) == ("sent", "1800000000-abc")


def test_a_trend_with_the_switchs_days_opens_whole():
    trend = read_trend(TWELFTH.with_name("trend-2") / "patient_trend.json")
    assert (trend.person, trend.days[0].selections, trend.last_date) == ("Sam", 9, "2030-01-02")
    assert [day.presses.n_answered for day in trend.switch_days] == [49, 30]
