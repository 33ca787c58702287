"""Showing one trial of spelling: flashes that choose a key, flashes that confirm it, or a scan."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from speller_models.decoding.stopping import Stopping
from speller_models.wording import Text
from speller_runtime.paradigms import codes
from speller_runtime.paradigms.paradigm import Paradigm, Timing
from speller_runtime.spelling import confirmation
from speller_runtime.spelling.flash_plans import Step, coded
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.switch_input import SwitchInput
from speller_runtime.spelling.trial import Trial

_RESTING_ROUNDS = 30  # of the code: the fewest in which to overcome a high prior of not attending


class TrialRunner:
    """Runs a trial to its end, and gives it the presses of the `switch` if it takes any."""

    def __init__(
        self, presenter: Presenter, stopping: Stopping, switch: SwitchInput | None
    ) -> None:
        self._presenter = presenter
        self._stopping = stopping
        self._switch = switch

    def choose(self, trial: Trial, paradigm: Paradigm, unlit: Keyboard) -> Flow[None]:
        """Flash every key. A trial that has no decision is scanned."""
        if trial.decision is None:
            return self._scan(trial, unlit)
        is_resting = trial.decision.purpose == "resting"
        sequences = self._sequences(paradigm, trial, is_resting)
        steps = self._presenter.steps(trial, paradigm, sequences)
        return self._flash(trial, steps, paradigm.timing, unlit)

    def confirm(self, trial: Trial, place: int, timing: Timing, unlit: Keyboard) -> Flow[None]:
        """Flash the key in that place among decoys."""
        if self._switch and trial.asks_for_presses:
            timing = self._switch.confirming(timing)
        flashes = confirmation.flashes(len(trial.layout.keys), place, self._presenter.rng)
        return self._flash(trial, coded([flashes]), timing, unlit)

    def _flash(
        self, trial: Trial, steps: Iterable[Step], timing: Timing, unlit: Keyboard
    ) -> Flow[None]:
        flashing = self._presenter.run(trial, steps, timing, unlit)
        if self._switch and trial.presses:
            return self._switch.taking_presses(trial, flashing)
        return flashing

    def _scan(self, trial: Trial, unlit: Keyboard) -> Flow[None]:
        assert self._switch and trial.presses
        trial.abandoned = True  # unless the scan comes to its end
        trial.scanned = yield from self._switch.scanner.scan(unlit, trial.presses)
        trial.abandoned = False

    def _sequences(
        self, paradigm: Paradigm, trial: Trial, is_resting: bool
    ) -> Iterator[list[codes.Group]]:
        """The trial's sequences of flashes.

        A resting patient must be able to get through however few sequences the settings allow.
        Each sequence then holds several rounds of the code.
        """
        rounds = paradigm.code(trial.layout, self._presenter.rng)
        most = self._stopping.sequences or 1
        n_joined = math.ceil(_RESTING_ROUNDS / most) if is_resting else 1
        for _ in range(most):
            yield list(chain.from_iterable(islice(rounds, n_joined)))


def prompt_to_confirm(trial: Trial, place: int) -> Text:
    label = trial.layout.keys[place].label
    if trial.asks_for_presses:
        return Text("Press each time that it comes, if you mean: {key}", key=label)
    return Text("Keep attending, if you mean: {key}", key=label)
