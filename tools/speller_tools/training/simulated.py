"""Calibrating the simulated person, and training their model."""

from pathlib import Path
from tempfile import TemporaryDirectory

from speller_models import Model
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.opening import read_recording
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import record_calibration
from speller_tools.training.dataset import collect
from speller_tools.training.fitting import fit_model


def simulated_model(paradigm: Paradigm, seed: int, strength: float = 1.0, text: str = "") -> Model:
    """Its EEG differs from that of any `SimulatedBrain` with a seed below a million."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "simulated.csv")
        record_calibration(path, paradigm, SimulatedBrain(seed + 1_000_000, strength), seed, text)
        return fit_model(collect([read_recording(path)]), person="Simulated person").model
