"""The flows' interfaces to the data folder, with a protocol for each job.

No call blocks. Slow work returns a future, and what returns nothing is saved in the background,
where it is tried again until it succeeds.
"""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Protocol

from speller_models import Model
from speller_models.language.language_file import LanguageFile
from speller_models.language.vocabulary import Vocabulary
from speller_models.voice_file import VoiceFile
from speller_runtime.caregiving.patient import (
    AdaptationRecord,
    PackedPatient,
    Patient,
    PatientPhrases,
    UnfinishedCalibration,
)
from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.language.phrases import Phrases
from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.outside.mailbox import Mailbox
from speller_runtime.text.languages import Language

INSTALLING_SECONDS = 120.0  # the longest that installing a voice or a language may take


class CurrentPatientStore(Protocol):
    """Saves what belongs to the patient in use, as it changes."""

    def keep_editor_state(self, state: EditorState) -> None: ...

    def keep_mailbox(self, mailbox: Mailbox) -> None: ...

    def keep_adaptation(self, adaptation: AdaptationRecord) -> None: ...

    def keep_unfinished(self, unfinished: UnfinishedCalibration | None) -> None: ...

    def keep_preferences(self, settings: Settings) -> None: ...


class PatientStore(Protocol):
    """Lists, opens, adds, renames and deletes the device's patients."""

    had_a_model: bool  # whether any patient had a model when the device started

    def names(self) -> Future[list[str]]: ...

    def open(self, name: str, new_model: Model | None = None) -> Future[Patient]:
        """Read a patient, after installing `new_model` for them if there is one."""

    def use(self, name: str) -> None:
        """Save messages as this patient's from now on. `name` is their `Patient`'s."""

    def rename(self, name: str) -> Future[None]:
        """Give this name to the patient in use."""

    def has_own_voice(self, name: str) -> Future[bool]:
        """Whether a voice was prepared for this patient, which would be deleted with them."""

    def delete(self, name: str) -> Future[bool]:
        """Delete a patient and their recordings. The result says if anybody else has a model."""

    def unpack(self, packed: PackedPatient) -> Future[Patient]:
        """Add a patient from a stick, under another name if theirs is taken."""


class SettingsStore(Protocol):
    """Saves changes to the settings file."""

    def change(self, section: str, name: str, value: object) -> None: ...


class LanguageStore(Protocol):
    """Holds the words of the language in use, and installs new ones."""

    vocabulary: Vocabulary | None

    def use(self, settings: Settings) -> None:
        """Start reading the `vocabulary` that these settings name."""

    def install(self, language: LanguageFile) -> Future[str]:
        """Save a language file. The result is its name, for the settings."""


class PhraseStore(Protocol):
    """Holds the phrases of the patient in use, and their recordings."""

    held: PatientPhrases  # it is replaced at every change

    @property
    def in_use(self) -> Phrases:
        """The patient's phrases if any were changed, or else the built-in ones."""

    def use(self, phrases: PatientPhrases) -> None:
        """Hold those of a patient who has been put in use."""

    def use_language(self, language: Language) -> None:
        """Start reading its built-in phrases."""

    def keep(self, phrases: Phrases | None) -> None:
        """Replace the patient's phrases. None gives them the built-in ones."""

    def recorded(self, sentences: Iterable[str]) -> dict[str, Path]:
        """The WAV file of each of these sentences that has one."""

    def add_recording(self, phrase: str, wav: bytes, source: SoundFile) -> Future[None]:
        """Save a phrase's recording, in place of any that it has."""

    def remove_recordings(self, sentences: Iterable[str], but: Iterable[str] = ()) -> None:
        """Delete these sentences' recordings, except any that a sentence of `but` shares."""

    def keep_preview(self, wav: bytes) -> Future[Path]:
        """Save a recording that has no phrase yet, so that it can be played."""

    def remove_preview(self) -> None: ...


class VoiceStore(Protocol):
    """Holds the natural voices."""

    installed: Sequence[VoiceFile]

    def install(self, voice: VoiceFile) -> Future[VoiceFile]:
        """Copy a voice to the device, on trial. The result is the copy."""

    def end_trial(self, spoke: bool) -> None:
        """Keep the voice if it spoke. Otherwise remove it, and bring back any that it replaced."""


class FaceStore(Protocol):
    """Holds the family's photograph, which covers each lit key."""

    png: bytes  # empty if there is none

    def install(self, png: bytes) -> None: ...


class OutsideStore(Protocol):
    """Holds what the family has set up beyond the room."""

    settings: OutsideSettings  # it is replaced at every change

    @property
    def is_unreadable(self) -> bool:
        """Whether the file is faulty. Nothing is then set up, and `keep` needs asking first."""

    def keep(self, settings: OutsideSettings) -> None: ...


class Stores(Protocol):
    """All the stores of one data folder."""

    notices: list[str]  # of files that could not be read

    @property
    def current_patient(self) -> CurrentPatientStore: ...

    @property
    def patients(self) -> PatientStore: ...

    @property
    def settings(self) -> SettingsStore: ...

    @property
    def language(self) -> LanguageStore: ...

    @property
    def phrases(self) -> PhraseStore: ...

    @property
    def voices(self) -> VoiceStore: ...

    @property
    def face(self) -> FaceStore: ...

    @property
    def outside(self) -> OutsideStore: ...
