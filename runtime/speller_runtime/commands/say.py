"""`speller say`: how the device shows and speaks a typed text."""

import argparse
import unicodedata
import wave
from contextlib import ExitStack, closing
from pathlib import Path

from speller_models.voice_file import voices_in
from speller_runtime.caregiving.edges import SpeechOptions
from speller_runtime.caregiving.voices import is_missing, speech_options_for
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import DeviceFault, InputError, writing_to
from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.language.phrases import sentences_in
from speller_runtime.language.word_lists import open_language
from speller_runtime.settings.sections import Settings
from speller_runtime.sound.natural_voice import NaturalVoice
from speller_runtime.sound.voice import pieces_for
from speller_runtime.sound.waveforms import RATE, phonemes
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder, Patients
from speller_runtime.text.console import tabulate, tell

_LONGEST_TEXT = 20_000  # characters, as of a note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="in capitals, as the letter keys type it")
    options.add_language(parser)
    options.add_data(parser)
    about = "save the speech in this file"
    parser.add_argument("-o", "--output", type=Path, metavar="F.wav", help=about)


def main(arguments: argparse.Namespace) -> Outcome:
    text = unicodedata.normalize("NFC", arguments.text)
    if not text.strip() or len(text) > _LONGEST_TEXT:
        raise InputError(f"Give a text of 1 to {_LONGEST_TEXT:,} characters, in quotation marks.")
    output = arguments.output
    if output and output.suffix.lower() != ".wav":
        raise InputError(f"The speech is saved as WAV, so give {output} a name that ends in .wav.")
    data = DataFolder(arguments.data)
    settings = options.settings_from(arguments)
    case = _ordinary_case(data, settings)
    shown = case.of(text, in_capitals=not any(map(str.islower, text)))
    owner_ids = PatientFolder(data.path, settings.patient.name).owner_ids()
    speech = speech_options_for(settings, voices_in(data.voices_folder), owner_ids)
    if is_missing(settings, speech, owner_ids):
        tell(f"The voice {settings.sound.voice} is not installed, so espeak-ng speaks.")
    try:
        spoken = phonemes(shown, (speech.natural and speech.natural.espeak) or speech.simple)
        if output:
            _save_speech(shown, speech, output)
    except DeviceFault as error:
        raise InputError(str(error)) from error
    rows = [("Shown", shown), ("Phonemes", spoken)]
    return Outcome({"shown": shown, "phonemes": spoken}, tabulate(rows))


def _ordinary_case(data: DataFolder, settings: Settings) -> OrdinaryCase:
    """The device's rules of case, which know the present patient's name and phrases."""
    vocabulary = open_language(settings.spelling.language, data.path)
    patient = Patients(data.path).chosen(settings.patient.name)
    phrases = data.phrases(patient.phrase_files(), settings.language) or {}
    return OrdinaryCase(settings.language, vocabulary, sentences_in(phrases), patient.name.split())


def _save_speech(text: str, speech: SpeechOptions, path: Path) -> None:
    with ExitStack() as stack:
        natural = None
        if speech.natural:
            natural = stack.enter_context(closing(NaturalVoice(speech.natural)))
            try:
                natural.tend()
            except DeviceFault as error:
                tell(str(error))
        with writing_to(path), path.open("wb") as file, wave.open(file, "wb") as wav:
            wav.setnchannels(1)
            wav.setsampwidth(2)
            wav.setframerate(RATE)
            for piece in pieces_for(text, speech, natural):
                wav.writeframes(piece().tobytes())
