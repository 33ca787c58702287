"""Choosing the voice that the settings name from those that are installed."""

from collections.abc import Collection, Sequence

from speller_models.voice_file import SUFFIX, VoiceFile, owner_id_in
from speller_runtime.caregiving.edges import SpeechOptions
from speller_runtime.settings.sections import Settings
from speller_runtime.text.names import composed

SIMPLE = "espeak"
# These settings mean "any voice for the language". The first releases wrote "en" into every
# settings file.
_BY_LANGUAGE = ("", "en")


def is_anothers(file_name: str, owner_ids: Collection[str]) -> bool:
    """Whether a voice was prepared for somebody else than the patient who has these IDs."""
    return owner_id_in(file_name) not in ("", *owner_ids)


def speech_options_for(
    settings: Settings, installed: Sequence[VoiceFile], owner_ids: Collection[str] = ()
) -> SpeechOptions:
    """How to speak under these settings: language, volume, espeak-ng voice and natural voice.

    A patient's own voice speaks only if the settings name it, and they have one of `owner_ids`.
    """
    named = _named_in(settings, owner_ids)
    language = settings.language
    if named in _BY_LANGUAGE:
        shared = (voice for voice in installed if not owner_id_in(voice.path.name))
        fitting = [voice for voice in shared if voice.language == language.code]
    else:
        fitting = [voice for voice in installed if composed(voice.path.name) == composed(named)]
        fitting.sort(key=lambda voice: voice.path.name != named)  # both forms may be installed
    is_espeaks = named not in (*_BY_LANGUAGE, SIMPLE) and not named.endswith(SUFFIX)
    natural = fitting[0] if fitting else None
    simple = named if is_espeaks else language.code
    return SpeechOptions(language, settings.sound.volume, simple, natural)


def is_missing(settings: Settings, options: SpeechOptions, owner_ids: Collection[str]) -> bool:
    """Whether the settings name a natural voice that is not installed."""
    return _named_in(settings, owner_ids).endswith(SUFFIX) and options.natural is None


def _named_in(settings: Settings, owner_ids: Collection[str]) -> str:
    named = settings.sound.voice.strip()
    return "" if is_anothers(named, owner_ids) else named
