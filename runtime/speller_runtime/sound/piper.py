"""The process that speaks in a Piper voice: a line of JSON comes in, and its sound goes out.

It has the lowest priority, and is the first that Linux ends when memory runs out.
"""

import json
import os
import re
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from speller_models.onnx_session import open_session
from speller_models.voice_file import VoiceFile, read_voice
from speller_runtime.sound.pronunciation import respelled
from speller_runtime.sound.waveforms import Samples, at_our_rate, phonemes

_CLAUSE = re.compile(r"(.+?)(?:([.,?!:;])[.,?!:;]*(?:\s+|$)|$)", re.DOTALL)
_LOUDEST = 30_000


def symbols_for(voice: VoiceFile, text: str) -> str:
    """What the voice reads for `text`: its phonemes, or its letters, with the punctuation."""
    # Espeak-ng drops the punctuation, but the voice needs it for pauses and intonation.
    clauses = _CLAUSE.findall(respelled(text.strip(), voice.espeak or voice.language))
    return " ".join(
        (phonemes(words, voice.espeak) if voice.espeak else words.lower()) + (mark or ".")
        for words, mark in clauses
    )


def speak(voice: VoiceFile, session: Any, text: str) -> Samples:
    """Synthesise `text`, normalised to a fixed peak."""
    ids = voice.ids
    pad = ids["_"]
    one_symbol = "|".join([*map(re.escape, voice.vowel_clusters), "."])
    symbols = re.findall(one_symbol, unicodedata.normalize("NFD", symbols_for(voice, text)))
    known = [symbol for symbol in symbols if symbol in ids]
    numbers: list[int] = []
    for symbol in ("^", *known):  # ^ and $ mark the start and the end
        numbers += [*ids[symbol], *pad]
    numbers += ids["$"]
    feed = {
        "input": np.array([numbers], np.int64),
        "input_lengths": np.array([len(numbers)], np.int64),
        "scales": np.array(voice.scales, np.float32),
    }
    if voice.speaker is not None:
        feed["sid"] = np.array([voice.speaker], np.int64)
    sound = session.run(None, feed)[0].ravel()
    peak = float(np.abs(sound).max())
    if not peak > 0:
        raise ValueError("The voice is silent.")
    return at_our_rate(sound * (_LOUDEST / peak), voice.rate)


def serve(path: Path) -> None:
    """Answer each line of stdin with a 4-byte length and that many bytes of 16-bit sound."""
    with suppress(OSError, AttributeError):
        os.nice(19)
        Path("/proc/self/oom_score_adj").write_text("1000")
    voice = read_voice(path)
    session = open_session(voice.graph(), n_threads=max(1, (os.cpu_count() or 1) // 2))
    for line in sys.stdin.buffer:
        sound = speak(voice, session, json.loads(line)).astype("<i2").tobytes()
        sys.stdout.buffer.write(len(sound).to_bytes(4) + sound)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
