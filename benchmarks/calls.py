"""How long a call for help takes from each screen, on real background EEG."""

import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import cache, partial
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from speller_runtime.paradigms.presets import preset
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.text.console import tabulate
from speller_runtime.training.simulated import simulated_model
from tests.rigs.eeg_patient import EegPatient
from tests.rigs.people import trained_people
from tests.rigs.real_ward import real_ward, richest
from tests.rigs.troubled_ward import TroubledWard

N_CALLS = 10  # for each person and screen
LEAST_SEPARATION = 1.5
LONGEST_SECONDS = 300
MOST_IDLE_SECONDS = 90  # before a call
SCREENS = ("Letters", "Rest", "Night screen")
PAGES = {  # each a paradigm, a page and a trouble
    "Yes / no": ("matrix", "yes-no", "none"),
    "Urgent phrases": ("matrix", "urgent", "none"),
    "Letters, adaptive": ("adaptive", "main", "none"),
    "RSVP's letters": ("rsvp", "main", "none"),
    "RSVP's letters, adaptive": ("rsvp-adaptive", "main", "none"),
    "Rest, with blinks": ("matrix", "rest", "blinks"),
    "Rest, with the leak": ("matrix", "rest", "leak"),
    "Rest, with the pump": ("matrix", "rest", "pump"),
}
LEFT_OPEN = {
    "The menu": (),
    "Electrodes": ("Electrodes",),
    "Messages": ("Messages",),
    "Calibrate?": ("Calibrate",),
    "Shut down?": ("Shut down",),
}


@cache
def callers():
    """The model and a test recording of each person whose response is clear enough."""
    return [
        (model, richest(testing))
        for _, model, testing in trained_people()
        if model.likelihood.separation >= LEAST_SEPARATION
    ]


@contextmanager
def checked_ward(number):
    """The whole device on this caller's EEG, once they have selected the cued keys."""
    with (
        TemporaryDirectory() as folder,
        closing(real_ward(Path(folder, "data"), *callers()[number], seed=number)) as ward,
    ):
        ward.loop.virtual.frame_seconds = 1 / 30
        ward.passes_the_check()
        yield ward


def seconds_to_call(ward):
    start = ward.now
    ward.person.attending = True
    ward.person.turns_to("help")
    ward.run(lambda elapsed: elapsed > LONGEST_SECONDS or ward.calling)
    ward.person.errands.clear()
    return ward.now - start


def whole_device_times(screen, number):
    times, rng = [], Random(number)
    with checked_ward(number) as ward:
        if screen == "Night screen":
            ward.menu("Night screen")
        for _ in range(N_CALLS):
            ward.state.carry_out(ward.state.editor.answer_call())
            ward.go_to("main" if screen == "Letters" else "rest")
            ward.wait(rng.uniform(5, MOST_IDLE_SECONDS))
            times.append(seconds_to_call(ward))
    return times


def page_times(label, number):
    paradigm, page, trouble = PAGES[label]
    patient = EegPatient(*callers()[number], trouble, paradigm, number)
    times, rng = [], Random(number)
    for _ in range(N_CALLS):
        patient.visit(page)
        patient.wanted = None
        patient.run(lambda: False, rng.uniform(0, MOST_IDLE_SECONDS / 3))
        patient.wanted = "help"
        times.append(patient.run(lambda: patient.editor.calling, LONGEST_SECONDS))
    return times


def row(label, everyones_times):
    times = [each for own in everyones_times for each in own]
    in_time = f"{sum(each < 60 for each in times)} of {len(times)}"
    return label, f"{median(times):.0f} s", f"{max(times):.0f} s", in_time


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
                    ward.passes_the_check()
                    ward.press()
                    ward.touch(*buttons)
                    start = ward.now
                    ward.selects("help")
                    told.append(ward.ears.chimes[0] - start)
                    called.append(ward.now - start)
        yield label, *(f"{each:.0f} s" for each in (max(told), median(called), max(called)))


def main():
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    numbers = range(len(callers()))
    with ProcessPoolExecutor(2) as pool:
        for title, labels, measure in (
            ("The whole device", SCREENS, whole_device_times),
            ("The pages and the decoder", PAGES, page_times),
        ):
            rows = [row(each, pool.map(partial(measure, each), numbers)) for each in labels]
            print(tabulate([(title, "Median", "Worst", "Within 60 s"), *rows]), flush=True)
    print("Simulated:", tabulate(list(caregivers_screens())), sep="\n")


if __name__ == "__main__":
    main()
