"""What the flows ask of sound, disk and sticks. No call blocks: slow work returns a future."""

import datetime
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, Protocol, TypeVar

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.fitting.progress import Labelled
from speller_models.language.language_file import LanguageFile
from speller_models.language.vocabulary import Vocabulary
from speller_models.voice_file import VoiceFile
from speller_models.wording import Text
from speller_runtime.decoding.follower import Follower
from speller_runtime.decoding.memory import Memory
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.decoding.trend import Day
from speller_runtime.language.phrases import Phrases
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.settings.preferences import Preferences
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.next_words import Forecaster
from speller_runtime.text.languages import ENGLISH, Language

COPYING_SECONDS = 1800.0  # the longest that these may take
TRAINING_SECONDS = 600.0
INSTALLING_SECONDS = 120.0
RELAY_BROKEN = Text("The nurse-call line is not working. Stay within earshot.")
_Result = TypeVar("_Result")
Purpose = Literal["spelling", "calibration", "check"]


@dataclass(frozen=True)
class Followed:
    """What has been found by following one patient."""

    memories: dict[str, Memory] = field(default_factory=dict)  # by model and amplifier
    days: tuple[Day, ...] = ()
    format: int = 1


@dataclass(frozen=True)
class Unfinished:
    """A calibration whose model is not installed yet."""

    paradigm: str
    source: str
    recordings: tuple[str, ...]  # their files' names
    date: str  # on which it was last worked on, as ISO 8601 has it
    format: int = 1

    def __post_init__(self) -> None:
        datetime.date.fromisoformat(self.date)


class Earlier(NamedTuple):
    """What is left of it."""

    recordings: list[Path]
    trials: list[Labelled]


class Patient(NamedTuple):
    name: str
    editor_state: EditorState
    model: Model | None = None
    earlier_model: Model | None = None
    notices: tuple[str, ...] = ()
    followed: Followed = Followed()
    unfinished: Unfinished | None = None
    preferences: Preferences | None = None  # as they were when the patient was last in use


class PackedPatient(NamedTuple):
    """A patient's folder, from a stick."""

    name: str
    files: dict[str, bytes]


class Manner(NamedTuple):
    """How to speak."""

    language: Language = ENGLISH
    volume: int = 80
    simple: str = ENGLISH.code  # espeak-ng's voice
    natural: VoiceFile | None = None
    fixed: Sequence[str] = ()  # to have ready


class Offer(NamedTuple):
    """One thing found on a stick."""

    model: Model | None = None
    phrases: Phrases | None = None
    fault: str = ""
    language: LanguageFile | None = None
    face: bytes = b""  # a small, square PNG
    voice: VoiceFile | None = None
    patient: PackedPatient | None = None


class Voice(Protocol):
    def use(self, manner: Manner) -> None: ...

    def start_natural(self) -> Future[None]:
        """Now, and not when its turn comes. The result is a Trouble if it does not speak."""

    def say(self, text: str) -> None: ...


class Alarm(Protocol):
    def call(self, calling: bool) -> None:
        """Start or stop the alarm and the nurse call."""

    def remind(self, text: str) -> None:
        """Chime, and then say it. The chime needs no speech to be working."""


class Store(Protocol):
    phrases: Phrases
    vocabulary: Vocabulary | None
    voices: Sequence[VoiceFile]
    face: bytes  # the family's photograph as a PNG, or empty
    had_a_model: bool  # for any patient, at the start
    notices: list[str]  # of files that could not be read

    def keep_editor_state(self, state: EditorState) -> None: ...

    def keep_followed(self, followed: Followed) -> None: ...

    def keep_unfinished(self, unfinished: Unfinished | None) -> None: ...

    def today(self) -> str:
        """As ISO 8601 has it."""

    def change_setting(self, section: str, name: str, value: object) -> None: ...

    def use_language(self, settings: Settings) -> None:
        """Soon the `vocabulary` and the `phrases` are those of these settings."""

    def install_voice(self, voice: VoiceFile) -> Future[VoiceFile]: ...

    def remove_voice(self, voice: VoiceFile) -> None: ...

    def install_phrases(self, phrases: Phrases) -> None: ...

    def install_language(self, language: LanguageFile) -> Future[str]:
        """Save it, and return its name for the settings."""

    def install_face(self, face: bytes) -> None: ...

    def patient_names(self) -> Future[list[str]]: ...

    def open_patient(self, name: str, new_model: Model | None = None) -> Future[Patient]: ...

    def use_patient(self, name: str) -> None:
        """Save messages as this patient's from now on."""

    def keep_preferences(self, settings: Settings) -> None: ...

    def rename_patient(self, name: str) -> Future[None]:
        """The one in use."""

    def delete_patient(self, name: str) -> Future[bool]:
        """With their recordings. The result says whether anybody else has a model."""

    def unpack_patient(self, packed: PackedPatient) -> Future[Patient]:
        """Under another name, if theirs is taken."""


class Sessions(Protocol):
    last_recording: Path | None

    def begin(
        self,
        purpose: Purpose,
        patient: Patient,
        info: StreamInfo,
        stopping: Stopping,
        paradigm: Paradigm,
        follower: Follower | None = None,
    ) -> None:
        """Start scoring flashes, recording them, or both, as the purpose and the settings say."""

    def end(self) -> Future[bool]:
        """Stop that. The result says whether a recording was saved whole."""

    def room_to_calibrate(self, info: StreamInfo) -> Future[bool]: ...

    def delete_recordings(self, recordings: Sequence[Path]) -> Future[None]: ...


class Trainer(Protocol):
    def run(self, job: Callable[[], _Result], /) -> Future[_Result]:
        """For a short fit."""

    def reopen(self, names: Sequence[str], info: StreamInfo) -> Future[Earlier]:
        """Of these recordings, those that are still there and hold a whole trial."""

    def train(self, recordings: Sequence[Path], person: str) -> Future[Model]: ...

    def auc_of(self, model: Model, memory: Memory, recordings: Sequence[Path]) -> Future[float]:
        """As it would do at the bedside: following the patient, from this memory on."""


class Transfers(Protocol):
    offers: deque[Offer]

    def copy_recordings(self) -> Future[Sequence[Path]]: ...

    def copy_patient(self, settings: Settings) -> Future[None]:
        """The one in use, with the phrases, the photograph and the voice."""


class Upkeep(Protocol):
    troubles: list[str]  # lasting faults of the other edges, each a sentence

    def tend(self, now: float) -> None:
        """Called every frame, to start periodic work."""


class Edges(NamedTuple):
    voice: Voice
    alarm: Alarm
    store: Store
    sessions: Sessions
    trainer: Trainer
    transfers: Transfers
    upkeep: Upkeep
    background: Forecaster  # for a language's network
    reconnect: Callable[[Settings], None] | None  # to the amplifier; None in practice
