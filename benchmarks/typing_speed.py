"""Characters a minute on real scores, resampled, with each aid to speed switched on in turn."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from statistics import mean
from unittest.mock import patch

from speller_models.language import runs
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
from tests.rigs.sentences import characters_a_selection, for_measuring

NEURAL, DISTILGPT2 = ".venv/neural.words", ".venv/distilgpt2.words"
SINGLE_WORDS = "adaptive, distilgpt2, single words"  # the baseline of the networks
N_SENTENCES, N_IDLE = 30, 200  # for each person
N_JOINED = 5  # sentences in one message, where there is a pace to learn
# The label, the paradigm, the language, and the person's habits. Gains are against the first run.
RUNS = [
    ("matrix", "matrix", "en"),
    ("matrix, no word prediction", "matrix", "none"),
    ("adaptive", "adaptive", "en"),
    (SINGLE_WORDS, "adaptive", DISTILGPT2),
    ("adaptive, SmolLM2", "adaptive", NEURAL),
    ("rsvp", "rsvp", "en"),
    ("rsvp-adaptive", "rsvp-adaptive", "en"),
    *(
        (f"{paradigm}, {label}", paradigm, "en", *habits)
        for label, *habits in (("4 s to read", 4), ("overlooks 20%", 0.8, 0.2))
        for paradigm in ("matrix", "adaptive")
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


@cache
def everyone():
    """Each person's model, and the scores that it gives their test files."""
    found = {}
    for name, training, testing in people():
        model = train_model(training)
        found[name] = model, ScoreBank(testing, [score_flashes(model, each) for each in testing])
    return found


def measure(run):
    label, *conditions = run
    with patch.object(runs, "LONGEST_RUN", 0 if label == SINGLE_WORDS else runs.LONGEST_RUN):
        return measure_in(*conditions)


def measure_in(paradigm, language, *habits):
    vocabulary, every, results = open_language(language), for_measuring(), {}
    for number, (name, (model, bank)) in enumerate(everyone().items()):
        sentences = (2 * every)[13 * number :][:N_SENTENCES]

        def typist_for(seed, model=model, bank=bank, offset=1000 * number):
            brain = ResampledBrain(bank, offset + seed)
            return SimulatedTypist(preset(paradigm), model, brain, seed, vocabulary)

        results[name] = typed(typist_for, sentences, habits)
        results[name]["idle"] = None if habits else idle_starts(typist_for, sentences)
    on_matrix = not (habits or paradigm.startswith("rsvp"))
    thrift = characters_a_selection(vocabulary, every) if on_matrix else None
    return {"people": results, "a_selection": thrift}


def row(label, result, baseline):
    everyone, before = result["people"].values(), baseline["people"].values()
    speed, old_speed = (mean(each["speed"] for each in side) for side in (everyone, before))
    least = min(new["speed"] / old["speed"] for new, old in zip(everyone, before, strict=True))
    wrong = sum(each["wrong"] for each in everyone) / sum(each["selections"] for each in everyone)
    cells = [label, f"{speed:.1f}", f"{speed / old_speed:.2f}×", f"{least:.2f}×", f"{wrong:.1%}"]
    idle, thrift = [each["idle"] for each in everyone], result["a_selection"]
    cells.append("" if None in idle else f"{mean(idle) / N_IDLE:.1%}")
    return [*cells, "" if thrift is None else f"{thrift:.2f}"]


def main():
    with ProcessPoolExecutor(2) as pool:
        results = list(pool.map(measure, RUNS))
    rows = [("", "A minute", "Gain", "Least gain", "Wrong", "Idle starts", "A selection")]
    rows += [row(run[0], result, results[0]) for run, result in zip(RUNS, results, strict=True)]
    print("Characters, on real scores resampled:", tabulate(rows), sep="\n")
    old, new = results[3:5]
    _, _, speed, least, *_ = row("", new, old)
    print(f"\nSmolLM2 with runs of words, against {SINGLE_WORDS}, reading included:")
    print(f"{speed} a minute, at least {least} for each person;", end=" ")
    print(f"{new['a_selection'] / old['a_selection']:.2f}× a selection.")
    rows = [("Person", *(run[0] for run in RUNS[:5]))]
    for name in results[0]["people"]:
        rows.append((name, *(f"{each['people'][name]['speed']:.1f}" for each in results[:5])))
    print("", tabulate(rows), sep="\n")


if __name__ == "__main__":
    main()
