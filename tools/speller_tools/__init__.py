"""The speller from Python: read, train, replay, simulate and report, with MNE and scikit-learn.

Only the names in `__all__` are public; docs/clinician/python.md describes them.
Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from speller_models import Model, ModelError, load_model, save_model
from speller_models.decoding.adaptation.drift import Footing
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.replay.replaying import FlashResult, Replay, Sitting, replay
from speller_runtime.replay.trials import TrialResult
from speller_runtime.simulation.typist import Simulation
from speller_runtime.training.fingerprints import was_trained_on

__all__ = [
    "FlashResult",
    "FollowUp",
    "Footing",
    "InputError",
    "Model",
    "ModelError",
    "P300Classifier",
    "RecordedFlash",
    "Recording",
    "Replay",
    "Report",
    "Simulation",
    "Sitting",
    "Training",
    "TrialResult",
    "from_raw",
    "load_model",
    "read_recording",
    "replay",
    "report",
    "save_model",
    "simulate",
    "to_epochs",
    "to_raw",
    "train",
    "train_model",
    "was_trained_on",
]

# These load when first used: they are slow, and `speller train` must run without the extra.
_MODULES = {
    "P300Classifier": "estimator",
    "from_raw": "mne_objects",
    "to_epochs": "mne_objects",
    "to_raw": "mne_objects",
    "FollowUp": "reporting",
    "Report": "reporting",
    "report": "reporting",
    "simulate": "simulating",
    "Training": "training",
    "train": "training",
    "train_model": "training",
}

if TYPE_CHECKING:
    from speller_tools.analysis.follow_up import FollowUp
    from speller_tools.interface.estimator import P300Classifier
    from speller_tools.interface.mne_objects import from_raw, to_epochs, to_raw
    from speller_tools.interface.reporting import Report, report
    from speller_tools.interface.simulating import simulate
    from speller_tools.interface.training import Training, train, train_model
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            return getattr(import_module(f"{__name__}.interface.{_MODULES[name]}"), name)
        except ModuleNotFoundError as error:
            error.add_note(f"{name} needs the laptop tools: pip install '.[tools]'.")
            raise

    def __dir__() -> list[str]:
        return __all__
