"""How soon the whole device tells the room of a trouble, and whether sleep sets it off.

The background EEG is real. The troubles and the sleep are made up.
"""

import os
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from benchmarks.calls import callers, checked_ward, seconds_to_call
from speller_runtime.text.console import tabulate

LONGEST_SECONDS = 180
SLEEP_SECONDS = 600
CAPS_OFF = ((1, 0), (3, 0), (10, 0), (10, 0.7))  # microvolts, and the share that all leads have
SLOW_WAVES = (25, 45)  # microvolts RMS
DELAYS = (0.3, 0.4, 0.7)


def seconds_to_reminder(ward, or_else=lambda: False):
    start, n_chimes = ward.now, len(ward.ears.chimes)
    ward.run(lambda s: s > LONGEST_SECONDS or len(ward.ears.chimes) > n_chimes or or_else())
    return ward.now - start


def measure(number):
    """For one person: by row, the seconds that something took, or a count."""
    results = {}
    for noise in CAPS_OFF:
        for page in ("main", "rest"):
            with checked_ward(number) as ward:
                ward.go_to(page)
                ward.wait(25)
                ward.headset.come_off(*noise)
                results[f"Cap off {noise}, {page}: room told, s"] = seconds_to_reminder(ward)
    for microvolts in SLOW_WAVES:
        with checked_ward(number) as ward:
            ward.menu("Night screen")
            ward.person.attending, n_chimes = False, len(ward.ears.chimes)
            ward.headset.fall_asleep(microvolts)
            ward.wait(SLEEP_SECONDS)
            results[f"Asleep, {microvolts} µV: chimes"] = len(ward.ears.chimes) - n_chimes
            ward.headset.restore()
            results[f"Asleep, {microvolts} µV: call on waking, s"] = seconds_to_call(ward)
    for delay in DELAYS:
        with checked_ward(number) as ward:
            ward.headset.delay, n_wrong = delay, ward.person.n_wrong
            ward.person.errands.append("help")
            seconds = seconds_to_reminder(ward, lambda ward=ward: ward.calling)
            results[f"{delay} s late: call or room told, s"] = seconds
            results[f"{delay} s late: wrong keys"] = ward.person.n_wrong - n_wrong
    return results


def main():
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    numbers = range(len(callers()))
    with ProcessPoolExecutor(2) as pool:
        everyone = list(pool.map(measure, numbers))
    rows = [("", "Median", "Worst", "Each person")]
    for label in everyone[0]:
        values = [round(results[label]) for results in everyone]
        rows.append((label, f"{median(values):g}", max(values), " ".join(map(str, values))))
    print(tabulate(rows))


if __name__ == "__main__":
    main()
