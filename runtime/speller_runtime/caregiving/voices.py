"""Choosing the voice that the settings name from those that are installed."""

from collections.abc import Sequence

from speller_models.voice_file import SUFFIX, VoiceFile
from speller_runtime.caregiving.edges import SpeechOptions
from speller_runtime.settings.sections import Settings
from speller_runtime.text.names import composed

SIMPLE = "espeak"
# These settings mean "any voice for the language". The first releases wrote "en" into every
# settings file.
_BY_LANGUAGE = ("", "en")


def speech_options_for(settings: Settings, installed: Sequence[VoiceFile]) -> SpeechOptions:
    """How to speak under these settings: language, volume, espeak-ng voice and natural voice."""
    named = settings.sound.voice.strip()
    language = settings.language
    if named in _BY_LANGUAGE:
        fitting = [voice for voice in installed if voice.language == language.code]
    else:
        fitting = [voice for voice in installed if composed(voice.path.name) == composed(named)]
        fitting.sort(key=lambda voice: voice.path.name != named)  # both forms may be installed
    is_espeaks = named not in (*_BY_LANGUAGE, SIMPLE) and not named.endswith(SUFFIX)
    natural = fitting[0] if fitting else None
    simple = named if is_espeaks else language.code
    return SpeechOptions(language, settings.sound.volume, simple, natural)


def is_missing(settings: Settings, options: SpeechOptions) -> bool:
    """Whether the settings name a natural voice that is not installed."""
    return settings.sound.voice.endswith(SUFFIX) and options.natural is None
