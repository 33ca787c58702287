"""The sounds that the room hears: speech, the alarm and the chime. Making speech blocks."""

import io
import re
import subprocess
import wave
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speller_models.wording import Text
from speller_runtime.errors import DeviceFault
from speller_runtime.sound.pronunciation import respelled

RATE = 22_050
NO_SOUND = Text("There is no sound. Plug in the speaker, and watch the screen.")
Samples = NDArray[np.int16]  # mono, at RATE
NO_WORDS: Samples = np.zeros(0, np.int16)
_ALARMS_BEFORE_WORDS = 2
_USUAL_SPEED = ("-s", "150")  # words a minute


def synthesise(text: str, voice: str, options: Sequence[str] = _USUAL_SPEED) -> bytes:
    """`text` spoken by espeak-ng, as the bytes of a WAV file."""
    return _espeak(text, voice, "--stdout", *options)


def phonemes(text: str, voice: str) -> str:
    """`text` in IPA, by espeak-ng."""
    marked = _espeak(text, voice, "-q", "--ipa").decode(errors="replace")
    return " ".join(re.sub(r"\([a-z-]+\)", "", marked).split())  # drop language tags, such as (en)


def _espeak(text: str, voice: str, *options: str) -> bytes:
    """Run espeak-ng. The text goes in on stdin, so it is never an option or in the process list."""
    # espeak-ng reads [[...]] as phonemes, and control codes as commands.
    plain = re.sub(r"[\x00-\x1f]|(?<=\[)(?=\[)", " ", respelled(text, voice))
    command = ["espeak-ng", "--stdin", "-b", "1", *options, "-v", voice]
    try:
        done = subprocess.run(
            command, input=f"{plain}\n".encode(errors="replace"), capture_output=True, timeout=30
        )
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise DeviceFault(
            Text("Speech is not working. Ask for espeak-ng to be installed.")
        ) from error
    if done.returncode or not done.stdout:
        raise DeviceFault(
            Text("The voice {voice} is missing. Choose another in the menu.", voice=voice)
        )
    return done.stdout


def speech(text: str, voice: str, volume: int, options: Sequence[str] = _USUAL_SPEED) -> Samples:
    """`text` spoken by espeak-ng, at a `volume` in percent."""
    wav = synthesise(text, voice, options)
    with wave.open(io.BytesIO(wav)) as file:  # written to a pipe, its header has no true length
        samples = np.frombuffer(file.readframes(len(wav)), "<i2")
        rate = file.getframerate()
    return at_our_rate(samples * (volume / 100), rate)  # MBROLA voices have rates of their own


def read_wav(path: Path) -> Samples | None:
    """The sound of a mono 16-bit WAV file, or None if it is not one, or is empty or cut short."""
    try:
        with wave.open(str(path)) as file:
            header = file.getparams()
            content = file.readframes(header.nframes)
    except (OSError, EOFError, RuntimeError, wave.Error):
        return None
    is_whole = 0 < len(content) == 2 * header.nframes
    if not (is_whole and header.framerate and (header.nchannels, header.sampwidth) == (1, 2)):
        return None
    return at_our_rate(np.frombuffer(content, np.int16), header.framerate)


def at_our_rate(sound: NDArray[Any], rate: int) -> Samples:
    """Resample from `rate` to RATE, by linear interpolation."""
    places = np.arange(0, len(sound), rate / RATE)
    return np.array(np.interp(places, np.arange(len(sound)), sound) if len(sound) else [], np.int16)


@cache
def alarm() -> Samples:
    """Three rising notes and a silence, in which speech can still be heard."""
    seconds = np.arange(round(0.25 * RATE)) / RATE
    fade = np.minimum(1, 100 * np.minimum(seconds, seconds[::-1]))
    notes = [fade * np.tanh(3 * np.sin(2 * np.pi * hertz * seconds)) for hertz in (660, 880, 1100)]
    samples: Samples = (32_000 * np.concatenate([*notes, np.zeros(RATE)])).astype(np.int16)
    return samples


def alarm_with(words: Samples) -> Samples:
    """One round of a call's sound: the alarm, and then the words with nothing over them."""
    if not len(words):
        return alarm()
    return np.concatenate([*[alarm()] * _ALARMS_BEFORE_WORDS, words, np.zeros(RATE // 2, np.int16)])


@cache
def chime() -> Samples:
    """Two falling bell notes: softer than the alarm, and not to be mistaken for it."""
    seconds = np.arange(round(0.5 * RATE)) / RATE
    fade = np.minimum(1, 100 * np.minimum(seconds, seconds[::-1])) * np.exp(-4 * seconds)
    notes = [fade * np.sin(2 * np.pi * hertz * seconds) for hertz in (784, 587)]
    samples: Samples = (20_000 * np.concatenate(notes)).astype(np.int16)
    return samples
