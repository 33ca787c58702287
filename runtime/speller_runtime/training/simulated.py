"""Calibrating the simulated person, and training their model."""

from pathlib import Path
from tempfile import TemporaryDirectory

from speller_models import Model
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model


def simulated_model(paradigm: Paradigm, seed: int, strength: float = 1.0, text: str = "") -> Model:
    """A model trained on a simulated calibration.

    That calibration's EEG differs from that of any `SimulatedBrain` with a seed below a million.
    """
    with TemporaryDirectory() as folder:
        path = Path(folder, "simulated.csv")
        record_calibration(path, paradigm, SimulatedBrain(seed + 1_000_000, strength), seed, text)
        return fit_model(collect([read_plain(path)]), person="Simulated person").model
