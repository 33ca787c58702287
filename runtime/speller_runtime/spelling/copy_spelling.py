"""Cued copy-spelling, for calibration and for checking accuracy."""

from collections.abc import Sequence
from itertools import islice
from random import Random
from typing import NamedTuple

from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.paradigms.counting import vary_ends
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.paradigms.paradigm import CENTRAL, SCORE_SECONDS, Paradigm
from speller_runtime.recordings.recording import Count
from speller_runtime.spelling.editor import outcome_of
from speller_runtime.spelling.flash_plans import coded
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard, Line, Notice
from speller_runtime.spelling.trial import Trial
from speller_runtime.text.languages import in_capitals

_CUE_SECONDS = 2.5
_READY_SECONDS = 1.0
_FIXATION_SECONDS = 2.0
_AFTER_SECONDS = 1.0  # the next cue must not disturb the response to the last flash
# The wait for a count, after the question or the last digit. It times out so that nobody has to
# answer.
_ANSWER_SECONDS = 3.0
_BLOCK_TRIALS = 5


class Cue(NamedTuple):
    """A key that the patient is asked to attend to, as an index into the paradigm's layout."""

    paradigm: Paradigm
    key: int


class Tally(NamedTuple):
    """The outcome of some copy-spelling trials."""

    n_right: int
    n_selected: int
    seconds: float  # what free spelling would take: flashing, deciding, and the pause

    @property
    def n_wrong(self) -> int:
        return self.n_selected - self.n_right

    @property
    def net_a_minute(self) -> float:
        """Right selections a minute, less one for each that it takes to delete a wrong one."""
        return 60 * max(0, self.n_right - self.n_wrong) / self.seconds


def tally(trials: Sequence[Trial], paradigm: Paradigm) -> Tally:
    return Tally(
        sum(trial.is_right for trial in trials),
        sum(trial.selected is not None for trial in trials),
        sum(trial.seconds + paradigm.timing.pause for trial in trials),
    )


def cues_for(paradigm: Paradigm, text: str) -> list[Cue]:
    """A cue for each character. Raises InputError if the layout lacks one."""
    typing = {
        in_capitals(key.argument): index
        for index, key in enumerate(paradigm.layout.keys)
        if key.action is Action.TYPE
    }
    for character in text:
        if in_capitals(character) not in typing:
            raise InputError(
                f"The {paradigm.layout.name} layout has no key for {character!r}. "
                f"Give no text, or one of only these: {''.join(typing)}"
            )
    return [Cue(paradigm, typing[in_capitals(character)]) for character in text]


