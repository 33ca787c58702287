"""The core's services, on a real disk and loudspeaker. Nothing here blocks the frame loop."""

import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_bridge import StreamInfo
from speller_models import Model, ModelError, load_model
from speller_models.atomic import write_atomically
from speller_runtime.appliance.services import Offer, Patient, Purpose
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.device.data_folder import DataFolder
from speller_runtime.device.loudspeaker import make_loudspeaker
from speller_runtime.device.patients import PatientFolder, patient_names
from speller_runtime.device.settings_file import change_setting
from speller_runtime.device.shelf import Shelf
from speller_runtime.device.sound import SoundError, set_relay, speech
from speller_runtime.device.sticks import Sticks
from speller_runtime.errors import InputError
from speller_runtime.live.onsets import Alignment
from speller_runtime.live.pipeline import Pipeline
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.settings import Settings
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.pages import Phrases

_ROUND_SECONDS = 2.0
_ROUNDS_BETWEEN_CHECKS = 5
_CALIBRATION_SECONDS = 900  # room is made for one this long
_CANNOT_SAVE = "Nothing can be saved, so keep the power on. Ask for the card to be checked."
_NO_ROOM = "There is no room to record. Copy the recordings to a stick, from the menu."


class DeviceServices:
    def __init__(
        self, data: DataFolder, settings: Settings, pipeline: Pipeline, patient: str
    ) -> None:
        self._data, self._settings, self._pipeline = data, settings, pipeline
        self._patient = PatientFolder(data.path, patient)
        self.phrases = data.phrases()
        self.vocabulary = data.vocabulary(settings.spelling.language)
        self._alignment = Alignment(data.display_delay(), settings.screen.photodiode)
        self._shelf = Shelf(data.path, settings.storage.limit_mb)
        self._sticks = Sticks(Path(settings.storage.sticks), data.path)
        self._loudspeaker = make_loudspeaker()
        # Apart, so that a slow stick delays neither the message nor the alarm.
        self._saving, self._sounding, self._errands = (ThreadPoolExecutor(1) for _ in range(3))
        self._recorder: Recorder | None = None
        self._unsaved: dict[Path, tuple[PatientFolder, Message]] = {}
        self._calling = False
        self._round: Future[None] | None = None
        self._n_rounds, self._next_round = 0, 0.0
        self.last_recording: Path | None = None
        self.troubles: dict[str, str] = {notice: notice for notice in data.notices}
        self.offers: deque[Offer] = deque()

    def say(self, text: str) -> None:
        voice, volume = self._settings.sound.voice, self._settings.sound.volume
        if text.strip():
            self._sound("speech", lambda: self._loudspeaker.say(speech(text, voice, volume)))

    def keep(self, message: Message) -> None:
        if message.calling != self._calling:
            self._calling = message.calling
            self._signal_call()
        self._unsaved[self._patient.path] = self._patient, message
        self._saving.submit(self._save_messages)

    def change_setting(self, section: str, name: str, value: object) -> None:
        self._settings = self._settings.changed(section, name, value)
        path = self._data.settings_file
        self._saving.submit(self._try_to_save, lambda: change_setting(path, section, name, value))

    def begin(
        self, purpose: Purpose, model: Model | None, info: StreamInfo, stopping: Stopping
    ) -> None:
        self.end()
        alignment = self._alignment.for_model(model)
        wanted = purpose == "spelling" and self._settings.storage.record_spelling
        if purpose == "calibration" or wanted:
            person = self._patient.name
            self._recorder = self._shelf.start(purpose, info, person, alignment.delay, stopping)
            self.last_recording = self._recorder.path
        self._pipeline.begin(model, self._recorder, alignment)

    def end(self) -> "Future[bool]":
        self._pipeline.end()
        recorder, self._recorder = self._recorder, None
        if recorder:
            recorder.finish()
        return self._errands.submit(_is_saved, recorder)

    def tend(self, now: float) -> None:
        if now >= self._next_round and (self._round is None or self._round.done()):
            self._next_round = now + _ROUND_SECONDS
            self._round = self._errands.submit(self._do_round)

    def room_to_calibrate(self, info: StreamInfo) -> "Future[bool]":
        n_bytes = round(_CALIBRATION_SECONDS * info.rate * 11 * (len(info.channels) + 1))
        return self._errands.submit(self._shelf.make_room, n_bytes)

    def train(self) -> "Future[Model | None]":
        return self._errands.submit(_train, self.last_recording, self._patient.name)

    def patient_names(self) -> "Future[list[str]]":
        return self._saving.submit(patient_names, self._data.path)

    def open_patient(self, name: str, new_model: Model | None = None) -> "Future[Patient]":
        def open_folder() -> Patient:
            folder = PatientFolder(self._data.path, name)
            if new_model:
                folder.take_over(self._patient)
                folder.install(new_model)
            return folder.load()

        return self._saving.submit(open_folder)

    def use_patient(self, name: str) -> None:
        self._patient = PatientFolder(self._data.path, name)
        self.change_setting("patient", "name", name)

    def install_phrases(self, phrases: Phrases) -> None:
        self.phrases, path = phrases, self._data.phrases_file
        text = "".join("\n".join([f"[{topic}]", *lines, "\n"]) for topic, lines in phrases.items())
        self._saving.submit(self._try_to_save, lambda: write_atomically(path, text.encode()))

    def copy_recordings(self) -> "Future[Sequence[Path]]":
        def copy() -> Sequence[Path]:
            with self._sticks.writing() as stick:
                if self._data.phrases_file.exists() and not (stick / "phrases.txt").exists():
                    write_atomically(stick / "phrases.txt", self._data.phrases_file.read_bytes())
                return self._shelf.copy_to(stick / "speller-recordings")

        return self._errands.submit(copy)

    def delete_recordings(self, recordings: Sequence[Path]) -> "Future[None]":
        return self._errands.submit(self._shelf.delete, recordings)

    def close(self) -> None:
        self.end()
        for worker in (self._errands, self._saving, self._sounding):
            worker.shutdown()
        self._save_messages()
        self._loudspeaker.close()

    def _do_round(self) -> None:
        self.offers.extend(self._sticks.new_offers(self._patient.name, self.phrases))
        self._n_rounds += 1
        if self._n_rounds == 1:
            self._saving.submit(self._try_to_save, self._data.prepare)
        if self._n_rounds % _ROUNDS_BETWEEN_CHECKS == 1:
            # Again and again, so that a speaker or a disk that comes back is used.
            self._signal_call()
            self._saving.submit(self._save_messages)
        if recorder := self._recorder:
            room = recorder.failure is None and self._shelf.make_room()
            self._note("recording", None if room else _NO_ROOM)
            if not room and recorder.path.name.startswith("spelling-"):
                recorder.finish()

    def _signal_call(self) -> None:
        self._sound("alarm", lambda: self._loudspeaker.sound_alarm(self._calling))
        if pin := self._settings.sound.relay_pin:
            self._sound("relay", lambda: set_relay(pin, self._calling))
        self._sound("loudspeaker", self._loudspeaker.check)

    def _sound(self, topic: str, job: Callable[[], object]) -> None:
        def attempt() -> None:
            try:
                job()
                self._note(topic, None)
            except SoundError as error:
                self._note(topic, str(error))

        self._sounding.submit(attempt)

    def _save_messages(self) -> None:
        for path in list(self._unsaved):
            folder, message = entry = self._unsaved.pop(path)
            if not self._try_to_save(partial(folder.save_message, message)):
                self._unsaved.setdefault(path, entry)

    def _try_to_save(self, job: Callable[[], None]) -> bool:
        try:
            job()
        except (OSError, InputError):
            self._note("disk", _CANNOT_SAVE)
            return False
        self._note("disk", None)
        return True

    def _note(self, topic: str, trouble: str | None) -> None:
        if trouble:
            self.troubles[topic] = trouble
        else:
            self.troubles.pop(topic, None)


def _is_saved(recorder: Recorder | None) -> bool:
    if recorder:
        recorder.close()
    return bool(recorder and not recorder.failure)


def _train(recording: Path | None, person: str) -> Model | None:
    """In a process of its own, so that the speller never loads scipy. None without the tools."""
    if recording is None or not find_spec("sklearn"):
        return None
    with TemporaryDirectory() as folder:
        output = Path(folder, "new.speller")
        words = [
            "train",
            str(recording.absolute()),
            "-o",
            str(output),
            f"--person={person}",
            "--no-report",
        ]
        done = subprocess.run(
            [sys.executable, "-m", "speller_runtime", *words], capture_output=True
        )
        if done.returncode:
            raise ModelError("No model could be made from it. Check the cap, and calibrate again.")
        return load_model(output)
