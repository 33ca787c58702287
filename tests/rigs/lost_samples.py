"""Recordings with lost samples and mains hum, and what is selected from them."""

from collections import Counter
from dataclasses import replace

import numpy as np

from speller_runtime.replay.replaying import Sitting, replay

HUM_HERTZ = 50.05  # the mains is never quite on its frequency


def with_loss(recording, share, packet, rng):
    """Each packet is lost by itself, so two in a row make one longer gap."""
    microvolts = recording.microvolts.copy()
    lost = np.repeat(rng.random(len(microvolts) // packet + 1) < share, packet)
    microvolts[lost[: len(microvolts)]] = np.nan
    return replace(recording, microvolts=microvolts)


def with_hum(recording, rms, rng):
    """Its size, from half of `rms` up, and its phase differ from channel to channel."""
    n_samples, n_channels = recording.microvolts.shape
    turns = HUM_HERTZ * np.arange(n_samples)[:, None] / recording.rate + rng.random(n_channels)
    hum = rms * rng.uniform(0.5, 1, n_channels) * np.sqrt(2) * np.sin(2 * np.pi * turns)
    return replace(recording, microvolts=recording.microvolts + hum)


def outcomes(model, recordings):
    """Counts of right, wrong and unwanted selections, and of the flashes that they took."""
    counts, sitting = Counter(), Sitting()
    for recording in recordings:
        result = replay(model, recording, stopping="posterior", follow=sitting)
        scores = [flash.score for flash in result.flashes]
        counts.update(flashes=len(scores), unscored=scores.count(None))
        for trial in result.trials:
            made, right = trial.selected is not None, trial.selected == trial.target
            if trial.target == "idle":
                counts.update(idle=1, unwanted=int(made))
            else:
                counts.update(attended=1, right=int(right), wrong=int(made and not right))
                counts.update(used=trial.flashes_used)
    return counts
