"""What the signal thread does with each flash's epoch, and how the result reaches the trial."""

from typing import NamedTuple, Protocol

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.arrays import Floats
from speller_models.decoding.adaptation.shifts import Evidence
from speller_models.decoding.decoder import Decoder
from speller_models.epochs import Epoch, SignalPath
from speller_models.filter_design import SLOWEST_RATE, Band, signal_path
from speller_models.misfit import MisfitMonitor
from speller_models.model import path_at
from speller_runtime.errors import InputError
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.spelling.trial import Flash


class ProcessedFlash(NamedTuple):
    """The signal thread's result for one flash, on its way to the frame loop."""

    flash: Flash
    sample: int  # the onset, in samples from the start of the session
    light_delay: float | None  # seconds from the frame to the photodiode's edge, if one was seen
    late_frames: int  # since the previous flash
    recorder: Recorder | None
    evidence: Evidence | None = None
    epoch: Epoch | None = None  # only in a calibration, which fits as it goes

    def deliver(self) -> None:
        """Give the flash to its trial and record it, together, so that replay sees the same."""
        flash = self.flash
        trial = flash.trial
        prior = None if trial.n_read else trial.named_prior()
        score = trial.take(flash, self.evidence, self.light_delay)
        if self.epoch and not trial.abandoned:
            trial.epochs.append((self.epoch, trial.target in flash.keys))
        if self.recorder:
            recorded = flash.as_recorded(self.sample, self.light_delay, self.late_frames)
            self.recorder.add_flash(recorded, score.reported if score else None, prior)


class Listener(Protocol):
    """Says how a session's epochs are cut, and what becomes of each, on the signal thread."""

    path: SignalPath
    n_channels: int
    monitor: MisfitMonitor | None  # compares the signal with what the model expects

    def channels_of(self, microvolts: Floats) -> Floats:
        """Pick, order and orient the channels that it needs, from `(n_samples, n_channels)`."""

    def complete(self, processed: ProcessedFlash, epoch: Epoch | None) -> ProcessedFlash:
        """The same, with the flash's evidence or its epoch filled in."""


class ModelListener:
    """Turns each epoch into evidence for the decoder."""

    def __init__(self, model: Model, info: StreamInfo, decoder: Decoder) -> None:
        self._model = model
        self._turned_upright = info.turned_upright
        self._columns = model.columns_in(info.name, info.channels, info.rate)
        self._scorer = decoder.epoch_scorer(model, path_at(model, info.name, info.rate))
        self.path = self._scorer.path
        self.n_channels = len(self._columns)
        self.monitor = self._scorer.monitor

    def channels_of(self, microvolts: Floats) -> Floats:
        return self._model.oriented(microvolts.take(self._columns, 1), self._turned_upright)

    def complete(self, processed: ProcessedFlash, epoch: Epoch | None) -> ProcessedFlash:
        return processed._replace(evidence=self._scorer.score(epoch))


class CalibrationListener:
    """Passes each epoch on unscored, filtered and cut as training will do it."""

    monitor: MisfitMonitor | None = None

    def __init__(self, info: StreamInfo) -> None:
        if info.rate < SLOWEST_RATE:
            raise InputError(
                f"{info.name} samples at {info.rate:g} Hz. Set it to {SLOWEST_RATE} Hz or more."
            )
        self.n_channels = len(info.channels)
        self.path = signal_path(info.rate, Band())

    def channels_of(self, microvolts: Floats) -> Floats:
        return microvolts

    def complete(self, processed: ProcessedFlash, epoch: Epoch | None) -> ProcessedFlash:
        return processed._replace(epoch=epoch)
