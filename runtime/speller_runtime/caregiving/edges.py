"""What the flows ask of sound, disk and sticks. No call blocks: slow work returns a future."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.language.language_file import LanguageFile
from speller_models.language.vocabulary import Vocabulary
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.language.phrases import Phrases
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.settings.sections import SoundSettings
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.next_words import Background

COPYING_SECONDS = 1800.0  # the longest that these may take
TRAINING_SECONDS = 600.0
INSTALLING_SECONDS = 120.0
RELAY_BROKEN = "The nurse-call line is not working. Stay within earshot."
Purpose = Literal["spelling", "calibration", "check"]


class Patient(NamedTuple):
    name: str
    message: Message
    model: Model | None = None
    earlier_model: Model | None = None
    notices: tuple[str, ...] = ()


class Offer(NamedTuple):
    """One thing found on a stick."""

    model: Model | None = None
    phrases: Phrases | None = None
    fault: str = ""
    language: LanguageFile | None = None
    face: bytes = b""  # a small, square PNG


class Voice(Protocol):
    settings: SoundSettings

    def say(self, text: str) -> None: ...


class Alarm(Protocol):
    def call(self, calling: bool) -> None:
        """Start or stop the alarm and the nurse call."""

    def remind(self, text: str) -> None:
        """Chime, and then say it. The chime needs no speech to be working."""


class Store(Protocol):
    phrases: Phrases
    vocabulary: Vocabulary | None
    face: bytes  # the family's photograph as a PNG, or empty
    had_a_model: bool  # for any patient, at the start
    notices: list[str]  # of files that could not be read

    def keep(self, message: Message) -> None: ...

    def change_setting(self, section: str, name: str, value: object) -> None: ...

    def install_phrases(self, phrases: Phrases) -> None: ...

    def install_language(self, language: LanguageFile) -> Future[None]:
        """Save it, and name it in the settings. Only then is it the `vocabulary`."""

    def install_face(self, face: bytes) -> None: ...

    def patient_names(self) -> Future[list[str]]: ...

    def open_patient(self, name: str, new_model: Model | None = None) -> Future[Patient]: ...

    def use_patient(self, name: str) -> None:
        """Save messages as this patient's from now on."""


class Sessions(Protocol):
    last_recording: Path | None

    def begin(
        self,
        purpose: Purpose,
        patient: Patient,
        info: StreamInfo,
        stopping: Stopping,
        paradigm: Paradigm,
    ) -> None:
        """Start scoring flashes, recording them, or both, as the purpose and the settings say."""

    def end(self) -> Future[bool]:
        """Stop that. The result says whether a recording was saved whole."""

    def room_to_calibrate(self, info: StreamInfo) -> Future[bool]: ...

    def delete_recordings(self, recordings: Sequence[Path]) -> Future[None]: ...


class Trainer(Protocol):
    def train(self, recording: Path | None, person: str) -> Future[Model | None]:
        """The result is None if this device cannot train."""


class Transfers(Protocol):
    offers: deque[Offer]

    def copy_recordings(self) -> Future[Sequence[Path]]: ...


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
    background: Background  # for a language's network
