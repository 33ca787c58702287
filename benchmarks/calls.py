"""How long a call for help takes from each screen, and how often one comes unwanted."""

import os
import sys
from contextlib import closing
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
from tests.rigs.scored_patient import ScoredPatient, Scores
from tests.rigs.troubled_ward import TroubledWard

N_CALLS = 20  # for each person and page
LONGEST_SECONDS = 300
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


def patients_pages(hours):
    everyone = [
        Scores.of(fit_model(collect(training)).model, test) for _, training, test in people()
    ]
    yield "Page", "Median", "In 60 s", "Worst", "Worst but for one person", "False", "Suspected"
    for label, (paradigm, page, *settings) in PAGES.items():
        times, n_false, n_suspected = [], 0, 0
        for seed, scores in enumerate(everyone):
            patient, rng = ScoredPatient(scores, paradigm, seed, *settings), Random(seed)
            waits = (rng.uniform(0, 8) for _ in range(N_CALLS))
            times.append([patient.seconds_to_call(page, w, LONGEST_SECONDS) for w in waits])
            patient.n_confirmations = 0
            n_false += patient.idle_on(page, hours)
            n_suspected += patient.n_confirmations
        every, worsts = [each for own in times for each in own], sorted(map(max, times))
        in_time = sum(each < 60 for each in every) / len(every)
        seconds = (f"{each:.0f} s" for each in (worsts[-1], worsts[-2]))
        false = f"{n_false} in {hours * len(everyone):g} h"
        yield label, f"{median(every):.0f} s", f"{in_time:.0%}", *seconds, false, n_suspected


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


def main(hours=10.0):
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    print("Real scores, resampled:", tabulate(list(patients_pages(hours))), sep="\n", flush=True)
    print("Simulated:", tabulate(list(caregivers_screens())), sep="\n")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
