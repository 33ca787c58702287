"""A recording through the device's own filter, classifier and stopping rule."""

import os
from dataclasses import dataclass, field
from typing import get_args

from speller_models import Model
from speller_models.decoding.adaptation.drift import Footing
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Ranking, RuleName, Stopping
from speller_models.likelihood import Score
from speller_models.misfit import find_misfit
from speller_models.model import path_at
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import check_has_flashes
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.evidence import RecordedEvidence, epochs_of
from speller_runtime.replay.trials import TrialReplayer, TrialResult, language_prior
from speller_runtime.text.arguments import check_choice, check_number, check_type
from speller_runtime.text.console import tell


@dataclass(frozen=True)
class FlashResult:
    """What replay made of one flash."""

    trial: int
    is_target: bool | None  # None if the recording does not say
    score: float | None  # above 0 for a likely target; None if its signal was rejected


@dataclass(frozen=True)
class Replay:
    """What the device would have made of a recording."""

    flashes: tuple[FlashResult, ...] = field(repr=False)  # in the recording's order
    trials: tuple[TrialResult, ...]
    misfit: str | None = None  # the likely cause, if the signal does not fit the model
    footing: Footing | None = None  # at the end, if the decoder adapted and is sure of it


class Sitting:
    """Carries the decoder's adaptation from one recording to the next.

    Give the same one to `replay`, as `follow`, with each recording in turn.
    """

    def __init__(self) -> None:
        self._state: AdaptationState | None = None


def sitting_from(state: AdaptationState) -> Sitting:
    """A sitting that goes on from a saved state."""
    sitting = Sitting()
    sitting._state = state
    return sitting


def replay(
    model: Model,
    recording: Recording,
    *,
    stopping: RuleName | None = None,
    sequences: int | None = None,
    threshold: float | None = None,
    decoder: Ranking | None = None,
    language: str | os.PathLike[str] | None = None,
    follow: Sitting | bool | None = None,
) -> Replay:
    """Score every flash and select in every trial, bit for bit as the device would.

    The rule is the one that the recording was made with, or else "posterior", which selects once a
    key is as sure as `threshold`. `sequences` alone selects after that many; with a rule, it is the
    most that a trial may take. `language` is "en" or a file of words, and adds its prior.

    With `follow`, the decoder adapts to the patient's latency, gain and polarity, and refits its
    weights, without labels. By default it does so only where the device did, with this model.
    """
    check_type("model", model, Model, "from train_model or load_model")
    check_type("recording", recording, Recording, "from read_recording or from_raw")
    check_choice("stopping rule", stopping, get_args(RuleName))
    check_choice("decoder", decoder, get_args(Ranking))
    check_number("--sequences", sequences, int, 1, 1000)
    check_number("--threshold", threshold, float, 0.5, 0.999999)
    check_type("follow", follow, Sitting | bool | None, "a Sitting, True or False")
    rule = _rule_for(recording, stopping, sequences, threshold, decoder)
    prior = language_prior(str(language)) if language else None

    the_decoder = Decoder(model.likelihood, _state_for(model, recording, follow))
    evidence = RecordedEvidence(recording, model, the_decoder)
    check_has_flashes(recording)
    if recording.conditions.earlier_decoder and recording.priors:
        tell(
            f"{recording.name} was spelled with an earlier version of the decoder. This one may "
            "select differently, or after another number of flashes."
        )
    replayer = TrialReplayer(recording, evidence.of, rule, prior)
    trials = replayer.decide_all(the_decoder)
    state = the_decoder.state
    if isinstance(follow, Sitting):
        follow._state = state

    flashes = tuple(
        FlashResult(flash.trial, flash.is_target, score.reported if score else None)
        for flash, score in zip(recording.flashes, replayer.scores, strict=True)
    )
    misfit = find_misfit(model, evidence.epochs())
    footing = state.drift.footing(model) if state else None
    return Replay(flashes, tuple(trials), misfit.advice if misfit else None, footing)


def score_flashes(model: Model, recording: Recording) -> list[Score | None]:
    """Each flash's score by the model alone. None where it is void, or its signal is bad."""
    epochs = epochs_of(recording, model, path_at(model, recording.name, recording.rate))
    return [
        None if flash.void else model.score(epoch)
        for flash, epoch in zip(recording.flashes, epochs, strict=True)
    ]


def _rule_for(
    recording: Recording,
    name: RuleName | None,
    sequences: int | None,
    threshold: float | None,
    ranking: Ranking | None,
) -> Stopping:
    """The rule that the arguments ask for, or else the recording's own."""
    recorded = recording.conditions.stopping or Stopping()
    if not (name or sequences or threshold or ranking):
        return recorded
    counts_sequences = (sequences and not threshold) or ranking == "l1"
    name = name or ("fixed" if counts_sequences else "posterior")
    try:
        return Stopping(name, threshold or recorded.threshold, sequences, ranking or "likelihood")
    except ValueError as error:
        raise InputError(str(error)) from error


def _state_for(
    model: Model, recording: Recording, follow: Sitting | bool | None
) -> AdaptationState | None:
    """The state to adapt from, or None for a fixed model. The device's own record comes first."""
    if follow is False:
        return None
    carried = follow._state if isinstance(follow, Sitting) else None
    for state in (recording.conditions.following, carried):
        if state and state.belongs_to(model):
            return state
    return AdaptationState.initial(model) if follow else None
