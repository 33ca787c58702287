"""The simulated person, heard through a link that loses samples."""

from dataclasses import replace

import numpy as np
import pytest

from speller_models.epochs import cut_epochs
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools.analysis.signal_quality import judge_electrodes
from tests.rigs.lost_samples import outcomes, with_hum, with_loss


@pytest.mark.parametrize("packet", [1, 4, 12, 20])
def test_light_loss_costs_little_even_with_hum(model, later, packet):
    rng = np.random.default_rng(0)
    whole = outcomes(model, [later])
    lossy = outcomes(model, [with_loss(with_hum(later, 140, rng), 0.01, packet, rng)])
    assert (lossy["right"], lossy["wrong"]) == (whole["right"], 0)
    assert lossy["used"] < 1.25 * whole["used"]


def test_loss_too_heavy_to_bridge_selects_nothing(model, later):
    counts = outcomes(model, [with_loss(later, 0.6, 1, np.random.default_rng(0))])
    assert counts["right"] + counts["wrong"] == 0


def test_a_bridged_flash_counts_for_less(model, later):
    (epoch,) = cut_epochs(model.path, later.microvolts, [later.flashes[30].sample])
    whole, bridged = model.score(epoch), model.score(replace(epoch, bridged=0.25))
    assert (bridged.value, bridged.noise) == (whole.value, 1.25 * whole.noise)


def test_a_calibration_with_lost_samples_trains_and_blames_no_electrode(model, calibration):
    data = collect([with_loss(calibration, 0.05, 1, np.random.default_rng(0))])
    assert data.notices == ()
    assert fit_model(data).model.expected.auc == pytest.approx(model.expected.auc, abs=0.01)
    assert {electrode.verdict for electrode in judge_electrodes(data)} == {"good"}
