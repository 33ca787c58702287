import re
from dataclasses import replace

import numpy as np
import pytest

from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recording import Count
from speller_runtime.simulation.brain import SimulatedBrain, refractory_gain
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools.analysis import responses
from speller_tools.reporting.bedside import Bedside
from speller_tools.reporting.findings import Findings
from speller_tools.reporting.page import Heading, render
from speller_tools.reporting.tables import make_tables


@pytest.mark.parametrize("name", ["matrix", "flip"])
@pytest.mark.long
def test_a_planted_alpha_is_recovered(tmp_path, name):
    record_calibration(
        tmp_path / "x.csv", preset(name), SimulatedBrain(1, 2), 1, "THE QUICK FOX" * 3
    )
    trained = fit_model(collect([read_plain(tmp_path / "x.csv")]))
    scores = np.array([score.reported for score in trained.held_out])
    found = responses.by_interval(trained.data, responses.microvolts_of(trained))
    planted = [refractory_gain(each.seconds) if name == "matrix" else 1 for each in found[:4]]
    assert [each.alpha for each in found[:4]] == pytest.approx(planted, abs=0.15)
    soonest, *_, latest = responses.detection_by_interval(trained.data, scores)
    assert (soonest.targets_right < latest.targets_right - 0.3) == (name == "matrix")


@pytest.mark.long
def test_faults_are_named_and_names_stay_text(calibration, later):
    def spoilt(recording):
        microvolts = recording.microvolts.copy()
        microvolts[:, 0], microvolts[:, 2] = 5, microvolts[:, 4] + 100
        channels = (*recording.channels[:7], "=$\\x$<b>")
        counts = Count(1, 12, 12), Count(2, 10, 2), Count(3, 11, None), Count(4, 13, 16)
        conditions = replace(recording.conditions, counts=counts)
        return replace(recording, microvolts=microvolts, channels=channels, conditions=conditions)

    findings = Findings.of(
        [fit_model(collect([spoilt(calibration), spoilt(later)]), "<script>Zoë")]
    )
    page = render(Heading("</style><script>Zoë", "2030-01-02", ""), findings, Bedside(""))
    assert findings.verdict == "The speller should work for this person."
    assert "Refit Fz (flat)" in page
    assert "2 of 6 answers were right, and they were off by 3.7 on average" in page
    assert "The counts were far from the truth" in page
    assert make_tables(findings)["counts"].rows[1][3:] == (10, "2", "-8")
    assert findings.twins == ["P3", "P4"]
    assert "&lt;script&gt;Zoë" in page
    assert not re.search(r'<script|<b>|(src|href)="(?!data:)', page)
    assert page.count("<img") == 9
    assert b"\n'=$" in make_tables(findings)["electrodes"].as_csv()


def test_shuffled_labels_give_no_usable_response(speller, shuffled_file, tmp_path):
    result = speller.json("report", shuffled_file, "-o", tmp_path / "r.html")
    assert "no usable response" in result["verdict"]
    assert result["verdict"] in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.long
def test_a_model_is_judged_on_a_later_day(speller, model_file, later_file, tmp_path):
    result = speller.json("report", model_file, later_file, "-o", tmp_path / "r.html")
    assert 0.85 < result["auc"] < 0.95
