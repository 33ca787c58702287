"""A simulated week of drift, sleep and bad days: the fixed model beside the one that follows."""

import sys

import numpy as np

from speller_models.decoding.adaptation.state import AdaptationState
from speller_runtime.paradigms.presets import preset
from speller_runtime.text.console import show_progress, tabulate
from speller_runtime.training.simulated import simulated_model
from tests.rigs.changing_patient import WEEK, Spell

TEXT = "PLEASE OPEN THE WINDOW AND THEN READ TO ME"
SLEEP_SECONDS = 400  # they fall asleep at the keys, and the next day begins as they wake


def week(seed):
    model = simulated_model(preset("matrix"), seed)
    state, days = AdaptationState.initial(model), []
    for number, day in enumerate(WEEK.values()):
        days.append([])
        for start in (None, state):
            spell = Spell(model, day, 10 * seed + number, start)
            typed = spell.type(TEXT)
            days[-1] += [
                typed.characters_a_minute,
                typed.wrong_selections,
                spell.sleep(SLEEP_SECONDS),
            ]
        state = spell.decoder.state
    return days


def main(n_people=6):
    weeks = []
    for seed in range(n_people):
        weeks.append(week(seed))
        show_progress("Simulating", len(weeks) / n_people)
    days = np.mean(weeks, axis=0)
    rows = [("Simulated: fixed, following", "Characters/min", "Wrong", "Selected asleep")]
    for name, day in (*zip(WEEK, days, strict=True), ("the week", days.mean(axis=0))):
        rows.append((name, *(f"{day[n]:.1f}, {day[n + 3]:.1f}" for n in range(3))))
    print(tabulate(rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
