"""Characters a minute on real scores, against the speller as it was with word pairs alone.

The baseline is that commit's own code, which `make benchmark-typing_speed` installs apart. It runs
this file too, so `measure` may use only what the baseline has.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import mean

from speller_models.decoding.stopping import Stopping
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.simulation.person import Habits
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.spelling.message import Draft
from speller_runtime.text.console import tabulate
from speller_tools import train_model
from tests.rigs.people import people
from tests.rigs.restarts import restarts
from tests.rigs.sentences import characters_a_selection, for_measuring

BASELINE, NEURAL = ".venv/baseline", ".venv/neural.words"
N_SENTENCES, N_IDLE = 30, 200  # for each person
N_JOINED = 5  # sentences in one message, where there is a pace to learn
# The label; whether it is the baseline's code; the paradigm, the language, and the person's habits.
RUNS = [
    ("Baseline: matrix, word pairs", True, "matrix", "en"),
    ("matrix", False, "matrix", "en"),
    ("adaptive", False, "adaptive", "en"),
    ("adaptive, neural", False, "adaptive", NEURAL),
    ("Baseline: rsvp", True, "rsvp", "en"),
    ("rsvp-adaptive", False, "rsvp-adaptive", "en"),
    *(
        (f"{'Baseline' if old else name}, {label}", old, name, "en", *habits)
        for label, *habits in (("4 s to read", 4), ("6 s to read", 6), ("overlooks 20%", 0.8, 0.2))
        for old, name in ((True, "matrix"), (False, "matrix"), (False, "adaptive"))
    ),
]


def typed(typist_for, sentences, habits):
    n_joined, results = N_JOINED if habits else 1, []
    for start in range(0, len(sentences), n_joined):
        typist = typist_for(start)
        typist.person.habits = Habits(*habits)
        text = " ".join(sentences[start : start + n_joined])
        result = typist.type(text)
        n_right = next(n for n in range(len(text), -1, -1) if result.typed.startswith(text[:n]))
        results.append((n_right, result))
    return {
        "speed": 60 * sum(n for n, _ in results) / sum(each.seconds for _, each in results),
        "selections": sum(each.selections for _, each in results),
        "wrong": sum(each.wrong_selections for _, each in results),
    }


def idle_starts(typist_for, sentences):
    """How many select, of trials that begin in mid-message just as attention stops."""
    n_selected = 0
    for number in range(N_IDLE):
        typist, text = typist_for(number), sentences[number % len(sentences)]
        typist.person.attending = False
        draft = Draft(text[: 7 * number % len(text)])
        message = replace(typist.editor.message, draft=draft)
        typist.editor.state = replace(typist.editor.state, message=message)
        typist.loop.run(typist.spelling.select(), None, [typist.person.watch])
        n_selected += typist.spelling.n_selections
    return n_selected


def measure(paradigm, language, *habits):
    vocabulary, every, results = open_language(language), for_measuring(), {}
    for number, (name, training, testing) in enumerate(people()):
        model = train_model(training)
        scores = [score_flashes(model, each) for each in testing]
        bank, sentences = ScoreBank(testing, scores), (2 * every)[13 * number :][:N_SENTENCES]

        def typist_for(seed, model=model, bank=bank, offset=1000 * number):
            brain = ResampledBrain(bank, offset + seed)
            return SimulatedTypist(preset(paradigm), model, brain, seed, vocabulary)

        results[name] = typed(typist_for, sentences, habits)
        results[name]["idle"] = None if habits else idle_starts(typist_for, sentences)
        results[name]["restarts"] = list(restarts(model.likelihood, testing, scores, Stopping()))
    thrift = None if habits else characters_a_selection(vocabulary, every)
    return {"people": results, "a_selection": thrift}


def in_own_process(run):
    _, is_baseline, *words = run
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if is_baseline:
        environment["PYTHONPATH"] = os.pathsep.join([BASELINE, environment["PYTHONPATH"]])
    command = [sys.executable, "-m", "benchmarks.typing_speed", json.dumps(words)]
    return json.loads(subprocess.check_output(command, env=environment))


def row(label, result, baseline):
    everyone, before = result["people"].values(), baseline["people"].values()
    speed, old_speed = (mean(each["speed"] for each in side) for side in (everyone, before))
    least = min(new["speed"] / old["speed"] for new, old in zip(everyone, before, strict=True))
    wrong = sum(each["wrong"] for each in everyone) / sum(each["selections"] for each in everyone)
    cells = [label, f"{speed:.1f}", f"{speed / old_speed:.2f}×", f"{least:.2f}×", f"{wrong:.1%}"]
    if result["a_selection"] is None:
        return [*cells, "", ""]
    idle = mean(each["idle"] for each in everyone) / N_IDLE
    return [*cells, f"{idle:.1%}", f"{result['a_selection']:.2f}"]


def restarts_row(label, result):
    outcomes = [each for person in result["people"].values() for each in person["restarts"]]
    idle = [selected is not None for target, selected, _ in outcomes if target == "idle"]
    made = [(t == s, n) for t, s, n in outcomes if t != "idle" and s is not None]
    n_right, flashes = sum(right for right, _ in made), mean(n for _, n in made)
    counts = len(outcomes) - len(idle), n_right, len(made) - n_right
    return label, *counts, f"{flashes:.1f}", f"{sum(idle)} of {len(idle)}"


def main():
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(in_own_process, RUNS))
    rows = [("", "A minute", "Gain", "Least gain", "Wrong", "Idle starts", "A selection")]
    for (label, is_baseline, *_), result in zip(RUNS, results, strict=True):
        if is_baseline:
            baseline = result
        rows.append(row(label, result, baseline))
    print("Characters, on real scores resampled:", tabulate(rows), sep="\n")
    rows = [("Person", *(run[0] for run in RUNS[:4]))]
    for name in results[0]["people"]:
        rows.append((name, *(f"{each['people'][name]['speed']:.1f}" for each in results[:4])))
    print("", tabulate(rows), sep="\n")
    rows = [("Plain replay", "Restarts", "Right", "Wrong", "Flashes", "Idle starts that select")]
    rows += [restarts_row("Baseline", results[0]), restarts_row("Now", results[1])]
    print("", tabulate(rows), sep="\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(*json.loads(sys.argv[1]))))
    else:
        main()
