"""Starting and ending each stretch of scoring, and the recording that may go with it."""

from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from speller_bridge import StreamInfo
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.wording import Text
from speller_runtime.caregiving.edges import SessionKind
from speller_runtime.caregiving.patient import Patient
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.listeners import CalibrationListener, ModelListener
from speller_runtime.loop.onsets import Alignment
from speller_runtime.loop.pipeline import Pipeline
from speller_runtime.loop.workers import Workers
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.presses import PressesHeading, PressTrial, append_trial
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.storage.recordings_folder import RecordingsFolder

_CALIBRATION_SECONDS = 900  # room is made for a calibration this long
_BYTES_A_VALUE = 11  # in the CSV file
_BROKEN = Text("Recording has failed. Ask for the card to be checked.")
_NO_ROOM = Text("There is no room to record. Copy the recordings to a stick, from the menu.")


class RecordedSessions:
    """The device's `Sessions`: starts the pipeline's scoring, and a recorder where one is due.

    Calibrations are always recorded, spelling only with `record_spelling`, and accuracy checks
    never.
    """

    def __init__(
        self,
        workers: Workers,
        pipeline: Pipeline,
        folder: RecordingsFolder,
        alignment: Alignment,
        record_spelling: bool,
    ) -> None:
        self._pipeline = pipeline
        self.folder = folder
        self._alignment = alignment
        self._record_spelling = record_spelling
        self._recorder: Recorder | None = None
        self._ended: Recorder | None = None
        self._presses: tuple[Path, PressesHeading] | None = None  # the file that is being added to
        self.last_recording: Path | None = None
        self.worker = workers.start(_BROKEN, self._keep_room)

    def begin(
        self,
        kind: SessionKind,
        patient: Patient,
        info: StreamInfo,
        stopping: Stopping,
        paradigm: Paradigm,
        decoder: Decoder | None = None,
    ) -> None:
        self.end()
        model = patient.model if decoder else None
        listener = (
            ModelListener(model, info, decoder) if model and decoder else CalibrationListener(info)
        )
        alignment = self._alignment.for_paradigm(paradigm).for_model(model)
        if kind == "calibration" or (kind == "spelling" and self._record_spelling):
            state = decoder.initial_state if decoder else None
            recorder = self.folder.start(
                kind, info, patient.name, alignment.delay, stopping, [paradigm], state
            )
            self._recorder = recorder
            self.last_recording = recorder.path
        self._pipeline.begin(listener, self._recorder, alignment)

    def end(self) -> Future[bool]:
        self._pipeline.end()
        self._presses = None
        recorder = self._recorder
        self._recorder = None
        if recorder:
            recorder.finish()
            self._ended = recorder
        return self.worker.submit(partial(_is_saved, recorder))

    def record_presses(self, person: str, trial: PressTrial) -> None:
        if not self._record_spelling:
            return
        if self._presses is None:
            eeg = self._recorder.path if self._recorder else None
            self._presses = self.folder.start_presses(person, eeg)
            self.last_recording = eeg or self._presses[0]
        self.worker.post(partial(self._append, *self._presses, trial))

    def await_last_rows(self) -> None:
        """Blocks until the recording that ended last is on the disk."""
        _is_saved(self._ended)

    def room_to_calibrate(self, info: StreamInfo) -> Future[bool]:
        n_values = _CALIBRATION_SECONDS * info.rate * (len(info.channels) + 1)
        return self.worker.submit(partial(self.folder.make_room, round(_BYTES_A_VALUE * n_values)))

    def delete_recordings(self, recordings: Sequence[Path]) -> Future[None]:
        return self.worker.submit(partial(self.folder.delete, recordings))

    def _append(self, path: Path, heading: PressesHeading, trial: PressTrial) -> None:
        try:
            if not self.folder.make_room():
                raise DeviceFault(_NO_ROOM)
            append_trial(path, heading, trial)
        except OSError as error:
            raise DeviceFault(_BROKEN) from error

    def _keep_room(self) -> None:
        """Make room for the recording under way. If that fails, report it; stop one of spelling."""
        recorder = self._recorder
        if recorder and (recorder.failure or not self.folder.make_room()):
            if recorder.path.name.startswith("spelling-"):
                recorder.finish()
            raise DeviceFault(_NO_ROOM)


def _is_saved(recorder: Recorder | None) -> bool:
    """Wait for the recorder to close, and return whether it saved everything."""
    if recorder:
        recorder.close()
    return bool(recorder and not recorder.failure)
