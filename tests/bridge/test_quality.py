from itertools import groupby

import numpy as np
import pytest

from speller_bridge import Chunk, StreamInfo
from speller_bridge.quality import QualityMonitor, Verdict
from speller_models.epochs import cut_epochs
from speller_models.filter_design import Band, signal_path
from speller_runtime.caregiving.electrodes import _advice
from speller_runtime.simulation.brain import CHANNELS, SimulatedBrain


def eeg(seconds):
    brain = SimulatedBrain(4)
    return np.concatenate([brain.read(0).microvolts, brain.read(seconds).microvolts])


def watch(microvolts):
    monitor = QualityMonitor(StreamInfo("", CHANNELS, 250, rail=187_500))
    for start in range(0, len(microvolts), 5):
        monitor.add(Chunk(microvolts[start : start + 5]))
        yield monitor


def test_blinks_and_drift_are_good_signal():
    seen = {(verdict, monitor.stale) for monitor in watch(eeg(120)) for verdict in monitor.verdicts}
    assert seen == {("good", False)}


@pytest.mark.parametrize("mains", [50, 60])
def test_each_fault_has_its_verdict(mains):
    microvolts = eeg(5)
    microvolts[:, 1] += np.random.default_rng(0).normal(0, 300, len(microvolts))
    microvolts[:, 2] += 600 * np.sin(2 * np.pi * mains * np.arange(len(microvolts)) / 250)
    microvolts[:, 3] = 12
    microvolts[:, 4] = -187_500
    *_, monitor = watch(microvolts)
    assert monitor.verdicts[:6] == ("good", "noisy", "mains", "flat", "railed", "good")


@pytest.mark.parametrize("loop", [1, 16, 256])
def test_repeated_data_is_stale_within_a_second(loop):
    live = eeg(4)
    *_, monitor = watch(np.concatenate([live, np.tile(live[-loop:], (250, 1))[:200]]))
    assert monitor.stale


def with_gaps(microvolts, length, every):
    microvolts[np.arange(len(microvolts)) % every >= every - length] = np.nan
    return microvolts


@pytest.mark.parametrize(
    ("length", "every", "patchy"),
    [
        (1, 100, False),
        (3, 8, False),
        (3, 7, True),
        (25, 250, False),
        (26, 250, True),
        (49, 900, False),
        (50, 750, True),
    ],
)
def test_the_signal_is_patchy_when_the_decoder_loses_many_flashes(length, every, patchy):
    microvolts = with_gaps(eeg(30), length, every)
    epochs = cut_epochs(signal_path(250, Band()), microvolts, range(0, 7000, 25))
    assert (epochs.count(None) > len(epochs) / 3) == patchy
    *_, monitor = watch(microvolts)
    assert set(monitor.verdicts) == {"patchy" if patchy else "good"}


@pytest.mark.parametrize("seconds", [0.5, 8, 40])
def test_one_outage_amid_light_loss_is_not_patchy(seconds):
    microvolts = eeg(60)
    microvolts[np.random.default_rng(0).random(len(microvolts)) < 0.01] = np.nan
    microvolts[2000 : 2000 + round(250 * seconds)] = np.nan
    assert {verdict for monitor in watch(microvolts) for verdict in monitor.verdicts} == {"good"}


def test_patchy_comes_and_goes_once_and_hides_no_dead_electrode():
    microvolts = eeg(60)
    microvolts[:, 1] = 12
    with_gaps(microvolts[2500:10_000], 30, 500)
    seen = [monitor.verdicts[:2] for monitor in watch(microvolts) if monitor.verdicts]
    changes = [verdicts for verdicts, _ in groupby(seen)]
    assert changes == [("good", "flat"), ("patchy", "flat"), ("good", "flat")]
    assert not Verdict.PATCHY.is_dead


def test_loss_near_the_limit_does_not_flicker():
    seen = [each.verdicts[0] for each in watch(with_gaps(eeg(60), 30, 600)) if each.verdicts]
    assert [verdict for verdict, _ in groupby(seen)] == ["good", "patchy"]


def test_a_reconnection_forgets_earlier_loss():
    *_, monitor = watch(with_gaps(eeg(20), 30, 100))
    monitor.restart()
    monitor.add(Chunk(np.full((250, len(CHANNELS)), np.nan)))
    monitor.add(Chunk(eeg(1.5)))
    assert set(monitor.verdicts) == {"good"}


def test_a_patchy_signal_is_blamed_on_the_link_and_not_on_the_clips():
    verdicts = (Verdict.NOISY, *[Verdict.PATCHY] * 7)
    assert _advice(CHANNELS, verdicts, verdicts).startswith("The headset's signal is breaking up.")
