"""Selections and calls that nobody meant, on real EEG. Takes the idle HOURS for each trouble."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import cycle

from speller_runtime.paradigms.presets import preset
from speller_runtime.text.console import tabulate
from speller_tools import Sitting, replay
from tests.rigs.eeg_patient import TROUBLES, EegPatient
from tests.rigs.other_conditions import with_idle_trials, with_leak
from tests.rigs.people import resting_people, trained_people
from tests.rigs.real_ward import richest

SPELL_SECONDS = 900  # the first two minutes on the page, after which the speller rests
PAGES = ("main", "yes-no", "urgent", "offering", "more", "waking")
IDLE_TRIALS = (("matrix", 8), ("yes-no", 10))  # paradigms, and sequences a trial


@cache
def at_rest():
    """Each resting person, with the model of somebody else who had those electrodes."""
    recordings = resting_people()
    channels = set(recordings[0].channels)
    models = [model for _, model, _ in trained_people() if set(model.channels) <= channels]
    return list(zip(cycle(models), recordings, strict=False))


@cache
def backgrounds():
    return [(model, richest(testing)) for _, model, testing in trained_people()] + at_rest()


def idle_trials(number, leaks):
    """One resting person's file under three models, each time from a blank memory."""
    counts, recording = Counter(), at_rest()[number][1]
    for model, _ in (2 * at_rest())[number : number + 3]:
        for paradigm, n_sequences in IDLE_TRIALS:
            flashed = with_idle_trials(recording, preset(paradigm), number, n_sequences)
            flashed = with_leak(flashed, number) if leaks else flashed
            trials = replay(model, flashed, follow=Sitting()).trials
            counts.update(trials=len(trials), select=sum(bool(each.selected) for each in trials))
    return counts


def idle_hours(number, trouble, hours):
    patient, counts = EegPatient(*backgrounds()[number], trouble, seed=number), Counter()
    pages = cycle(PAGES[number % len(PAGES) :] + PAGES[: number % len(PAGES)])
    while (left := 3600 * hours - patient.senses.now) > 0:
        patient.visit(next(pages))
        patient.run(lambda: patient.editor.calling, min(left, SPELL_SECONDS))
        counts.update(calls=int(patient.editor.calling), keys=patient.spelling.n_selections)
        counts.update(late=int(patient.decoder.epoch_delay > 0))
    return counts + Counter(suspected=patient.n_confirmations)


def main(hours=100.0):
    numbers = range(len(backgrounds()))  # here, so that both processes inherit them
    with ProcessPoolExecutor(2) as pool:
        for leaks in (False, True):
            own = pool.map(partial(idle_trials, leaks=leaks), range(len(at_rest())))
            c = sum(own, Counter())
            label = "with the leak" if leaks else "clean"
            print(f"At rest, {label}: {c['select']} of {c['trials']} trials select", flush=True)
        rows = [("Trouble", "Hours", "False calls", "Suspected", "Stray keys", "False delays")]
        for trouble in TROUBLES:
            each = partial(idle_hours, trouble=trouble, hours=hours / len(numbers))
            c = sum(pool.map(each, numbers), Counter())
            rows.append((trouble, f"{hours:g}", c["calls"], c["suspected"], c["keys"], c["late"]))
            print(*rows[-1], file=sys.stderr, flush=True)
    print(tabulate(rows))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
