"""`replay --follow`, and the signals that fit no model."""

from dataclasses import replace

import numpy as np
import pytest

from speller_models import load_model
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.validation import area_under_curve
from speller_runtime.recordings.plain_reader import events_path, read_plain
from speller_runtime.recordings.recording import Conditions
from speller_tools import Sitting, replay
from speller_tools.training.adaptation import self_labelled
from speller_tools.training.graphs import graph_of
from tests.rigs.other_conditions import altered, resampled
from tests.test_released import FIRST


@pytest.fixture(scope="module")
def later(later):
    return replace(later, conditions=Conditions())


def spelt(result):
    return "".join(trial.selected or "-" for trial in result.trials)


def our_auc(model, recording):
    scored = [flash for flash in replay(model, recording).flashes if flash.score]
    scores, labels = zip(*((flash.score, flash.is_target) for flash in scored), strict=True)
    return area_under_curve(np.array(scores), np.array(labels))


def swapped(recording, order):
    return replace(recording, microvolts=recording.microvolts[:, order])


@pytest.mark.parametrize(
    ("seconds", "gain"), [(-0.15, 1), (0.15, 1), (-0.06, 1), (0, 0.3), (0, -1), (0.1, -3)]
)
def test_it_finds_the_delay_the_gain_and_the_polarity(model, later, seconds, gain):
    changed = altered(later, seconds, gain)
    result = replay(model, changed, follow=True)
    assert (spelt(result), result.misfit) == ("WATER", None)
    assert result.footing.delay == pytest.approx(-seconds, abs=0.02)
    assert result.footing.upside_down == (gain < 0)
    assert result.footing.gain == pytest.approx(abs(gain), rel=0.25)
    assert spelt(replay(model, changed)) != "WATER"


def test_spelling_that_is_to_be_trained_on_is_aligned_with_the_calibration(model, later):
    (labelled,) = self_labelled(model, [altered(later, 0.1, -1)])
    assert [trial.target for trial in labelled.trials()] == [*"WAT", None, None]
    assert labelled.flashes[0].sample == pytest.approx(later.flashes[0].sample, abs=5)
    np.testing.assert_array_equal(labelled.microvolts, later.microvolts)


def test_deleted_letters_are_not_trained_on(model, later):
    """The last two letters are made into delete keys, which take back the two before them."""
    renamed = {"E": "delete", "R": "delete-word"}
    flashes = tuple(
        replace(flash, symbols=tuple(renamed.get(name, name) for name in flash.symbols))
        for flash in later.flashes
    )
    (labelled,) = self_labelled(model, [replace(later, flashes=flashes)])
    assert [trial.target for trial in labelled.trials()] == ["W", None, None, None, None]


def only_trials(recording, *numbers):
    flashes = tuple(flash for flash in recording.flashes if flash.trial in numbers)
    return replace(recording, name=f"{numbers[0]}.csv", flashes=flashes)


def test_a_lone_selection_is_not_trained_on(model, later, capsys):
    assert self_labelled(model, [only_trials(later, 1)]) == []
    assert "1.csv is left out. It has no selection in free" in capsys.readouterr().err


def test_a_selection_stays_pending_into_the_next_recording(model, later):
    (labelled,) = self_labelled(model, [only_trials(later, 1, 2), only_trials(later, 3)])
    assert [trial.target for trial in labelled.trials()] == ["W", None]


def test_copied_keys_are_not_trained_on(model, later):
    flashes = tuple(replace(flash, purpose="cued") for flash in later.flashes)
    assert self_labelled(model, [replace(later, flashes=flashes)]) == []


def test_a_signal_that_does_not_fit_is_not_trained_on(model, later, capsys):
    assert self_labelled(model, [altered(later, 0, 8)]) == []
    assert "times larger" in capsys.readouterr().err


@pytest.mark.parametrize(("earlier_decoder", "text"), [(False, "-----"), (True, "WATER")])
def test_only_an_earlier_decoders_unfinished_trials_are_concluded(
    model, later, earlier_decoder, text
):
    """This decoder's own unfinished trials were cut short at the bedside, and selected nothing."""
    conditions = Conditions(
        stopping=Stopping("fixed", sequences=50), earlier_decoder=earlier_decoder
    )
    assert spelt(replay(model, replace(later, conditions=conditions))) == text


