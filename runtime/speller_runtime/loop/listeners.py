"""What a session makes of each flash's epoch, and how that reaches the flash's trial."""

from typing import NamedTuple, Protocol

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.arrays import Floats
from speller_models.epochs import Epoch, SignalPath
from speller_models.filter_design import SLOWEST_RATE, Band, signal_path
from speller_models.likelihood import Score
from speller_models.misfit import Misfit
from speller_models.model import path_at
from speller_models.views import Look, Viewer
from speller_runtime.decoding.follower import Follower
from speller_runtime.errors import InputError
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.spelling.trial import Flash


class Reading(NamedTuple):
    flash: Flash
    sample: int  # counted from the start of the session
    light_delay: float | None
    late_frames: int
    recorder: Recorder | None
    score: Score | None = None
    follower: Follower | None = None  # it makes the score from the look, in the frame loop
    look: Look | None = None
    epoch: Epoch | None = None  # for a calibration to judge itself by

    def deliver(self) -> None:
        """Record it and give it to its trial together, so that replay sees what the trial saw."""
        flash, trial, score = self.flash, self.flash.trial, self.score
        prior = None if trial.n_read else trial.named_prior()
        if self.follower is None:
            trial.take(flash, score, self.light_delay)
        else:
            if not trial.abandoned:
                self.follower.begin(trial.decision, trial.layout.names)
                score = self.follower.take(
                    flash.keys, self.look, flash.ends_sequence, flash.attending
                )
            trial.note(score, self.light_delay)
        if self.epoch and not trial.abandoned:
            trial.epochs.append((self.epoch, trial.target in flash.keys))
        if self.recorder:
            recorded = flash.as_recorded(self.sample, self.light_delay, self.late_frames)
            self.recorder.add_flash(recorded, score.reported if score else None, prior)


class Listener(Protocol):
    """It is called on the signal's thread."""

    path: SignalPath
    n_channels: int

    @property
    def misfit(self) -> Misfit | None: ...

    def wanted(self, microvolts: Floats) -> Floats:
        """Its channels, the way up that it wants them."""

    def hear(self, reading: Reading, epoch: Epoch | None) -> Reading: ...


class ModelListener:
    """Without a follower, the model scores as it was given."""

    def __init__(self, model: Model, info: StreamInfo, follower: Follower | None = None) -> None:
        self._model, self._follower, self._turned = model, follower, info.turned_upright
        self._columns = model.columns_in(info.name, info.channels, info.rate)
        self.n_channels, self.path = len(self._columns), path_at(model, info.name, info.rate)
        self._viewer: Viewer | None = None
        if follower:
            self._viewer = Viewer(model, self.path, follower.began_with.bearings.level)
            self.path = self._viewer.path

    @property
    def misfit(self) -> Misfit | None:
        return self._viewer.misfit if self._viewer else None

    def wanted(self, microvolts: Floats) -> Floats:
        return self._model.oriented(microvolts.take(self._columns, 1), self._turned)

    def hear(self, reading: Reading, epoch: Epoch | None) -> Reading:
        if self._viewer is None:
            return reading._replace(score=self._model.score(epoch))
        return reading._replace(follower=self._follower, look=self._viewer.look(epoch))


class CalibrationListener:
    """Passes on the epochs that training will cut."""

    misfit: Misfit | None = None

    def __init__(self, info: StreamInfo) -> None:
        if info.rate < SLOWEST_RATE:
            raise InputError(
                f"{info.name} samples at {info.rate:g} Hz. Set it to {SLOWEST_RATE} Hz or more."
            )
        self.n_channels, self.path = len(info.channels), signal_path(info.rate, Band())

    def wanted(self, microvolts: Floats) -> Floats:
        return microvolts

    def hear(self, reading: Reading, epoch: Epoch | None) -> Reading:
        return reading._replace(epoch=epoch)
