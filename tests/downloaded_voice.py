"""`make test-voice`: a real Piper voice, which is downloaded, as a speech recogniser hears it."""

import time
from contextlib import closing
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder
from scipy.signal import resample_poly

from speller_models.voice_file import read_voice
from speller_runtime.sound.natural_voice import NaturalVoice
from speller_runtime.sound.waveforms import RATE, speech
from speller_runtime.text.languages import ENGLISH
from tests.rigs.sentences import everyday

_HEARING_RATE = 16_000


def share_misheard(sounds, sentences, decibels):
    """Of the words, in white noise that is so much weaker than the speech."""
    decoder, rng, n_right = Decoder(loglevel="FATAL"), np.random.default_rng(0), 0
    for sound, sentence in zip(sounds, sentences, strict=True):
        heard = resample_poly(sound.astype(float), _HEARING_RATE, RATE) / 2
        noise = heard.std() * 10 ** (-decibels / 20)
        heard = np.pad(heard, _HEARING_RATE // 4)
        heard += rng.normal(0, noise, len(heard))
        decoder.start_utt()
        decoder.process_raw(heard.astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()
        words = decoder.hyp().hypstr.split() if decoder.hyp() else []
        matches = SequenceMatcher(None, words, sentence.lower().split()).get_matching_blocks()
        n_right += sum(match.size for match in matches)
    return 1 - n_right / len(" ".join(sentences).split())


def test_a_real_voice_is_understood_better_than_espeak(speller, capsys):
    path = Path(speller.json("voice", "en_US-ljspeech-medium")["voice"])
    sentences = [sentence.upper() for sentence in everyday(ENGLISH)]  # as the matrix types them
    with closing(NaturalVoice(read_voice(path), ["Yes"])) as voice:
        voice.tend()
        start = time.perf_counter()
        natural = list(map(voice.sound_of, sentences))
        seconds = (time.perf_counter() - start) / len(sentences)
    assert len(voice.sound_of("Yes")) > RATE // 5  # with no process
    simple = [speech(sentence, "en", 100) for sentence in sentences]
    for decibels in (40, 20):
        piper, espeak = (share_misheard(each, sentences, decibels) for each in (natural, simple))
        with capsys.disabled():
            print(f"\n{decibels} dB: Piper {piper:.0%} in {seconds:.2f} s, espeak {espeak:.0%}")
        assert piper < 0.6 * espeak
