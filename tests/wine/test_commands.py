"""The clinician's commands under Wine, on a simulated person."""

import shutil

from speller_models import load_model
from speller_runtime.recordings.plain_reader import events_path


def test_train_replay_and_export(windows, calibration_file, later_file, speller, tmp_path):
    folder = tmp_path / "Données (Пётр)"
    folder.mkdir()
    for file in (calibration_file, events_path(calibration_file)):
        shutil.copy(file, folder)
    model = folder / "Пётр.speller"

    trained = windows.speller(
        "train", folder / calibration_file.name, "-o", model, "--person", "Пётр"
    )
    assert trained["usable"]
    report = (folder / trained["report"].rpartition("\\")[2]).read_text("utf-8")
    assert "Пётр" in report
    assert "data:image/" in report

    assert _spelt(windows.speller("replay", model, later_file)) == "WATER"

    # With no destination given, the export has to find the removable drive.
    assert windows.speller("export", model)["file"].startswith("E:\\")
    (on_stick,) = windows.stick.iterdir()
    assert load_model(on_stick).person == "Пётр"
    assert _spelt(speller.json("replay", on_stick, later_file)) == "WATER"  # on Linux


def test_a_model_runs_through_onnxruntime(windows, model_file, later_file, tmp_path):
    converted = tmp_path / "onnx.speller"
    windows.speller("export", model_file, converted, "--onnx")
    assert load_model(converted).graph
    assert _spelt(windows.speller("replay", converted, later_file)) == "WATER"


def _spelt(replayed):
    (recording,) = replayed["recordings"]
    return "".join(trial["selected"] or "-" for trial in recording["trials"])
