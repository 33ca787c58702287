"""`train --adapt`: labelling free spelling with the decoder's own selections."""

from collections.abc import Iterable
from dataclasses import replace

from speller_models import Model
from speller_models.decoding.adaptation.refitting import after_trial
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.replaying import Replay, Sitting, replay
from speller_runtime.replay.trials import TrialResult, key_named
from speller_runtime.spelling.editor import outcome_of
from speller_runtime.text.console import tell


def self_labelled(model: Model, recordings: Iterable[Recording]) -> list[Recording]:
    """The recordings as one sitting, with the keys that the decoder selects as their targets.

    Any labels that they had are ignored. Selections are accepted by the rule that the device
    refits by, and a recording in which none is accepted is left out.
    """
    sitting = Sitting()
    usable = []
    for recording in recordings:
        result = replay(model, recording, stopping="posterior", follow=sitting)
        labelled = _labelled(recording, result)
        if any(flash.target for flash in labelled.flashes):
            usable.append(labelled)
        else:
            tell(f"{recording.name} is left out, since the model is sure of no key in it.")
    return usable


def _accepted(trials: Iterable[TrialResult]) -> list[TrialResult]:
    """Those that are still pending at the end count too, since nothing can now undo them."""
    accepted = []
    pending: tuple[TrialResult, ...] = ()
    for trial in trials:
        outcome = outcome_of(key_named(trial.selected) if trial.selected else None)
        pending, oldest = after_trial(pending, outcome, trial)
        if oldest:
            accepted.append(oldest)
    return [*accepted, *pending]


def _labelled(recording: Recording, result: Replay) -> Recording:
    targets = {trial.trial: trial.selected for trial in _accepted(result.trials)}

    # Training averages these epochs with the calibration's, so they must be aligned with them.
    footing = result.footing
    shift = round(footing.delay * recording.rate) if footing else 0
    sign = -1 if footing and footing.upside_down else 1
    flashes = []
    for flash in recording.flashes:
        target = targets.get(flash.trial)
        is_target = target in (flash.symbols or ()) if target else None
        sample = max(0, flash.sample + shift)
        flashes.append(replace(flash, sample=sample, target=target, is_target=is_target))
    return replace(recording, microvolts=sign * recording.microvolts, flashes=tuple(flashes))
