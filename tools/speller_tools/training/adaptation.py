"""Learning from free spelling, by taking the model's own sure selections as the truth."""

from dataclasses import replace
from itertools import pairwise

from speller_models import Model
from speller_models.decoding.tuning import THRESHOLD
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.replaying import replay
from speller_runtime.replay.trials import key_named
from speller_runtime.spelling.editor import outcome_of


def self_labelled(model: Model, recording: Recording) -> Recording:
    """Any labels that it had are ignored. A selection that was taken back gives none."""
    # Following would label a recording whose timing differs, and that would blur the response.
    trials = replay(
        model, recording, stopping="posterior", threshold=THRESHOLD, follow=False
    ).trials
    made = [(trial.trial, trial.selected) for trial in trials if trial.selected]
    kept = {
        n: key
        for (n, key), (_, then) in pairwise([*made, (0, "")])
        if outcome_of(key_named(then)) != "undone"
    }
    flashes = []
    for flash in recording.flashes:
        target = kept.get(flash.trial)
        is_target = target in (flash.symbols or ()) if target else None
        flashes.append(replace(flash, target=target, is_target=is_target))
    return replace(recording, flashes=tuple(flashes))
