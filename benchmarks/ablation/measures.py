"""The ways in which a part can show its worth. Each returns its figures in words."""

from dataclasses import replace
from itertools import chain
from random import Random
from statistics import mean

from benchmarks.ablation import cases
from speller_models.decoding.adaptation.state import AdaptationState
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.person import Habits
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import shifted
from speller_runtime.simulation.typist import SimulatedTypist
from speller_tools import Sitting, replay, train_model
from tests.rigs.other_conditions import altered, with_leak
from tests.rigs.restarts import (
    Start,
    adapting_restarts,
    bits_a_minute,
    counted,
    first_selections,
    in_succession,
)
from tests.rigs.scored_patient import ScoredPatient
from tests.rigs.sentences import for_tuning

_ALTERATIONS = (0.15, 1), (-0.06, -0.5), (0, 2)  # seconds, and gain
_SLOWER_SECONDS = 0.1
_LAG_SECONDS = 0.35
_STARTLE_SIGMAS = (4, 6)


def _rate_and_errors(everyone, starts_in):
    rates, starts = [], []
    for pairs in everyone:
        own = [start for pair in pairs for start in starts_in(*pair)]
        rates.append(bits_a_minute(own, pairs[0][1][0]))
        starts += own
    c = counted(starts)
    errors = f"{c['wrong']} wrong of {c['attended']}, {c['unwanted']} of {c['idle']} idle"
    return f"{mean(rates):.1f} bits/min, {errors}"


def _right_and_wrong(starts):
    c = counted(starts)
    return f"{c['right']} right, {c['wrong']} wrong"


def _replayed(model, recordings):
    """Each recording's trials, in one sitting."""
    sitting = Sitting()
    replays = [replay(model, each, follow=sitting) for each in recordings]
    return [[Start(t.target, t.selected, t.flashes_used) for t in each.trials] for each in replays]


def restarts():
    return _rate_and_errors(cases.halves(), adapting_restarts)


def after_a_short_calibration():
    def starts_in(model, recordings):
        return in_succession(model, recordings, AdaptationState.initial(model))[0]

    return _rate_and_errors(cases.short_calibrations(), starts_in)


def a_model_trained_again():
    """By `train --adapt`, on a short calibration and the spelling that followed it."""
    everyone = [
        [(train_model(first, adapt=second), third) for first, second, third in parts]
        for parts in cases.thirds()
    ]
    return _rate_and_errors(everyone, adapting_restarts)


def another_screen_or_amplifier():
    starts = [
        start
        for change in _ALTERATIONS
        for model, recordings in chain.from_iterable(cases.halves())
        for trials in _replayed(model, [altered(each, *change) for each in recordings])
        for start in trials
    ]
    flashes = mean(each.flashes for each in starts if each.target != "idle")
    return f"{_right_and_wrong(starts)}, {flashes:.1f} flashes"


def first_selection_on_a_slower_screen():
    """Every trial is decided as if it were the first with a new model."""
    starts = [
        start
        for model, recordings in chain.from_iterable(cases.halves())
        for recording in recordings
        for start in first_selections(model, altered(recording, _SLOWER_SECONDS, 1))
    ]
    return _right_and_wrong(starts)


def a_screen_that_lags():
    return _right_and_wrong(
        start
        for model, recordings in chain.from_iterable(cases.halves())
        for trials in _replayed(model, [altered(each, -_LAG_SECONDS) for each in recordings])
        for start in trials
    )


def swapped_leads():
    """The plug is reversed, so that the channels come in the opposite order."""
    starts = [
        start
        for model, recordings in chain.from_iterable(cases.halves())
        for start in adapting_restarts(
            model, [replace(each, microvolts=each.microvolts[:, ::-1]) for each in recordings]
        )
    ]
    return _right_and_wrong(starts)


def _idle_selections(pairs):
    c = counted(start for model, each in pairs for start in _replayed(model, [each])[0])
    return f"{c['unwanted']} of {c['idle']} select"


