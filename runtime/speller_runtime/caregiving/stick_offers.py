"""The kinds of thing that a USB stick can offer to the device."""

from dataclasses import dataclass
from pathlib import Path

from speller_models import Model
from speller_models.language.language_file import LanguageFile
from speller_models.voice_file import VoiceFile
from speller_runtime.caregiving.patient import PackedPatient
from speller_runtime.language.phrases import Phrases
from speller_runtime.settings.outside import OutsideSettings


@dataclass(frozen=True)
class ModelOffer:
    """A trained model for a patient."""

    model: Model


@dataclass(frozen=True)
class PatientOffer:
    """A whole patient, with their models, messages and settings."""

    patient: PackedPatient


@dataclass(frozen=True)
class DeviceOffer:
    """A copy of a whole device, for a new card. Only its list of contents has been read."""

    path: Path
    patients: tuple[str, ...]
    date: str
    from_failing_card: bool = False


@dataclass(frozen=True)
class CopyResult:
    """How a copy of the whole device went."""

    is_up_to_date: bool  # the card had the latest changes
    from_failing_card: bool
    n_unreadable: int  # files that were left out


@dataclass(frozen=True)
class PhrasesOffer:
    """Phrases to replace those of the patient in use."""

    phrases: Phrases
    owner_id: str = ""  # of the patient from whom the file was copied, if it says so


@dataclass(frozen=True)
class SoundFile:
    """A file that may be a recording of a phrase. It has not been decoded."""

    path: Path
    fingerprint: str
    is_long: bool = False  # by its size, it is more likely a song


@dataclass(frozen=True)
class RecordingsOffer:
    """All the sound files that may be phrases in the patient's own voice."""

    files: tuple[SoundFile, ...]


@dataclass(frozen=True)
class LanguageOffer:
    """A language file, from which words are suggested."""

    language: LanguageFile


@dataclass(frozen=True)
class VoiceOffer:
    """A natural voice."""

    voice: VoiceFile


@dataclass(frozen=True)
class FaceOffer:
    """A photograph to cover each lit key."""

    face: bytes  # a small, square PNG


@dataclass(frozen=True)
class OutsideOffer:
    """Contacts, and whatever else an outside.toml sets up, to add to the device's own."""

    settings: OutsideSettings


@dataclass(frozen=True)
class PreparedOffer:
    """An offer from the folder that was prepared for one patient, and is made to nobody else."""

    owner_id: str
    offer: "Offer"


@dataclass(frozen=True)
class UnusableOffer:
    """A file, or a whole stick, that cannot be used."""

    fault: str  # what to tell the caregiver


Offer = (
    ModelOffer
    | PatientOffer
    | DeviceOffer
    | PhrasesOffer
    | RecordingsOffer
    | LanguageOffer
    | VoiceOffer
    | FaceOffer
    | OutsideOffer
    | PreparedOffer
    | UnusableOffer
)
