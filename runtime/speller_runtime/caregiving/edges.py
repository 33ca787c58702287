"""The flows' interfaces to sound, recording, training and USB sticks. See also `stores`.

No call blocks: slow work returns a future.
"""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple, Protocol, TypeVar

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.background import Background
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.progress import Labelled
from speller_models.voice_file import VoiceFile
from speller_models.wording import Text
from speller_runtime.caregiving.outside_edges import Companion, ComputerKeyboard
from speller_runtime.caregiving.patient import Patient
from speller_runtime.caregiving.stick_offers import CopyResult, Offer
from speller_runtime.caregiving.stores import Stores
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.presses import PressTrial
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.sounds import Headphones
from speller_runtime.text.languages import ENGLISH, Language

COPYING_SECONDS = 1800.0  # the timeout for copying to a stick
TRAINING_SECONDS = 600.0
RELAY_BROKEN = Text("The nurse-call line is not working. Stay within earshot.")
_Result = TypeVar("_Result")
SessionKind = Literal["spelling", "calibration", "check"]


class ResumedCalibration(NamedTuple):
    """The usable recordings and trials of an interrupted calibration."""

    recordings: list[Path]
    trials: list[Labelled]


class SpeechOptions(NamedTuple):
    """How to speak: in which language, how loudly and with which voice."""

    language: Language = ENGLISH
    volume: int = 80
    simple: str = ENGLISH.code  # espeak-ng's voice
    natural: VoiceFile | None = None
    fixed: Sequence[str] = ()  # sentences to synthesise in advance
    recorded: Mapping[str, Path] = {}  # WAV files of the patient's own voice, by their phrases


class Voice(Protocol):
    """Speaks aloud in the room."""

    def use(self, options: SpeechOptions) -> None: ...

    def start_natural(self) -> Future[None]:
        """Start the natural voice now, and not when its turn comes.

        The result is a DeviceFault if it does not speak.
        """

    def say(self, text: str) -> None: ...

    @property
    def speaking(self) -> bool:
        """Whether anything that `say` was given has yet to be heard."""

    def stop(self) -> None:
        """Drop all that. The alarm and the reminders go on."""


class Alarm(Protocol):
    """Gets the attention of whoever is near."""

    def call(self, calling: bool, reason: str = "") -> None:
        """Start or stop the alarm and the nurse call. The reason is spoken between alarms."""

    def remind(self, text: str) -> None:
        """Chime, and then say it. The chime needs no speech to be working."""


class Sessions(Protocol):
    """Starts and stops the scoring and recording of EEG."""

    last_recording: Path | None

    def begin(
        self,
        kind: SessionKind,
        patient: Patient,
        info: StreamInfo,
        stopping: Stopping,
        paradigm: Paradigm,
        decoder: Decoder | None = None,
    ) -> None:
        """Start scoring flashes, recording them, or both, as the kind and the settings say."""

    def end(self) -> Future[bool]:
        """Stop that. The result says whether a recording was saved whole."""

    def record_presses(self, person: str, trial: PressTrial) -> None:
        """If spelling is recorded, add this trial: beside the session's EEG, or else by itself."""

    def room_to_calibrate(self, info: StreamInfo) -> Future[bool]: ...

    def delete_recordings(self, recordings: Sequence[Path]) -> Future[None]: ...


class Trainer(Protocol):
    """Fits and judges models, off the frame loop."""

    def run(self, job: Callable[[], _Result], /) -> Future[_Result]:
        """Run a short fit."""

    def reopen(self, names: Sequence[str], info: StreamInfo) -> Future[ResumedCalibration]:
        """Of these recordings, those that are still there and hold a whole trial."""

    def train(self, recordings: Sequence[Path], person: str) -> Future[Model]: ...

    def auc_of(
        self, model: Model, state: AdaptationState, recordings: Sequence[Path]
    ) -> Future[float]:
        """The model's flash AUC on these recordings, adapting from this state as at the bedside."""


class Transfers(Protocol):
    """Finds what USB sticks offer, and copies onto them."""

    offers: deque[Offer]

    def read_sound(self, path: Path) -> Future[bytes]:
        """Decode a sound file on a stick. The result is a WAV."""

    def copy_recordings(self) -> Future[Sequence[Path]]: ...

    def copy_note(self, number: int, text: str) -> Future[str]:
        """Write a note of the patient in use as plain text. The result is the file's name."""

    def copy_text(self, stem: str, text: str) -> Future[str]:
        """Write a text file, and replace no other. The result is the file's name."""

    def copy_patient(self, settings: Settings) -> Future[None]:
        """Copy the patient in use, with the photograph, the words and the voice."""

    def copy_device(self, settings: Settings, date: str, recordings: bool) -> Future[CopyResult]:
        """Copy the whole device, or as much of it as can be read."""

    def unpack_device(self, path: Path) -> Future[bool]:
        """Unpack a copy on a new card. The result is False if recordings were left out."""

    def commit_device(self) -> Future[None]:
        """Have the next start put the unpacked copy in place. The speller must then end."""


class CheckResult(NamedTuple):
    """What "Check this device" found."""

    lines: Sequence[tuple[str, str]]  # each part's name and a few words on it, for the screen
    page: str  # every figure and the log, in English


class Measurement(Protocol):
    """One run of "Check this device"."""

    def note_frame(self, senses: Senses, paradigm: Paradigm) -> None:
        """Call it at each frame while keys flash. The amplifier is measured meanwhile."""

    def finish(self, is_heard: bool, options: SpeechOptions) -> Future[CheckResult]:
        """Time the voice and the language model, and then write the page and keep it."""

    def close(self) -> None: ...


class DeviceChecker(Protocol):
    """Measures the running device."""

    def begin(self) -> Measurement: ...

    def last_page(self) -> Future[str]:
        """The page of the latest check, or an empty string."""


class WallClock(Protocol):
    """The local date and time, on a device where a caregiver may set them."""

    def now(self) -> datetime: ...

    def set(self, local: datetime) -> Future[None]:
        """The result is an InputError if that cannot be done."""


class Upkeep(Protocol):
    """Runs the workers' periodic jobs, and reports their faults."""

    troubles: list[str]  # lasting faults of the other edges, each a sentence

    def tend(self, now: float) -> None:
        """Called every frame, to start periodic work."""


class Edges(NamedTuple):
    """Everything through which the flows do I/O."""

    voice: Voice
    alarm: Alarm
    headphones: Headphones
    stores: Stores
    sessions: Sessions
    trainer: Trainer
    transfers: Transfers
    companion: Companion
    computer: ComputerKeyboard
    upkeep: Upkeep
    background: Background  # for a language's network
    reconnect: Callable[[Settings], None] | None  # to the amplifier; None in practice
    search_radio: Callable[[Settings], None]  # reconnect, and look for a Cyton on other channels
    end_radio_search: Callable[[Settings, bool], None]  # keep the channel found, or else tune back
    today: Callable[[], str]  # the date, as ISO 8601 has it
    unix_seconds: Callable[[], float | None]  # None while the computer's date may be wrong
    wall_clock: WallClock | None  # None on a laptop, which has its own way to set the date
    open_checker: Callable[[], DeviceChecker]  # it is loaded at the first call
    version: str