def resting():
    return _idle_selections(cases.resting())


def resting_with_a_leak():
    pairs = enumerate(cases.resting())
    return _idle_selections((model, with_leak(each, seed)) for seed, (model, each) in pairs)


def simulated_week():
    rates, starts = [], []
    for model, recordings in cases.weeks():
        replays = _replayed(model, recordings)
        rates += map(bits_a_minute, replays[::2], recordings[::2])
        starts += [start for each in replays for start in each]
    c = counted(starts)
    return f"{mean(rates):.1f} bits/min, {c['wrong']} wrong, {c['unwanted']} asleep"


def _typing(paradigm, habits):
    text, english, results = " ".join(for_tuning()[:8]), open_language("en"), []
    for seed, (model, scores) in enumerate(cases.held_out_scores()):
        brain = ResampledBrain(scores.bank, seed)
        typist = SimulatedTypist(preset(paradigm), model, brain, seed, english)
        typist.person.habits = habits
        results.append(typist.type(text))
    speed = mean(each.characters_a_minute for each in results)
    return f"{speed:.1f} characters/min, {sum(each.wrong_selections for each in results)} wrong"


def adaptive_typing():
    return _typing("adaptive", Habits())


def slow_reader():
    return _typing("matrix", Habits(reading=4))


def _patients(paradigm):
    return [ScoredPatient(s, paradigm, seed) for seed, (_, s) in enumerate(cases.held_out_scores())]


def _startled(paradigms, page):
    """Idle trials straight after a selection, in which the first flash scores wildly."""
    selections = []
    for patient in (each for paradigm in paradigms for each in _patients(paradigm)):
        for sigmas in 20 * _STARTLE_SIGMAS:
            trials = []

            def startled(flash, score, trials=trials, sigmas=sigmas):
                trials.append(flash.trial)
                return shifted(score, sigmas) if len(trials) == 1 else score

            patient.altered = startled
            patient.visit(page)
            patient.run(lambda trials=trials: len(set(trials)) > 1, 120)
            selections.append(trials[0].selected is not None)
    return f"{sum(selections)} of {len(selections)} select"


def startle_at_letters():
    return _startled(("matrix", "adaptive", "rsvp-adaptive"), "main")


def startle_at_yes_and_no():
    return _startled(("matrix",), "yes-no")


def _with_startles(patient, one_in):
    rng = Random(0)
    patient.altered = lambda flash, score: shifted(score, 5 * (rng.randrange(one_in) == 0))
    return patient


def idle_minutes():
    """Three minutes after attention stops, with a startle in one flash of a hundred."""
    n_selected, n_spells = 0, 0
    for patient in _patients("adaptive"):
        for _ in range(6):
            _with_startles(patient, 100).visit("main")
            patient.run(lambda: False, 180)
            n_selected += patient.spelling.n_selections
            n_spells += 1
    return f"{n_selected} keys in {n_spells} spells"


def at_rest():
    """Ten minutes on the rest page, with a startle in one flash of a hundred."""
    left = []
    for patient in _patients("matrix"):
        for _ in range(6):
            _with_startles(patient, 100).visit("rest")
            patient.run(lambda patient=patient: patient.editor.page != "rest", 600)
            left.append(patient.editor.page != "rest")
    return f"{sum(left)} of {len(left)} leave it"


def false_calls():
    """Idle on the yes / no page, with a startle in one flash of thirty."""
    patients = _patients("matrix")
    n_calls = sum(_with_startles(patient, 30).idle_on("yes-no", 1) for patient in patients)
    return f"{n_calls} in {len(patients)} hours"


def time_to_call():
    """From the letters and from rest, after up to 40 s of not attending."""
    times = [
        patient.seconds_to_call(page, wait)
        for patient in _patients("matrix")
        for page in ("main", "rest")
        for wait in range(0, 41, 5)
    ]
    return f"{mean(times):.1f} s on average, {max(times):.0f} s at worst"
