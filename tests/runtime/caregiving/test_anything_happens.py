"""The property test: its rules in a fixed order, and then in orders chosen at random."""

from collections import Counter
from functools import cache

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.rigs.anything_happens import OTHER_PATIENT, AnythingHappens, model_for, scripted
from tests.rigs.observed_ward import PARADIGMS

cached_model_for = cache(model_for)


@pytest.fixture(params=PARADIGMS)
def paradigm_model(request, model):
    return model if request.param == "matrix" else cached_model_for(request.param)


def test_the_screen_gives_only_the_patients_own_words(paradigm_model):
    with scripted(paradigm_model) as state:
        state.patient_types("QT")
        state.patient_erases("confirm")
        state.patient_hides_or_shows_the_draft()
        state.patient_types("SO")
        state.caregiver_reads_the_messages(n_pages=2)
        state.patient_speaks("speak")
        state.patient_speaks("chest severe help")
        state.power_is_cut(headset_on=True)
        state.caregiver_reads_the_messages(n_pages=3)
        state.patient_deletes_an_entry("entry1")
        state.patient_speaks("earlier back")
        state.patient_wants_help(after=0, mended=False)
        state.caregiver_changes_the_patient(full_disk=True, restart=True)
        assert state.ward.state.patient.name == OTHER_PATIENT
    for action in ("clear", "hide_draft", "speak", "say", "forget", "help"):
        assert state.counts[f"selected: {action}"], action
    assert state.counts["messages read"] == state.counts["power cuts"] == 2
    assert state.counts["patient changed on a full disk"]


def test_phrases_are_edited_and_a_long_message_is_read_with_nobody_cut_off(model):
    with scripted(model) as state:
        state.stick_goes_in("voice")
        state.caregiver_presses_anything([(1, 2), (0, 2), (0, 2)])
        for topic, edit in (
            ("my phrases", "New phrase"),
            ("my phrases", "Reword"),
            ("Talk", "Hear it"),
            ("Talk", "Delete"),
            ("Talk", "New phrase"),
        ):
            state.caregiver_edits_a_phrase(topic, edit, finishes=True)
        state.caregiver_edits_a_phrase("Urgent", "Reword", finishes=False)
        state.patient_wants_help(after=0, mended=False)
        state.everybody_walks_away(share=0.3)
        state.patient_speaks("own-phrases phrase1")
        state.caregiver_reads_the_messages(n_pages=3)
        state.power_is_cut(headset_on=True)
        assert state.ward.message.said == "and tea and tea"
        assert state.ward.edges.stores.phrases.in_use["Talk"][::7] == ["I love you", "and tea"]
    assert state.counts["messages read in silence"] == state.counts["power cuts"] == 1


def test_a_patient_in_trouble_calls_or_the_room_is_told(paradigm_model):
    with scripted(paradigm_model) as state:
        for trouble in (
            state.flashes_leak,
            state.pump_beats_at_the_flash_rate,
            lambda: state.patient_falls_asleep(microvolts=45, night_screen=False),
            lambda: state.screen_lags(0.3),
            lambda: state.cap_comes_off((3, 0)),
        ):
            state.caregiver_answers_any_call()
            state.all_is_mended()
            state.patient_types("A")
            trouble()
            state.patient_wants_help(after=0, mended=False)
        state.ward.go_to("main")  # a start at rest may be taken for the night
        state.everybody_walks_away(share=0.01)
        state.response_fades(share=0)
        state.power_is_cut(headset_on=True)
        state.patient_wants_help(after=10, mended=False)
    # The late screen may end either way.
    assert state.counts["wanted help: called"] >= 3 and state.counts["wanted help: told"] >= 2


@pytest.mark.long
def test_every_invariant_holds_whatever_happens(paradigm_model):
    counts = Counter()
    quick = settings(
        max_examples=7,
        stateful_step_count=30,
        phases=[Phase.generate],  # shrinking would take many minutes
        suppress_health_check=list(HealthCheck),
    )
    new_machine = seed(0)(lambda: AnythingHappens(paradigm_model, counts))
    run_state_machine_as_test(new_machine, settings=quick)
    assert counts["selected: page"] and counts["reminders"] and counts["power cuts"]
