"""`train --adapt`: labelling free spelling with the decoder's own selections."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from speller_models import Model
from speller_models.decoding.adaptation.refitting import after_trial
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.replaying import Replay, Sitting, replay
from speller_runtime.replay.trials import TrialResult, outcome_of_selection
from speller_runtime.text.console import tell

_Targets = dict[int, str | None]  # keys' names, by the number of the trial
_NONE_ACCEPTED = "It has no selection in free spelling that two more followed, to learn from."


def self_labelled(model: Model, recordings: Iterable[Recording]) -> list[Recording]:
    """The recordings as one sitting, with the keys that the decoder selects as their targets.

    Any labels that they had are ignored. Selections are accepted by the rule that the device
    refits by. A recording is left out if none is accepted, or if any of it does not fit the model.
    """
    sitting = Sitting()
    replays = [
        (recording, replay(model, recording, stopping="posterior", follow=sitting))
        for recording in recordings
    ]
    usable = []
    for (recording, result), targets in zip(replays, _accepted(replays), strict=True):
        if targets:
            usable.append(_labelled(recording, result, targets))
        else:
            tell(f"{recording.name} is left out. {result.misfit or _NONE_ACCEPTED}")
    return usable


def _accepted(replays: Sequence[tuple[Recording, Replay]]) -> list[_Targets]:
    """Each recording's accepted selections. One may stay pending into the next recording."""
    accepted: list[_Targets] = [{} for _ in replays]
    pending: tuple[tuple[int, TrialResult], ...] = ()
    for index, (recording, result) in enumerate(replays):
        cued = {trial.number for trial in recording.trials() if trial.purpose == "cued"}
        for trial in result.trials:
            if trial.trial in cued:  # a wrong key could not be taken back there
                continue
            outcome = outcome_of_selection(trial.selected)
            selection = None if result.misfit else (index, trial)
            pending, oldest = after_trial(pending, outcome, selection)
            if oldest:
                its_index, its_trial = oldest
                accepted[its_index][its_trial.trial] = its_trial.selected
    return accepted


def _labelled(recording: Recording, result: Replay, targets: _Targets) -> Recording:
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
