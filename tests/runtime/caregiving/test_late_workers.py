"""Workers that are late, as on a busy Pi or a slow card. The clock does not wait for them."""

import threading

import pytest

from speller_models.decoding.adaptation import refitting
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.storage.patients import PatientFolder
from speller_tools import read_recording, replay
from tests.rigs.bedside import live_scores


@pytest.fixture
def fitting_threads(monkeypatch):
    threads, fit = [], refitting.fit_moments

    def noting_the_thread(moments):
        threads.append(threading.current_thread())
        return fit(moments)

    monkeypatch.setattr(refitting, "fit_moments", noting_the_thread)
    return threads


def test_a_late_refit_stays_off_the_frame_thread_and_replays_bit_for_bit(
    switch_on, fitting_threads, model, speller, data
):
    ward = switch_on("[storage]\nrecord_spelling = true")
    ward.workers.delay = 4.0  # longer than the pause between two trials
    ward.types("JQXZKJQXZK")
    assert fitting_threads
    assert threading.current_thread() not in fitting_threads

    ward.workers.stop_delaying()
    ward.edges.sessions.end().result()
    path = ward.edges.sessions.last_recording
    recording = read_plain(path)
    assert any(flash.late_refit for flash in recording.flashes)
    assert [flash.score for flash in replay(model, recording).flashes] == live_scores(path)
    speller.text("convert", path, data / "converted.bdf")
    converted = read_recording(data / "converted.bdf")
    assert [(flash.purpose, flash.late_refit) for flash in converted.flashes] == [
        (flash.purpose, flash.late_refit) for flash in recording.flashes
    ]


def test_refits_that_always_come_after_the_next_selection_are_still_used(switch_on):
    ward = switch_on()
    ward.workers.delay = 8.0
    ward.types("JQXZKJQXZKJQ")
    assert ward.state.adaptation._session.decoder._refitter.weights


def test_a_late_card_delays_no_letter_and_loses_none(switch_on, data):
    ward = switch_on()
    ward.workers.delay = 90.0
    ward.types("JQ")
    assert PatientFolder(data, "").load().editor_state.message.draft.text == ""
    ward.wait(91)
    assert PatientFolder(data, "").load().editor_state.message.draft.text == "JQ"