def calibration_cues(paradigm: Paradigm, text: str, rng: Random) -> list[Cue]:
    """Cues for the text if the layout has its letters, or else for as many keys at random."""
    try:
        return cues_for(paradigm, text)
    except InputError:
        n_keys = len(paradigm.layout.keys)
        keys = list(range(n_keys)) * (len(text) // n_keys + 1)
        return [Cue(paradigm, key) for key in rng.sample(keys, len(text))]


def seconds_a_cue(paradigm: Paradigm, n_sequences: int) -> float:
    """The longest that one cued trial takes, if the signal holds."""
    timing = paradigm.timing
    counted = paradigm.stimulus in CENTRAL
    n_shown = n_sequences + 2 if counted else n_sequences
    n_flashes = n_shown * len(next(paradigm.code(paradigm.layout, Random(0))))
    flashing = n_flashes * (timing.soa + (timing.burst_gap / timing.burst if timing.burst else 0))
    around = _CUE_SECONDS + _FIXATION_SECONDS + _AFTER_SECONDS
    return flashing + around + (_ANSWER_SECONDS + _AFTER_SECONDS if counted else 0)


def alternate(plans: Sequence[list[Cue]]) -> list[Cue]:
    """Interleave several paradigms' cues in blocks.

    The order reverses each round, so that fatigue affects all alike.
    """
    size = min(_BLOCK_TRIALS, max(1, len(plans[0]) // 2))
    cues = []
    for number, start in enumerate(range(0, len(plans[0]), size)):
        for plan in plans[:: -1 if number % 2 else 1]:
            cues += plan[start : start + size]
    return cues


def copy_spell(
    presenter: Presenter,
    cues: Sequence[Cue],
    stopping: Stopping,
    decoder: Decoder | None = None,
) -> Flow[list[Trial]]:
    """Present each cue in turn. With a decoder it selects, and shows what it selected."""
    trials: list[Trial] = []
    while (position := len(trials)) < len(cues):
        progress = Text("{number} of {all}", number=position + 1, all=len(cues))
        trial = yield from copy_cue(presenter, cues, position, stopping, progress, decoder)
        if not trial.abandoned:  # otherwise the letter is shown again
            trials.append(trial)
    return trials


def cued_keys(cues: Sequence[Cue], position: int, progress: str) -> Keyboard:
    """The keyboard between flashes, with the text to copy and the cue at `position` marked."""
    pieces = [_as_text(cue.paradigm.layout.keys[cue.key]) for cue in cues]
    paradigm, target = cues[position]
    line = Line("".join(pieces[:position]), pieces[position], "".join(pieces[position + 1 :]))
    status = Text(
        "Count each {key} ({progress})", key=paradigm.layout.keys[target].label, progress=progress
    )
    return Keyboard(paradigm.layout, paradigm.stimulus, line, status)


def copy_cue(
    presenter: Presenter,
    cues: Sequence[Cue],
    position: int,
    stopping: Stopping,
    progress: str,
    decoder: Decoder | None = None,
) -> Flow[Trial]:
    """Show the cue at `position`, flash one trial, and return it. It may have been abandoned."""
    (paradigm, target) = cues[position]
    rest = cued_keys(cues, position, progress)
    yield from presenter.await_signal(rest.line)
    yield from presenter.cue(rest, target, _CUE_SECONDS)
    ready = _FIXATION_SECONDS if paradigm.stimulus in CENTRAL else _READY_SECONDS
    yield from presenter.hold(rest._replace(running=True), ready)
    trial = Trial(next(presenter.trial_numbers), paradigm.name, paradigm.layout, target)
    if decoder:
        trial.start_decoding(decoder, uniform_prior(len(paradigm.layout.keys)), stopping, "cued")
    try:
        yield from _present(presenter, paradigm, trial, rest, stopping.sequences or 1)
    finally:
        if decoder:
            decoder.end_trial(outcome_of(trial.selected))
    return trial


def _present(
    presenter: Presenter, paradigm: Paradigm, trial: Trial, rest: Keyboard, n_sequences: int
) -> Flow[None]:
    assert trial.target is not None
    # When recording a central stimulus, the patient is asked how often the target showed. An
    # unscored sequence at each end makes that number vary.
    counted = paradigm.stimulus in CENTRAL and trial.decision is None
    code = paradigm.code(trial.layout, presenter.rng)
    sequences = list(islice(code, n_sequences + 2 if counted else n_sequences))
    if counted:
        sequences = vary_ends(sequences, trial.target, presenter.rng)
        steps = coded(sequences, paradigm.timing.burst, unscored=(0, len(sequences) - 1))
    else:
        steps = presenter.steps(trial, paradigm, sequences)
    yield from presenter.run(trial, steps, paradigm.timing, rest)
    if trial.abandoned:
        return
    chosen = trial.decision.selected if trial.decision else None
    # If epochs were collected, part of the pause has passed in waiting for the last.
    after = _AFTER_SECONDS - SCORE_SECONDS * bool(trial.epochs)
    yield from presenter.hold(rest._replace(running=chosen is None, chosen=chosen), after)
    if counted:
        shown = sum(trial.target in keys for sequence in sequences for keys in sequence)
        counted_by_patient = yield from _ask_count(presenter, rest.line)
        trial.count = Count(trial.number, shown, counted_by_patient)
        answer = Text("It showed {n} times", n=shown)
        yield from presenter.hold(Notice(answer, "", rest.line), _AFTER_SECONDS)


def _ask_count(presenter: Presenter, line: Line) -> Flow[int | None]:
    """Ask for the patient's count of target flashes. Return None if nobody types one."""
    senses = presenter.senses
    digits = ""
    since = senses.now
    while senses.now - since < _ANSWER_SECONDS:
        yield Notice(Text("How many did you count?"), digits or "?", line)
        if typed := "".join(press for press in senses.presses if isinstance(press, str)):
            digits = (digits + typed)[-3:]
            since = senses.now
    return int(digits) if digits else None


def _as_text(key: Key) -> str:
    return key.argument if key.action is Action.TYPE else f" {key.label} "
