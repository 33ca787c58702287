"""Sound files as a phone would save them, with a hum in place of a voice."""

import av
import numpy as np

from speller_runtime.sound.waveforms import RATE

HERTZ = 300


def save(path, sound, container="wav", codec="pcm_s16le", rate=RATE):
    """In stereo, with nothing on the left."""
    with av.open(str(path), "w", format=container) as file:
        stream = file.add_stream(codec, rate, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.float32([0 * sound, sound]), "fltp", "stereo")
        frame.rate = rate
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def hum(seconds, rate=RATE, hertz=HERTZ):
    return 0.2 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


def save_voice_memo(path, hertz=HERTZ):
    """Half a second of AAC, in an .m4a file."""
    return save(path, hum(0.5, 44_100, hertz), "ipod", "aac", 44_100)


def pitch_of(samples):
    """The strongest frequency in hertz, to the nearest ten. It is 0 for silence."""
    return round(np.abs(np.fft.rfft(samples)).argmax() * RATE / len(samples), -1)
