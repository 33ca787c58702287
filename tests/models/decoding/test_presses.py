"""A switch's presses as evidence, and what is learnt from them."""

import math
from itertools import product
from random import Random

import numpy as np
import pytest

from speller_models.decoding.adaptation.shifts import N_SHIFTS, STEPS_A_SIDE
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.presses.events import PressEvent
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.presses.movement import CorrectedScores, MovementEffect
from speller_models.decoding.presses.statistics import PressStatistics
from speller_models.decoding.stopping import Stopping


def statistics_of(reaction=0.6, spread=0.2, p_miss=0.1, n=100):
    n_answered = n * (1 - p_miss)
    squares = n_answered * (reaction**2 + spread**2)
    return PressStatistics(n, n_answered, n_answered * reaction, squares, 10, 600)


def timeline(flashes, presses, end):
    events = [PressEvent("flash", time, keys) for time, keys in flashes]
    events += [PressEvent("press", time) for time in presses]
    return [*sorted(events, key=lambda event: event.time), PressEvent("pause", end)]


def evidence_of(events, n_keys=3, statistics=None, **options):
    evidence = PressEvidence(n_keys, statistics or statistics_of(), **options)
    for event in events:
        evidence.add(event)
    return evidence


def ratio_by_enumeration(onsets, presses, now, statistics):
    """The sum over every pairing of flashes with presses that keeps their order."""
    total = 0.0
    for pairing in product([None, *range(len(presses))], repeat=len(onsets)):
        paired = [each for each in pairing if each is not None]
        if paired != sorted(set(paired)):
            continue
        ratio = 1.0
        for onset, press in zip(onsets, pairing, strict=True):
            if press is None:
                ratio *= 1 - (1 - statistics.p_miss) * statistics.p_by(now - onset)
            else:
                density = statistics.density(np.array([presses[press] - onset]))[0]
                ratio *= (1 - statistics.p_miss) * density / statistics.stray_rate
        total += ratio
    return total


@pytest.mark.parametrize("seed", range(5))
def test_the_forward_algorithm_sums_over_every_pairing(seed):
    rng = Random(seed)
    flashes = [(0.4 * n, (rng.randrange(3),)) for n in range(9)]
    presses = sorted(time + rng.gauss(0.6, 0.15) for time, _ in rng.sample(flashes[:7], 3))
    evidence = evidence_of(timeline(flashes, presses, 3.8))
    for key, log_ratio in enumerate(evidence.log_ratios):
        onsets = [time for time, keys in flashes if key in keys]
        expected = ratio_by_enumeration(onsets, presses, 3.8, evidence.statistics)
        assert log_ratio == pytest.approx(math.log(expected), abs=0.15)  # far pairs are left out


def test_a_press_that_does_not_come_counts_only_once_it_is_due():
    evidence = evidence_of(timeline([(0, (0,))], [], 0.1))
    assert evidence.log_ratios == pytest.approx([0, 0, 0], abs=0.05)
    evidence.add(PressEvent("pause", 3))
    assert evidence.log_ratios == pytest.approx([math.log(0.1), 0, 0], abs=0.05)


def test_a_switch_that_has_failed_cannot_outvote_the_eeg():
    events = timeline([(n, (0,)) for n in range(20)], [], 25)
    assert evidence_of(events).log_ratios[0] < -40
    assert evidence_of(events, p_unused=0.05).log_ratios[0] == pytest.approx(math.log(0.05))


@pytest.mark.parametrize(("presses", "selected"), [([0.6], None), ([0.6, 2.6], 0)])
def test_one_press_never_selects_however_likely_its_key(presses, selected):
    evidence = PressEvidence(3, statistics_of(spread=0.08))
    prior = [0.997, 0.001, 0.001, 0.001]
    decision = Decoder.without_eeg().start_trial(prior, Stopping(), "choosing", presses=evidence)
    for event in timeline([(0, (0,)), (2, (0,))], presses, 4):
        decision.add_press_event(event)
    assert decision.selected == selected


def test_reaction_misses_and_strays_are_learnt_from_a_wrong_start():
    rng = Random(0)
    statistics = PressStatistics()
    for _ in range(80):
        flashes = [(2.5 * n, (0,)) for n in range(4)]
        presses = [time + rng.gauss(1.1, 0.15) for time, _ in flashes if rng.random() > 0.3]
        presses += [rng.uniform(0, 10)] * (rng.random() < 0.8)
        observed = evidence_of(timeline(flashes, presses, 10), 1, statistics).observed(0)
        statistics = statistics.plus(observed).capped()
    assert (statistics.reaction, statistics.spread) == pytest.approx((1.1, 0.15), abs=0.05)
    assert statistics.p_miss == pytest.approx(0.3, abs=0.08)
    assert statistics.stray_rate == pytest.approx(0.08, abs=0.025)


def test_the_effect_of_a_press_on_the_scores_is_measured_and_subtracted():
    effect = MovementEffect()
    lags, step = np.array([0.31]), 0.0125
    assert effect.correction(lags, step).variance == pytest.approx(1)
    for _ in range(50):
        correction = effect.correction(lags, step)
        scores = np.full((2, N_SHIFTS), 2.0) - correction.offsets
        effect = effect.including([CorrectedScores(correction, scores, STEPS_A_SIDE)])
    correction = effect.correction(lags, step)
    assert correction.offsets[:, STEPS_A_SIDE] == pytest.approx([2, 2], abs=0.1)
    assert correction.variance < 0.05
    assert not effect.correction(np.array([0.7]), step).offsets[:, STEPS_A_SIDE].any()
