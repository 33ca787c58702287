from itertools import islice
from random import Random
from statistics import mean

import numpy as np
import pytest

from speller_models import save_model
from speller_models.likelihood import Score
from speller_runtime.errors import InputError
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recorded_code import grid_in
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.spelling.scene import Keyboard
from speller_runtime.spelling.trial import Flash, Trial
from tests.rigs.restarts import replayed_and_resampled

MATRIX = preset("matrix")
LAYOUT, SOA = MATRIX.layout, 1 / 6
WANTED, BESIDE, FAR = 14, 15, 35


def planted(beside=0.0, overlap=0.0, spread=1.0, size=lambda trial: 3.0, named=True):
    """Rows and columns, with scores whose effects are known."""
    rng, flashes, scores = Random(0), [], []
    for trial in range(30):
        groups = [group for each in islice(MATRIX.code(LAYOUT, rng), 10) for group in each]
        lit = [False] + [WANTED in group for group in groups] + [False]
        for n, group in enumerate(groups, 1):
            names = tuple(LAYOUT.names[key] for key in sorted(group)) if named else None
            flashes.append(RecordedFlash(6000 * trial + 40 * n, trial, names, is_target=lit[n]))
            other = beside * bool(group & LAYOUT.beside[WANTED]) + overlap * (
                lit[n - 1] + lit[n + 1]
            )
            value = size(trial) * (0.5 if lit[n - 1] else 1) if lit[n] else other
            value += rng.gauss(0, spread)
            scores.append(Score(value, 1.0, value))
    return [Recording("planted", 240, ("Cz",), np.zeros((1, 1)), tuple(flashes))], [scores]


def values_for(brain, keys):
    values = []
    for n, key in enumerate([*keys, *[FAR] * 6]):
        lit, trial = frozenset({key}), Trial(n, "matrix", LAYOUT)
        brain.see(
            Keyboard(LAYOUT, "flash", lit=lit, flash=Flash(trial, lit, False)), n * SOA, WANTED
        )
        values += [score.value for _, score in brain.scores(n * SOA)]
    return values[: len(keys)]


def test_a_persons_own_effects_are_found():
    recordings, scores = planted(beside=0.8, overlap=-0.3)
    assert grid_in(recordings[0]) == [tuple(key.name for key in row) for row in LAYOUT.rows]
    effects = ScoreBank(recordings, scores).effects
    assert effects[1:] == pytest.approx((0.8, -0.3), abs=0.1)


def test_effects_follow_the_new_flashes_and_not_the_recorded_ones():
    brain = ResampledBrain(ScoreBank(*planted(beside=0.7, overlap=-0.6)))
    pattern = [FAR, BESIDE, FAR, FAR, WANTED, WANTED, FAR, FAR, FAR, FAR, FAR, FAR]
    means = np.reshape(values_for(brain, pattern * 400), (400, -1)).mean(axis=0)
    assert means[[0, 1, 3, 6, 8]] == pytest.approx([0, 0.7, -0.6, -0.6, 0], abs=0.17)
    assert means[5] / means[4] == pytest.approx(0.55, abs=0.1)


def test_typical_effects_stand_in_where_no_keys_are_named():
    assert ScoreBank(*planted(named=False)).effects.beside == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("n_others", [2, 29])
def test_a_bad_spell_lasts(n_others):
    bank = ScoreBank(*planted(spread=0.1, size=lambda trial: 4.0 * (trial // 5 % 2)))
    values = values_for(ResampledBrain(bank), [WANTED, *[FAR] * n_others] * 600)
    good = [value > 2 for value in values[:: n_others + 1]]
    assert 0.3 < mean(good) < 0.7
    assert mean(map(bool.__ne__, good, good[1:])) < 0.1


@pytest.mark.long
def test_it_agrees_with_plain_replay(model, tmp_path):
    path = tmp_path / "later.csv"
    record_calibration(path, MATRIX, SimulatedBrain(7, 0.8), 7, "THE QUICK BROWN FOX JUMPS OVER")
    recording = read_plain(path)
    replayed, resampled = replayed_and_resampled(model, [recording])
    assert resampled[0] == pytest.approx(replayed[0], rel=0.15)
    assert resampled[1:] == pytest.approx(replayed[1:], abs=0.08)


def test_too_few_targets_are_refused():
    (recording,), (scores,) = planted()
    with pytest.raises(InputError, match="only 0 target"):
        ScoreBank([recording], [[None] * len(scores)])


def test_the_command_types_with_a_recordings_scores(speller, model, tmp_path):
    save_model(model, tmp_path / "m.speller")
    speeds = []
    for strength in (1.5, 0.7):
        path = tmp_path / f"{strength}.csv"
        record_calibration(path, MATRIX, SimulatedBrain(8, strength), 8, "WATER")
        command = "simulate", "--text", "HELLO THERE", "--like", path
        result = speller.json(*command, "--model", tmp_path / "m.speller")
        assert (result["typed"], result["resampled"]) == ("HELLO THERE", True)
        speeds.append(result["characters_a_minute"])
    assert speeds[0] > 1.2 * speeds[1]
    assert "--like and --model together" in speller.refusal(*command)


def test_only_correct_characters_count(speller, model_file, later_file, tmp_path):
    (tmp_path / "settings.toml").write_text('[spelling]\nstopping = "fixed"\nsequences = 1')
    flags = "--like", later_file, "--model", model_file, "--strength", 0, "--data", tmp_path
    result = speller.json("simulate", "--text", "QZ", *flags)
    assert result["typed"] and not result["finished"]
    assert result["characters_a_minute"] == 0
