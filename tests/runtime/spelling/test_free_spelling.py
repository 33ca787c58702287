"""Chosen flashes and slow readers, through the whole loop."""

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.replay.replaying import replay, score_flashes
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.simulation.person import Habits
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank, shifted
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.storage.patients import PatientFolder
from speller_tools import read_recording, train
from tests.rigs.bedside import live_scores

TEXT = "COULD YOU ASK ZOLTAN TO OPEN THE WINDOW AND BRING ME SOME WATER"


@pytest.fixture(scope="module")
def typist(model, later):
    bank, english = ScoreBank([later], [score_flashes(model, later)]), open_language("en")

    def typist(paradigm, *habits, strength=1.0):
        brain = ResampledBrain(bank, 1, strength)
        made = SimulatedTypist(preset(paradigm), model, brain, 1, english)
        made.person.habits = Habits(*habits)
        return made

    return typist


def selections_in_idle_starts(typist):
    typist.person.attending = False
    for _ in range(60):
        typist.spelling._n_empty_trials = 0  # as if each came just after a selection
        typist.loop.run(typist.spelling.select(), None, [typist.person.watch])
    return typist.spelling.n_selections


@pytest.mark.parametrize(
    ("plain", "chosen", "gain"), [("matrix", "adaptive", 1.15), ("rsvp", "rsvp-adaptive", 1.5)]
)
def test_choosing_the_flashes_saves_simulated_time(typist, plain, chosen, gain):
    slow, fast = (typist(name, strength=0.8).type(TEXT) for name in (plain, chosen))
    assert slow.typed == fast.typed == TEXT
    assert slow.seconds > gain * fast.seconds


def test_a_key_that_flashes_often_does_not_select_itself(typist):
    idle = typist("adaptive")
    idle.editor.press(idle.editor.layout().keys[idle.editor.layout().names.index("Q")])
    assert selections_in_idle_starts(idle) <= 1


def test_the_pause_follows_the_patients_pace_and_back(typist):
    reader = typist("adaptive", 4.0)
    assert reader.type(TEXT).wrong_selections <= 1
    assert 1 < reader.editor.state.pacing.reading_seconds < 4  # the usual pause has 1.5 s
    reader.person.habits = Habits()
    reader.type(f"{TEXT} {TEXT}")
    assert reader.editor.state.pacing.reading_seconds < 0.7


def test_a_slow_reader_loses_little_more_than_their_reading(typist):
    quick, slow = (typist("matrix", seconds).type(TEXT) for seconds in (0.8, 5.0))
    lost = slow.seconds / slow.selections - quick.seconds / quick.selections
    assert 2.5 < lost < 6  # over many seeds it is 4.6 s, give or take 0.5


def test_overlooked_words_are_spelled_out(typist):
    def selections_without_errors(*habits):
        typed = typist("matrix", *habits).type("THANK YOU")
        return typed.selections - 2 * typed.wrong_selections  # each is undone by another

    assert selections_without_errors(0.8, 1.0) >= 9
    assert selections_without_errors() < 6


@pytest.mark.parametrize("paradigm", ["adaptive", "rsvp-adaptive"])
def test_chosen_flashes_and_late_attention_replay_exactly(
    switch_on, speller, data, model, paradigm
):
    ward = switch_on(f'[spelling]\nparadigm = "{paradigm}"\n[storage]\nrecord_spelling = true')
    ward.person.habits, trials = Habits(reading=5.0), {}
    ward.watchers.append(
        lambda s, _: getattr(s, "flash", None) and trials.setdefault(s.flash.trial)
    )
    ward.types("JO KNOWS")
    ward.selects("help")
    ward.wait(1)
    ward.edges.sessions.end().result()
    path = ward.edges.sessions.last_recording
    replayed = replay(model, read_plain(path))
    assert [flash.score for flash in replayed.flashes] == live_scores(path)
    live = [(t.selected.name, t.decision.posterior.n_flashes) for t in trials if t.selected]
    assert [(t.selected, t.flashes_used) for t in replayed.trials if t.selected] == live
    speller.text("convert", path, data / "converted.bdf")
    converted, original = read_recording(data / "converted.bdf"), read_plain(path)
    assert converted.priors == original.priors
    assert [f.attending for f in converted.flashes] == [f.attending for f in original.flashes]
    assert any(trial.decision.purpose == "confirming" for trial in trials)
    saved = PatientFolder(data, "").load().editor_state
    assert saved.pacing.reading_seconds == ward.editor_state.pacing.reading_seconds > 0


def test_a_matrix_model_learns_from_adaptive_spelling(switch_on, calibration):
    ward = switch_on('[spelling]\nparadigm = "adaptive"\n[storage]\nrecord_spelling = true')
    ward.types("JO KNOWS QUIZ")
    ward.edges.sessions.end().result()
    spelt = read_plain(ward.edges.sessions.last_recording)
    (trained,) = train(calibration, adapt=spelt)._results
    assert trained.model.paradigm == "matrix"
    assert {flash.paradigm for flash in trained.data.flashes} == {"matrix", "adaptive"}


def test_one_startle_seldom_selects_however_often_its_key_is_then_lit(typist):
    idle, trials = typist("adaptive"), set()
    brain, scores = idle.person.brain, idle.person.brain.scores

    def startled(now):
        for flash, score in scores(now):
            yield flash, score if flash.trial in trials else shifted(score, 6)
            trials.add(flash.trial)

    brain.scores = startled
    assert selections_in_idle_starts(idle) <= 8  # 16 without the rule


@pytest.mark.parametrize(
    ("page", "purpose"),
    [("main", "choosing"), ("yes-no", "answering"), ("pain", "answering"), ("rest", "resting")],
)
def test_the_decoder_is_told_what_each_page_is_for(typist, page, purpose):
    made, flashes = typist("matrix"), []
    made.editor.go_to(page)
    watchers = [lambda scene, _: flashes.extend(filter(None, [scene.flash]))]
    made.loop.run(made.spelling.select(), None, watchers, lambda _: bool(flashes))
    assert flashes[0].trial.decision.purpose == purpose


def test_a_rule_that_counts_sequences_lights_every_key_in_each(model, later):
    brain = ResampledBrain(ScoreBank([later], [score_flashes(model, later)]))
    rule, lit = SpellingSettings(stopping="fixed", sequences=1), set()
    made = SimulatedTypist(preset("adaptive"), model, brain, 0, open_language("en"), rule)
    made.loop.run(made.spelling.select(), None, [made.person.watch, lambda s, _: lit.update(s.lit)])
    assert len(lit) == 36
