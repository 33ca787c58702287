"""Calling with a switch: what stray presses do, how long a call takes, and a switch that fades.

The three users are made up. Name `strays`, `time` or `fading` to run just that part.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from speller_runtime.caregiving.switch_keeper import WEAKENING
from speller_runtime.simulation.hand import CONTROLS, SwitchControl
from speller_runtime.spelling.message import Message
from speller_runtime.text.console import tabulate
from tests.rigs.sentences import for_measuring
from tests.rigs.switch_ward import practises, rests, ward_with_switch

PATTERNS = ("hold", "presses")
IDLE_HOURS = 100
N_CALLS = 40
N_FADING_DAYS = 28
TYPING_SECONDS = 600  # on each of those days
HOUR = 3600


@contextmanager
def practised_ward(use, pattern, control, seed=0):
    with (
        TemporaryDirectory() as folder,
        closing(ward_with_switch(Path(folder, "data"), use, pattern, control, seed=seed)) as ward,
    ):
        practises(ward)
        yield ward


def answers(ward):
    ward.wait(5)
    ward.press()
    ward.wait(5)


def spare_frames(ward, seconds):
    """Draw seldom while the rest page is still. Presses keep their own times."""
    is_still = getattr(ward.scene, "calm", False) and not ward.hand.is_busy
    ward.loop.virtual.frame_seconds = seconds if is_still else 1 / 10


def strays(case):
    """Calls, and keys that type or speak, while nobody wants any."""
    control, pattern = case
    n_calls = 0
    with practised_ward("inferred", pattern, control) as ward:
        rests(ward)
        ward.watchers.append(lambda scene, shown: spare_frames(ward, 1))
        message, n_keys, end = ward.message, 0, ward.now + IDLE_HOURS * HOUR
        while ward.now < end:
            ward.run(lambda _, old=message: ward.now > end or ward.calling or ward.message != old)
            n_keys += ward.message != message
            message = ward.message
            if ward.calling:
                n_calls += 1
                answers(ward)
    return control, pattern, n_calls, n_keys


def time_to_call(case):
    """Half of the calls are from rest, and half from the midst of a trial."""
    control, pattern = case
    rng = Random(0)
    times = []
    with practised_ward("inferred", pattern, control) as ward:
        for number in range(N_CALLS):
            ward.person.attending = False
            rests(ward) if number % 2 else ward.until(lambda: ward.spelling)
            ward.wait(rng.uniform(0, 3))
            times.append(ward.calls_by_switch(300))
            answers(ward)
    n_slow = sum(seconds > 15 for seconds in times)
    return control, pattern, f"{median(times):.1f}", f"{max(times):.1f}", f"{n_slow} of {N_CALLS}"


def faded(day):
    """From `steady` to a hand that never presses."""
    share = day / N_FADING_DAYS
    return SwitchControl(0.5 + share, 0.1 + 0.5 * share, 0.05 + 0.95 * share**2, 0.5)


def fading(case):
    """Each day they type, and then rest. Each evening they try to call, for a minute."""
    pattern, seed = case
    first_days = {}
    n_unannounced = 0
    with practised_ward("inferred", pattern, "steady", seed) as ward:
        today = ["2030-01-01"]
        ward.state.edges = ward.state.edges._replace(today=lambda: today[0])
        for day in range(1, N_FADING_DAYS + 1):
            today[0] = f"2030-01-{day:02}"
            ward.hand.control = faded(day)
            seen = live_a_day(ward, for_measuring()[5 * day + seed :][:8])
            is_announced = ward.overlay.cut_off
            try:
                ward.calls_by_switch(60)
                answers(ward)
            except AssertionError:
                ward.hand.answers = True
                seen.add("failed")
                n_unannounced += not is_announced
            for event in seen:
                first_days.setdefault(event, day)
    days = (first_days.get(event, "never") for event in ("advised", "reminded", "failed"))
    return pattern, seed, *days, n_unannounced


def live_a_day(ward, sentences):
    seen = set()

    def note(scene, shown):
        if ward.overlay.notice == WEAKENING:
            seen.add("advised")
        if ward.overlay.cut_off:
            seen.add("reminded")

    ward.watchers.append(note)
    ward.menu("Back to spelling")
    editor = ward.state.editor
    editor.take_back(editor.snapshot()._replace(message=Message()))
    ward.person.text, ward.person.attending = " ".join(sentences), True
    ward.wait(TYPING_SECONDS)
    ward.person.text, ward.person.attending = "", False
    ward.run(lambda seconds: spare_frames(ward, 20) or seconds > 24 * HOUR - TYPING_SECONDS)
    ward.loop.virtual.frame_seconds = 1 / 10
    ward.watchers.remove(note)
    return seen


PARTS = {
    "strays": (
        strays,
        list(product(CONTROLS, PATTERNS)),
        ("User", "Pattern", f"Calls in {IDLE_HOURS} h", "Keys"),
    ),
    "time": (
        time_to_call,
        list(product(CONTROLS, PATTERNS)),
        ("User", "Pattern", "Median, s", "Worst, s", "Over 15 s"),
    ),
    "fading": (
        fading,
        list(product(PATTERNS, range(2))),
        ("Pattern", "Seed", "Advised on day", "Reminded", "A call failed", "Failed unannounced"),
    ),
}


def main():
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    with ProcessPoolExecutor(2) as pool:
        for name in sys.argv[1:] or PARTS:
            measure, cases, heading = PARTS[name]
            print(tabulate([heading, *pool.map(measure, cases)]), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
