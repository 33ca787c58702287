"""Training on the device. A model is trained in a subprocess, whose memory is then freed."""

import errno
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np

from speller_bridge import StreamInfo
from speller_models import Model, ModelError, load_model
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.epochs import cut_epochs
from speller_models.filter_design import Band, signal_path
from speller_models.fitting.progress import Labelled
from speller_models.fitting.validation import area_under_curve
from speller_models.wording import Text
from speller_runtime.caregiving.edges import TRAINING_SECONDS, ResumedCalibration
from speller_runtime.errors import InputError
from speller_runtime.loop.workers import Worker, Workers
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.replaying import replay, sitting_from
from speller_runtime.system.training_status import TrainingStatus
from speller_runtime.text.console import tell

_Result = TypeVar("_Result")
_BROKEN = Text("The speller has stopped learning. Switch it off and on again when there is time.")
_CRASHED = Text(
    "Learning failed through a fault in the speller. Switch it off and on, and go on with the "
    "calibration."
)
_NO_MEMORY = Text(
    "There is too little memory to learn. Switch the speller off and on, and go on with the "
    "calibration."
)
_DISK_FAULT = Text("The calibration could not be saved. Ask for the card to be checked.")
_TOO_LONG = Text(
    "It is taking too long. Try again, and if it stays so, switch the speller off and on."
)
_KILLED = -9  # by SIGKILL, which is how Linux ends a process when memory runs out
_CAUSES: dict[int, Text] = {
    TrainingStatus.UNUSABLE_EEG: Text(
        "No model could be made from it. Check the cap, and calibrate again."
    ),
    TrainingStatus.DISK_FAULT: _DISK_FAULT,
    TrainingStatus.NO_MEMORY: _NO_MEMORY,
    _KILLED: _NO_MEMORY,
}
_LONGEST_LOG = 4000  # bytes, from the end of what the process printed


class DeviceTrainer:
    """Runs training and the other slow fitting jobs on workers, so that no frame waits."""

    def __init__(self, workers: Workers, recordings: Worker, folder: Path) -> None:
        """Files are read by the recordings' own worker, so that none is deleted meanwhile."""
        self._fitter = workers.start(_BROKEN)
        self._recordings = recordings
        self._folder = folder

    def run(self, job: Callable[[], _Result]) -> Future[_Result]:
        return self._fitter.submit(job, TRAINING_SECONDS)

    def reopen(self, names: Sequence[str], info: StreamInfo) -> Future[ResumedCalibration]:
        paths = [self._folder / Path(name).name for name in names]
        return self._recordings.submit(partial(_reopen, paths, info), TRAINING_SECONDS)

    def train(self, recordings: Sequence[Path], person: str) -> Future[Model]:
        return self._recordings.submit(partial(_train, recordings, person), TRAINING_SECONDS)

    def auc_of(
        self, model: Model, state: AdaptationState, recordings: Sequence[Path]
    ) -> Future[float]:
        job = partial(_auc_of, model, state, recordings)
        return self._recordings.submit(job, TRAINING_SECONDS)


def _reopen(paths: Sequence[Path], info: StreamInfo) -> ResumedCalibration:
    earlier = ResumedCalibration([], [])
    for path in paths:
        try:
            recording = read_plain(path)
        except InputError:  # it was deleted, or the power went before it held anything
            continue
        alike = (len(recording.channels), recording.rate) == (len(info.channels), info.rate)
        if alike and (trials := _whole_trials(recording)):
            earlier.recordings.append(path)
            earlier.trials.extend(trials)
    return earlier


def _whole_trials(recording: Recording) -> list[Labelled]:
    """The labelled epochs of each trial that ended on a whole sequence and was not abandoned."""
    flashes = recording.flashes
    path = signal_path(recording.rate, Band())
    epochs = cut_epochs(path, recording.microvolts, [flash.sample for flash in flashes])
    return [
        [(epoch, bool(flashes[row].is_target)) for row in trial.rows if (epoch := epochs[row])]
        for trial in recording.trials()
        if trial.rows[-1] in trial.sequence_ends and not flashes[trial.rows[-1]].void
    ]


def _train(recordings: Sequence[Path], person: str) -> Model:
    """Train in a subprocess. A failure is logged, and raises a ModelError that names its cause."""
    try:
        return _run_training(recordings, person)
    except subprocess.CalledProcessError as error:
        _log_failure(f"status {error.returncode}", error.stderr)
        raise ModelError(_CAUSES.get(error.returncode, _CRASHED)) from error
    except subprocess.TimeoutExpired as error:
        _log_failure(f"no result after {error.timeout:g} s", error.stderr)
        raise ModelError(_TOO_LONG) from error
    except OSError as error:  # the process, or the folder for its model, could not be made
        _log_failure(str(error))
        raise ModelError(_NO_MEMORY if error.errno == errno.ENOMEM else _DISK_FAULT) from error


def _run_training(recordings: Sequence[Path], person: str) -> Model:
    with TemporaryDirectory() as folder:
        output = Path(folder, "new.speller")
        paths = [str(path.absolute()) for path in recordings]
        words = [*paths, "-o", str(output), f"--person={person}"]
        command = [sys.executable, "-m", "speller_runtime.training", *words]
        subprocess.run(command, capture_output=True, timeout=TRAINING_SECONDS, check=True)
        return load_model(output)


def _log_failure(ending: str, printed: bytes | None = None) -> None:
    """Log what the process printed. It has seen only a calibration, and none of the messages."""
    last_words = (printed or b"")[-_LONGEST_LOG:].decode(errors="replace")
    with suppress(OSError):
        tell(f"Training failed: {ending}.\n{last_words}".rstrip())


def _auc_of(model: Model, state: AdaptationState, paths: Sequence[Path]) -> float:
    """The model's flash AUC when replayed on these recordings, or 0.5 if it cannot be measured."""
    sitting = sitting_from(state)
    try:
        results = [replay(model, read_plain(path), follow=sitting) for path in paths]
    except ModelError:  # it was made for another headset
        return 0.5
    scored = [flash for result in results for flash in result.flashes if flash.score is not None]
    scores = [flash.score for flash in scored]
    labels = [flash.is_target for flash in scored]
    return area_under_curve(np.array(scores), np.array(labels)) if len(set(labels)) == 2 else 0.5
