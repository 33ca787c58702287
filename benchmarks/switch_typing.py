"""Characters a minute with a switch: scanning, inferred from the presses, and beside the EEG.

The three users and their EEG are made up. Name `switch`, `eeg` or `learning` to run just that part.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

from speller_models.decoding.decoder import Decoder
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.hand import CONTROLS
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.spelling.switch_input import WITHOUT_EEG
from speller_runtime.text.console import tabulate
from speller_runtime.training.simulated import simulated_model
from tests.rigs.sentences import for_measuring

N_JOINED = 5  # sentences in one message. Each message starts from the practice alone
N_MESSAGES = {"steady": 30, "typical": 30, "weak": 10}
N_EEG_MESSAGES = 15
MOST_SECONDS = 1800  # for a message, since the weak user may never finish one by scanning
STEPS = {"steady": (0.45, 0.55, 0.65), "typical": (0.7, 0.85, 1.0), "weak": (1.3, 1.7, 2.1)}
STRENGTHS = {"strong": 1.0, "weak": 0.6}
PARADIGM = "adaptive"


class Run(NamedTuple):
    use: str  # "call" leaves the typing to the EEG, with the user's stray presses in it
    control: str
    step: float = 0.0  # of scanning, in seconds. 0 lets it tune itself
    eeg: str = "strong"
    taught_by: str = ""  # the use in which the decoder has already adapted to one message


class Totals(NamedTuple):
    characters: int
    seconds: float
    selections: int
    wrong: int
    presses: int
    calls: int

    @property
    def speed(self):
        return 60 * self.characters / self.seconds

    def cells(self):
        n = max(1, self.selections)
        return f"{self.speed:.1f}", f"{self.wrong / n:.1%}", f"{self.presses / n:.1f}", self.calls


@cache
def vocabulary():
    return open_language("en")


@cache
def model_for(eeg):
    return simulated_model(preset(PARADIGM), 0, STRENGTHS[eeg])


def message(number):
    sentences = for_measuring()
    return " ".join((2 * sentences)[N_JOINED * number % len(sentences) :][:N_JOINED])


def typist_for(run, seed, decoder=None):
    has_eeg = run.use not in WITHOUT_EEG
    model = model_for(run.eeg) if has_eeg else None
    brain = SimulatedBrain(1 + seed, STRENGTHS[run.eeg]) if has_eeg else None
    typist = SimulatedTypist(preset(PARADIGM), model, brain, seed, vocabulary(), decoder=decoder)
    if run.control:
        typist.take_switch(run.use, CONTROLS[run.control])
        typist.loop.senses.switch.pattern = "presses"  # which typing comes nearest to
    if run.step:
        typist.switch.scanner.step_seconds = lambda statistics: run.step
    return typist


def typed(typist, text):
    person = typist.person
    person.text = text
    n_calls = 0

    def is_over(seconds):
        nonlocal n_calls
        n_calls += typist.loop.senses.switch.calls or typist.editor.calling
        if typist.editor.calling:
            typist.editor.answer_call()
        return seconds > MOST_SECONDS or (typist.spelling.idle and person.finished)

    result = typist.run(is_over)
    n_right = next(n for n in range(len(text), -1, -1) if result.typed.startswith(text[:n]))
    return Totals(
        n_right, result.seconds, result.selections, result.wrong_selections, result.presses, n_calls
    )


def measure_message(task):
    run, number = task
    decoder = None
    if run.taught_by:
        teacher = typist_for(run._replace(use=run.taught_by), 100 + number)
        typed(teacher, message(N_EEG_MESSAGES + number))
        decoder = Decoder(teacher.model.likelihood, teacher.decoder.state)
        run = run._replace(control="")
    return typed(typist_for(run, number, decoder), message(number))


def measure(pool, run, n_messages):
    results = pool.map(measure_message, [(run, number) for number in range(n_messages)])
    return Totals(*map(sum, zip(*results, strict=True)))


def switch_alone(pool):
    yield "User", "Way", "A minute", "Wrong", "Presses", "False calls", "Against the best step"
    for control, n_messages in N_MESSAGES.items():
        runs = {f"scanning at {step} s": Run("scanning", control, step) for step in STEPS[control]}
        runs |= {use: Run(use, control) for use in WITHOUT_EEG}
        results = {label: measure(pool, run, n_messages) for label, run in runs.items()}
        best = max(results[label].speed for label, run in runs.items() if run.step)
        for label, totals in results.items():
            yield control, label, *totals.cells(), f"{totals.speed / best:.2f}×"


def with_eeg(pool):
    yield "User", "EEG", "Switch", "EEG alone", "Both", "Wrong", "Presses", "False calls", "Gain"
    for control in CONTROLS:
        alone = measure(pool, Run("inferred", control), N_EEG_MESSAGES).speed
        for eeg in STRENGTHS:
            by_eeg = measure(pool, Run("call", control, eeg=eeg), N_EEG_MESSAGES).speed
            both = measure(pool, Run("with-eeg", control, eeg=eeg), N_EEG_MESSAGES)
            gain = both.speed / max(alone, by_eeg)
            yield control, eeg, f"{alone:.1f}", f"{by_eeg:.1f}", *both.cells(), f"{gain:.2f}×"


def learning(pool):
    yield "The weak EEG alone, after", "A minute", "Wrong"
    for label, run in (
        ("no typing", Run("call", "", eeg="weak")),
        ("a message without presses", Run("call", "steady", eeg="weak", taught_by="call")),
        ("a message with presses", Run("call", "steady", eeg="weak", taught_by="with-eeg")),
    ):
        yield label, *measure(pool, run, N_EEG_MESSAGES).cells()[:2]


def main():
    parts = {"switch": switch_alone, "eeg": with_eeg, "learning": learning}
    with ProcessPoolExecutor(2) as pool:
        for name in sys.argv[1:] or parts:
            print(tabulate(list(parts[name](pool))), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
