"""`speller voice`: install a Piper voice, or download one onto a stick."""

import argparse
import re
from contextlib import closing
from pathlib import Path

from speller_models.voice_file import SUFFIX, copy_voice, read_voice
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import DeviceFault, InputError, writing_to
from speller_runtime.sound.natural_voice import NaturalVoice
from speller_runtime.storage.data_folder import DataFolder

_COLLECTION = "rhasspy/piper-voices"
_NAME = re.compile(r"(([a-z]{2,3})_[A-Z]{2})-(\w+)-(x_low|low|medium|high)")
# No patient waits for this trial, and while a card image is made it runs under emulation.
_LOADING_SECONDS = 1800.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = f"a file NAME.onnx, or one to download from {_COLLECTION}, as en_US-ljspeech-medium"
    parser.add_argument("voice", metavar="VOICE", help=about)
    options.add_data(parser)
    about = "put it in this folder instead, such as a USB stick for the device"
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help=about)


def main(arguments: argparse.Namespace) -> Outcome:
    path = Path(arguments.voice)
    try:
        voice = read_voice(path if path.is_file() else _download(arguments.voice))
        voice.graph()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
    folder = arguments.output or DataFolder(arguments.data).voices_folder
    if not arguments.output:  # a laptop that only fetches it need not be able to speak
        try:
            with closing(NaturalVoice(voice, loading_seconds=_LOADING_SECONDS)) as natural:
                natural.tend()
        except DeviceFault as error:
            raise InputError(
                f"{voice.path.name} does not speak here. Check that espeak-ng is installed and "
                "400 MB of memory are free, or download it again."
            ) from error
    with writing_to(folder):
        copy = copy_voice(voice, folder)
    text = f"Saved {copy.path}."
    if not arguments.output:
        text += f" From its next start the speller uses it if its language is {copy.language}."
    return Outcome({"voice": str(copy.path), "language": copy.language}, text)


def _download(name: str) -> Path:
    match = _NAME.fullmatch(name)
    if not match:
        raise InputError(
            f"{name} is neither a file nor a voice's name. Give one such as en_US-ljspeech-medium."
        )
    try:
        from huggingface_hub import hf_hub_download
    except ModuleNotFoundError as error:
        raise InputError(
            "Downloading needs huggingface-hub. Install it, or give a file."
        ) from error
    region, language, person, quality = match.groups()
    place = f"{language}/{region}/{person}/{quality}/{name}{SUFFIX}"
    try:
        hf_hub_download(_COLLECTION, f"{place}.json")
        return Path(hf_hub_download(_COLLECTION, place))
    except Exception as error:  # the hub's errors and the network's share no narrower class
        raise InputError(
            f"{name} could not be downloaded from {_COLLECTION}. Check its name, and the network."
        ) from error