def test_it_uses_no_targets(model, later):
    flashes = tuple(replace(flash, target=None, is_target=None) for flash in later.flashes)
    told, untold = (
        replay(model, replace(later, flashes=f), follow=True) for f in (later.flashes, flashes)
    )
    assert [flash.score for flash in told.flashes] == [flash.score for flash in untold.flashes]


def test_a_sitting_remembers_and_notices_a_change(model, later):
    def flashes_used(result):
        return result.trials[0].flashes_used

    sitting, late = Sitting(), altered(later, 0.1)
    first, second = (replay(model, late, follow=sitting) for _ in range(2))
    assert flashes_used(second) < flashes_used(first)
    third = replay(model, altered(later, -0.08, -1), follow=sitting)
    assert spelt(third) == "WATER"
    assert third.footing.in_words() in (f"{n} ms later, upside down" for n in (70, 80, 90))


def test_a_graph_is_followed_too(model, later):
    as_graph = replace(model, linear=None, graph=graph_of(model.linear))
    assert spelt(replay(as_graph, altered(later, 0.06, -1), follow=True)) == "WATER"


def test_the_command_takes_the_recordings_as_one_sitting(speller, model, model_file, later_file):
    words = "replay", model_file, later_file, later_file
    first, second = speller.json(*words, "--follow")["recordings"]
    assert first["flashes"] != second["flashes"]
    assert first["footing"]["upside_down"] is False
    first, second = speller.json(*words)["recordings"]
    assert (first, set(first)) == (second, {"file", "flashes", "trials"})


@pytest.mark.parametrize("follow", [False, True])
@pytest.mark.parametrize(
    ("gain", "order", "cause"),
    [
        (10, range(8), "about 10 times larger"),
        (0.1, range(8), "about 10 times smaller"),
        (1, [6, 1, 2, 3, 4, 5, 0, 7], "The leads Fz and Oz seem to be swapped"),
        (1, [7, 0, 1, 2, 3, 4, 5, 6], "Several leads"),
    ],
)
def test_a_signal_that_does_not_fit_is_named(model, later, follow, gain, order, cause):
    short = replace(later, flashes=later.flashes[:240])
    result = replay(model, swapped(altered(short, 0, gain), list(order)), follow=follow)
    assert cause in result.misfit


def test_one_noisy_or_dead_electrode_is_not_taken_for_swapped_leads(model, later):
    for column, kept, size in ((2, 1, 120), (3, 0, 200), (6, 0, 0)):
        microvolts = later.microvolts.copy()
        microvolts[:, column] *= kept
        microvolts[:, column] += np.random.default_rng(0).normal(0, size, len(microvolts))
        misfit = replay(model, replace(later, microvolts=microvolts)).misfit
        assert "swapped" not in (misfit or "")


def test_the_command_says_so(speller, model_file, later_file, tmp_path):
    rest = later_file.read_text().split("\n", 1)[1]
    (path := tmp_path / "a.csv").write_text("time,Oz,Cz,P3,Pz,P4,PO7,Fz,PO8\n" + rest)
    events_path(path).write_bytes(events_path(later_file).read_bytes())
    (result,) = speller.json("replay", model_file, path)["recordings"]
    assert f"a.csv does not fit the model. {result['misfit']}" in speller.notices


@pytest.mark.parametrize("rate", [125, 256, 2048])
def test_a_model_runs_at_any_rate(model, later, rate):
    other = resampled(later, rate)
    assert our_auc(model, other) > our_auc(model, later) - 0.01
    assert spelt(replay(model, other, follow=True)) == "WATER"


@pytest.mark.parametrize("name", ["linear", "onnx"])
def test_so_does_a_released_one(name):
    model, recording = load_model(FIRST / f"{name}.speller"), read_plain(FIRST / "spelling.csv")
    usual, other = (replay(model, each).flashes for each in (recording, resampled(recording, 500)))
    pairs = [(a.score, b.score) for a, b in zip(usual, other, strict=True) if a.score and b.score]
    assert np.corrcoef(np.transpose(pairs))[0, 1] > 0.96
