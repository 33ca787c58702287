"""Reading a phrase in the patient's own voice, from a sound file as a phone saves it."""

import io
import subprocess
import sys
import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from speller_models.wording import Text
from speller_runtime.errors import InputError

SUFFIXES = (
    *(".m4a", ".aac", ".mp3", ".ogg", ".oga", ".opus"),
    *(".amr", ".3gp", ".3ga", ".3gpp", ".wav", ".flac", ".caf"),
)
LONGEST_SECONDS = 30
_RATE = 22_050
_DECODER = (sys.executable, "-m", "speller_runtime.storage.audio_decoder")
_DECODING_SECONDS = 20.0
_GRACE_SECONDS = 0.5  # an encoder pads a sound, so one of just the longest length comes out longer
_FRAME = _RATE // 50  # samples, over which a level is measured
_MARGIN_FRAMES = 8  # kept at each end, for a soft first or last consonant
_SHORTEST_FRAMES = 5  # a sound that is shorter is a click, such as the tap that ends a recording
# Levels are RMS, as parts of full scale.
_SPEECH_LEVEL = 0.1  # of espeak-ng at full volume, while it speaks
_SILENT_LEVEL = 0.001
_ROOM_LEVEL = 0.02  # a steady sound below this is the room's noise
_ABOVE_NOISE = 2.5  # how many times the noise's level speech has
_SOFTEST_SPEECH = 0.02  # as a part of the loudest


def read_audio(path: Path) -> bytes:
    """The recording as a mono 16-bit WAV at 22,050 Hz, trimmed, and as loud as synthetic speech.

    It blocks. Raises InputError if the file is unreadable, damaged, silent or too long.
    """
    sound = _decoded(path)
    if len(sound) > (LONGEST_SECONDS + _GRACE_SECONDS) * _RATE:
        raise InputError(
            Text(
                "{file} is longer than {seconds} seconds. Record one phrase in each file.",
                file=path.name,
                seconds=LONGEST_SECONDS,
            )
        )
    frames = sound[: len(sound) // _FRAME * _FRAME].reshape(-1, _FRAME)
    levels = frames.std(axis=1)
    spoken = _spoken_frames(levels)
    if not len(spoken):
        raise InputError(
            Text("{file} is silent. Record it again, closer to the phone.", file=path.name)
        )
    kept = frames[max(0, spoken[0] - _MARGIN_FRAMES) : spoken[-1] + 1 + _MARGIN_FRAMES].ravel()
    gain = _SPEECH_LEVEL / np.sqrt(np.mean(levels[spoken] ** 2))
    return _as_wav(gain * (kept - kept.mean()))


def _decoded(path: Path) -> NDArray[np.float64]:
    """The file's sound, to a little past the longest that is allowed.

    The decoder is a process of its own, so a crash or a hang in it ends nothing else.
    """
    command = [*_DECODER, str(_RATE), str(LONGEST_SECONDS + 2 * _GRACE_SECONDS)]
    try:
        if not path.is_file():  # opening a named pipe would wait for ever
            raise FileNotFoundError
        with path.open("rb") as file:
            done = subprocess.run(
                command, stdin=file, capture_output=True, timeout=_DECODING_SECONDS, check=True
            )
    except OSError as error:
        raise InputError(
            Text("{file} cannot be read. Copy it onto the stick again.", file=path.name)
        ) from error
    except subprocess.SubprocessError as error:
        raise _damaged(path) from error
    sound = np.frombuffer(done.stdout, np.float32)
    if not np.isfinite(sound).all():
        raise _damaged(path)
    return sound.astype(np.float64)


def _spoken_frames(levels: NDArray[np.float64]) -> NDArray[np.intp]:
    """The numbers of the frames that hold speech, and not silence, the room's noise or a click."""
    if len(levels) < _SHORTEST_FRAMES:
        return np.zeros(0, np.intp)
    runs = np.lib.stride_tricks.sliding_window_view(levels, _SHORTEST_FRAMES)
    sustained = runs.min(axis=1)  # the level that is held from each frame on
    loudest = sustained.max()
    noise = min(np.quantile(levels, 0.1), _ROOM_LEVEL / _ABOVE_NOISE)
    if loudest < max(_SILENT_LEVEL, _ABOVE_NOISE * noise):
        return np.zeros(0, np.intp)
    # A recording that is already trimmed has soft speech where another has noise.
    threshold = np.clip(_ABOVE_NOISE * noise, _SOFTEST_SPEECH * loudest, loudest / 4)
    starts = np.flatnonzero(sustained >= threshold)
    return np.unique(starts[:, None] + np.arange(_SHORTEST_FRAMES))


def _as_wav(sound: NDArray[np.float64]) -> bytes:
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(_RATE)
        file.writeframes((32_767 * sound.clip(-1, 1)).astype(np.int16).tobytes())
    return content.getvalue()


def _damaged(path: Path) -> InputError:
    return InputError(
        Text(
            "{file} is damaged, or is not a sound recording. Copy it from the phone again.",
            file=path.name,
        )
    )
