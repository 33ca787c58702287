"""How long a call for help takes from each screen, and how often one comes unwanted."""

import os
import sys
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import cache, partial
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from speller_runtime.paradigms.presets import preset
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.text.console import tabulate
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_runtime.training.simulated import simulated_model
from tests.rigs.people import people
from tests.rigs.real_ward import real_ward
from tests.rigs.scored_patient import ScoredPatient, Scores
from tests.rigs.troubled_ward import TroubledWard

N_CALLS = 20  # for each person and page
LONGEST_SECONDS = 300
N_WHOLE_CALLS = 5
WHOLE_IDLE_SECONDS = 1800
PAGES = {
    "Letters": ("matrix", "main"),
    "More": ("matrix", "more"),
    "Numbers": ("matrix", "numbers"),
    "Phrases": ("matrix", "phrases"),
    "Urgent phrases": ("matrix", "topic1"),
    "Yes / no": ("matrix", "yes-no"),
    "Clear": ("matrix", "clear"),
    "Rest": ("matrix", "rest"),
    "Waking": ("matrix", "waking"),
    "RSVP's letters": ("rsvp", "main"),
    "Letters, adaptive": ("adaptive", "main"),
    "RSVP's letters, adaptive": ("rsvp-adaptive", "main"),
    "Yes / no, stopping fixed": ("matrix", "yes-no", SpellingSettings(stopping="fixed")),
}
LEFT_OPEN = {
    "The menu": (),
    "Electrodes": ("Electrodes",),
    "Messages": ("Messages",),
    "Calibrate?": ("Calibrate",),
    "Shut down?": ("Shut down",),
}


@cache
def models():
    """Each person's model, with their test files."""
    return [(fit_model(collect(training)).model, testing) for _, training, testing in people()]


@cache
def everyones_scores():
    return [Scores.of(model, testing) for model, testing in models()]


def page_row(label, hours):
    paradigm, page, *settings = PAGES[label]
    times, n_false, n_suspected = [], 0, 0
    for seed, scores in enumerate(everyones_scores()):
        patient, rng = ScoredPatient(scores, paradigm, seed, *settings), Random(seed)
        waits = (rng.uniform(0, 8) for _ in range(N_CALLS))
        times.append([patient.seconds_to_call(page, w, LONGEST_SECONDS) for w in waits])
        patient.n_confirmations = 0
        n_false += patient.idle_on(page, hours)
        n_suspected += patient.n_confirmations
    every, worsts = [each for own in times for each in own], sorted(map(max, times))
    in_time = sum(each < 60 for each in every) / len(every)
    seconds = (f"{each:.0f} s" for each in (worsts[-1], worsts[-2]))
    false = f"{n_false} in {hours * len(times):g} h"
    return label, f"{median(every):.0f} s", f"{in_time:.0%}", *seconds, false, n_suspected


def whole_device_row(number):
    """One person's real background EEG through the whole device: calls, and then an idle spell."""
    model, testing = models()[number]
    recording = max(testing, key=lambda each: sum(bool(flash.is_target) for flash in each.flashes))
    with (
        TemporaryDirectory() as folder,
        closing(real_ward(Path(folder, "data"), model, recording)) as ward,
    ):
        ward.loop.virtual.frame_seconds = 1 / 30
        ward.until(lambda: ward.spelling)
        times = []
        for _ in range(N_WHOLE_CALLS):
            start = ward.now
            ward.person.errands = deque(["help"])
            ward.run(lambda elapsed: elapsed > LONGEST_SECONDS or ward.calling)
            times.append(ward.now - start)
            ward.person.errands.clear()
            ward.wait(2)
            ward.state.carry_out(ward.state.editor.answer_call() + ward.state.editor.go_to("main"))
        ward.person.attending, n_wrong = False, ward.person.n_wrong
        ward.run(lambda elapsed: elapsed > WHOLE_IDLE_SECONDS or ward.calling)
        seconds = (f"{each:.0f} s" for each in (median(times), max(times)))
        return (
            Path(recording.name).parent.name,
            *seconds,
            int(ward.calling),
            ward.person.n_wrong - n_wrong,
        )


def caregivers_screens():
    """The caregiver has walked away, and the simulated person wants help from that moment."""
    model = simulated_model(preset("matrix"), 0)
    yield "Left open", "Room told", "Median call", "Worst call"
    for label, buttons in LEFT_OPEN.items():
        told, called = [], []
        for seed in range(10):
            with TemporaryDirectory() as folder:
                PatientFolder(Path(folder), "").install(model)
                with closing(TroubledWard(Path(folder), strength=1, seed=seed)) as ward:
                    ward.wait(40)
                    ward.press()
                    ward.touch(*buttons)
                    start = ward.now
                    ward.selects("help")
                    told.append(ward.ears.chimes[0] - start)
                    called.append(ward.now - start)
        yield label, *(f"{each:.0f} s" for each in (max(told), median(called), max(called)))


def main(hours=2.0):
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    with ProcessPoolExecutor(2) as pool:
        rows = [("Page", "Median", "In 60 s", "Worst", "Worst but one", "False", "Suspected")]
        rows += pool.map(partial(page_row, hours=hours), PAGES)
        print("Real scores, resampled:", tabulate(rows), sep="\n", flush=True)
        rows = [("Person", "Median call", "Worst call", "False calls", "Stray keys")]
        rows += pool.map(whole_device_row, range(len(list(people()))))
        print("The whole device on real background EEG:", tabulate(rows), sep="\n", flush=True)
    print("Simulated:", tabulate(list(caregivers_screens())), sep="\n")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
