"""Choosing by ear: answers, calls and spelling at a stated AUC, and people who have no response.

Every response is simulated. The background EEG is simulated too in `answers`, and real in `nobody`.
Name one of those to run just that part.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from statistics import NormalDist, mean, median
from tempfile import TemporaryDirectory

import numpy as np

from speller_models.decoding.stopping import Stopping
from speller_models.fitting.validation import area_under_curve
from speller_runtime.caregiving.questions import RULE
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.simulation.brain import CHANNELS, SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist, record_calibration
from speller_runtime.spelling.answer_check import AnswerCheck, KnownQuestion
from speller_runtime.text.console import tabulate
from speller_runtime.training import forecast
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools import read_recording
from tests.rigs.people import recordings_folder, resting_people
from tests.rigs.real_ward import RealHeadset
from tests.rigs.sentences import for_measuring

LISTENING = preset("listening")
N_PEOPLE, N_QUESTIONS, N_CALLS = 6, 50, 10
N_TRIES = 5  # at the full check, for each person with no response
IDLE_HOURS = 100  # in all
N_GUESSERS, N_GUESSERS_TRIES = 20_000, 30


def calibration_of(brain, seed):
    with TemporaryDirectory() as folder:
        record_calibration(path := Path(folder, "calibration.csv"), LISTENING, brain, seed)
        return read_plain(path)


def auc_on(model, recording):
    pairs = zip(score_flashes(model, recording), recording.flashes, strict=True)
    scored = [(score.reported, flash.is_target) for score, flash in pairs if score]
    return area_under_curve(*map(np.array, zip(*scored, strict=True)))


def calibrated_to(auc, brain_for, seed):
    """The strength at which a model has about that AUC on other EEG, the model, and its AUC."""
    strength = 1.0
    for step in range(3):
        model = fit_model(collect([calibration_of(brain_for(1000 + seed, strength), seed)])).model
        found = auc_on(model, calibration_of(brain_for(2000 + seed, strength), seed + 1))
        if step == 2 or abs(found - auc) < 0.01:
            break
        ratio = NormalDist().inv_cdf(auc) / NormalDist().inv_cdf(min(0.99, max(0.55, found)))
        strength *= ratio**0.85  # a stronger response also makes a better model
    return strength, model, found


def listener(model, brain, seed, rule=None):
    settings = SpellingSettings(sequences=(rule or Stopping()).sequences or 0)
    typist = SimulatedTypist(LISTENING, model, brain, seed, open_language("en"), settings)
    typist.loop.virtual.frame_seconds = 1 / 10
    return typist


def ask(typist, question):
    """The answer, and the seconds from the start of the spoken prompt."""
    answers = []

    def flow():
        yield from typist.loop.presenter.await_signal(typist.editor.line)
        answers.append((yield from typist.spelling.answer(question)))

    seconds = typist.loop.run(flow(), None, [typist.person.watch])
    typist.editor.answer_call()
    return answers[0], seconds


def answers_of(case):
    auc, seed = case
    strength, model, found = calibrated_to(auc, SimulatedBrain, seed)
    rng = Random(seed)
    typist = listener(model, SimulatedBrain(seed, strength), seed, RULE)
    answers = []
    for _ in range(N_QUESTIONS):
        is_yes = rng.random() < 0.5
        typist.person.errands.clear()
        typist.person.errands.append("yes" if is_yes else "no")
        answer, seconds = ask(typist, "Answer the question now.")
        answers.append((None if answer is None else answer == is_yes, seconds))
    calls = {page: [] for page in ("main", "rest")}
    typist = listener(model, SimulatedBrain(100 + seed, strength), seed)
    for page, times in N_CALLS * list(calls.items()):
        typist.editor.answer_call()
        typist.editor.go_to(page)
        typist.person.errands.clear()
        turns_at = rng.uniform(5, 60)

        def has_called(seconds, typist=typist, turns_at=turns_at):
            if seconds > turns_at and not (typist.person.errands or typist.editor.calling):
                typist.person.turns_to("help")
            return typist.editor.calling or seconds > turns_at + 600

        times.append(typist.run(has_called).seconds - turns_at)
    typist = listener(model, SimulatedBrain(200 + seed, strength), seed)
    return found, answers, calls, typist.type(for_measuring()[seed])


def answers(pool):
    yield (
        "AUC",
        "Right",
        "Wrong",
        "None",
        "Median, s",
        "Call, s",
        "From rest",
        "Characters a minute",
    )
    for auc in (0.75, 0.8):
        found, each, calls, typed = zip(
            *pool.map(answers_of, [(auc, seed) for seed in range(N_PEOPLE)]), strict=True
        )
        results, seconds = zip(*(pair for person in each for pair in person), strict=True)
        times = [[t for person in calls for t in person[page]] for page in ("main", "rest")]
        yield (
            f"{mean(found):.3f}",
            *(results.count(kind) for kind in (True, False, None)),
            f"{median(seconds):.0f}",
            *(f"{median(t):.0f} (worst {max(t):.0f})" for t in times),
            f"{mean(result.characters_a_minute for result in typed):.2f}",
        )


@cache
def real_backgrounds():
    """People at rest, and the locked-in patients in whom no response was found."""
    patients = map(read_recording, sorted(recordings_folder("listening").glob("touch*.mat")))
    recordings = []
    for recording in (*resting_people(), *patients):
        channels = recording.channels
        columns = [channels.index(name) for name in CHANNELS if name in channels] or range(8)
        microvolts = recording.microvolts[:, list(columns)]
        names = [channels[column] for column in columns] if "Cz" in channels else CHANNELS
        recordings.append(
            replace(recording, channels=tuple(names), microvolts=microvolts, flashes=())
        )
    return recordings


def without_response(number):
    """Their model is of a made-up response on one half of their EEG. They get the other, bare."""
    recording = real_backgrounds()[number]
    halves = np.array_split(recording.microvolts, 2)

    def headset(half, seed, strength):
        brain = RealHeadset(replace(recording, microvolts=halves[half]), seed)
        brain.strength = strength
        return brain

    model = calibrated_to(0.8, lambda seed, strength: headset(0, seed, strength), number)[1]
    tries = tries_of(listener(model, headset(1, number, 0.0), number, RULE))
    return *tries, *idle_of(listener(model, headset(1, number, 0.0), number))


def tries_of(typist):
    checks, n_answers = [AnswerCheck.full(n) for n in range(N_TRIES)], 0
    for check in checks:
        while not check.is_over:
            question = KnownQuestion.drawn(typist.loop.presenter.rng)
            answer = ask(typist, question.text)[0]
            n_answers += answer is not None
            check.add(question, answer)
    n_passed, n_asked = sum(c.is_passed for c in checks), sum(c.n_asked for c in checks)
    return N_TRIES, n_passed, n_asked, n_answers


def idle_of(typist):
    """The first page is opened afresh every 15 minutes, and left to come to rest."""
    editor = typist.editor
    n_calls = n_said = 0
    n_spells = math.ceil(4 * IDLE_HOURS / len(real_backgrounds()))
    for _ in range(n_spells):
        editor.go_to("main")
        typist.spelling._n_empty_trials, typist.spelling._silent_seconds = 0, 0.0
        said = editor.message.last_said
        typist.idle(900)
        n_said += editor.message.last_said is not said
        n_calls += editor.calling
        editor.answer_call()
    return n_spells / 4, n_calls, n_said


def guesser_passes(seed):
    """The worst case: somebody who gives an answer every time, at random."""
    rng = Random(seed)
    question = KnownQuestion.drawn(rng)
    for n_earlier in range(N_GUESSERS_TRIES):
        check = AnswerCheck.full(n_earlier)
        while not check.is_over:
            check.add(question, rng.random() < 0.5)
        if check.is_passed:
            return True
    return False


def nobody(pool):
    n_recordings = len(real_backgrounds())
    totals = np.sum(list(pool.map(without_response, range(n_recordings))), axis=0)
    yield "", "Tries", "Passed", "Questions", "Answered", "Idle hours", "Calls", "Said something"
    yield f"{n_recordings} recordings", *(f"{each:g}" for each in totals)
    n_passed = sum(pool.map(guesser_passes, range(N_GUESSERS), chunksize=1000))
    yield f"{N_GUESSERS} guessers", f"{N_GUESSERS_TRIES} each", n_passed, *[""] * 5


def main():
    parts = {"answers": answers, "nobody": nobody}
    forecast._N_TRIALS = 2  # no forecast is used here, and each takes seconds
    with ProcessPoolExecutor(2) as pool:
        for name in sys.argv[1:] or parts:
            print(tabulate(list(parts[name](pool))), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
