import subprocess
import sys

import numpy as np
import pytest

from speller_models import load_model

_WITHOUT_THE_EXTRA = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "sklearn", "matplotlib", "mne", "onnx", "jinja2"]))
from speller_runtime.cli import main
sys.exit(main())
"""


@pytest.mark.long
def test_the_default_trains_on_numpy_alone(calibration_file, model, tmp_path):
    path = tmp_path / "m.speller"
    command = [sys.executable, "-c", _WITHOUT_THE_EXTRA, "train", calibration_file, "-o", path]
    trained = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "There is no report" in trained.stdout
    np.testing.assert_array_equal(load_model(path).linear.weights, model.linear.weights)
    refused = subprocess.run([*command, "--classifier=svm"], capture_output=True, text=True)
    assert (refused.returncode, "[tools]" in refused.stderr) == (2, True)
