"""The headphones' words, by the real espeak-ng."""

import subprocess
from itertools import pairwise

import numpy as np
import pytest

from speller_runtime.sound.headphone_mixer import HEADPHONE_RATE
from speller_runtime.sound.headphone_voices import RMS, gains_for, samples_of, script_for
from speller_runtime.spelling.sounds import LONGEST_STIMULUS_SECONDS, N_VOICES, Sound
from speller_runtime.text.languages import built_in_languages, language_called

WORDS = {
    "en": "yes|no|help|letters|W|7",
    "de": "ja|nein|Hilfe|Buchstaben|Y|7",
    "es": "sí|no|ayuda|letras|W|7",
    "fr": "oui|non|à l'aide|lettres|Ê|7",
    "it": "sì|no|aiuto|lettere|W|7",
    "nl": "ja|nee|help|letters|Ë|7",
    "pt": "sim|não|socorro|letras|Y|7",
    "ru": "да|нет|помогите|буквы|Ъ|7",
}
each_language = pytest.mark.parametrize(
    "language", built_in_languages(), ids=lambda language: language.code
)


@pytest.fixture(autouse=True)
def espeak(needs):
    needs("espeak-ng")


def stimulus(text, voice, language):
    return samples_of(script_for(Sound(text, voice, is_stimulus=True), language)) / 32_768


def rms(sound):
    return np.sqrt(np.mean(sound**2))


def pitch(sound):
    """In hertz, by the autocorrelation of the middle of a vowel."""
    middle = sound[len(sound) // 4 :][:2400]
    # Only the tallest peaks are kept, or a deep voice's first formant would pass for its pitch.
    middle = np.maximum(np.abs(middle) - 0.5 * np.abs(middle).max(), 0) * np.sign(middle)
    shortest = HEADPHONE_RATE // 400
    correlation = np.correlate(middle, middle, "full")[len(middle) - 1 :][shortest:800]
    return HEADPHONE_RATE / (shortest + correlation.argmax())


def phonemes(text, code):
    ssml = script_for(Sound(text), language_called(code)).ssml
    command = ["espeak-ng", "-q", "--ipa", "-m", "-b", "1", "-v", code, "--stdin"]
    return subprocess.check_output(command, input=f"{ssml}\n".encode()).decode().strip()


@each_language
def test_stimuli_are_prompt_short_faded_and_equally_loud(language):
    for voice, word in enumerate(WORDS[language.code].split("|")):
        sound = stimulus(word, voice, language)
        assert 0.1 < len(sound) / HEADPHONE_RATE <= LONGEST_STIMULUS_SECONDS, word
        assert abs(sound[0]) > 0.01 * np.abs(sound).max(), word
        assert np.abs(sound[-10:]).max() < 0.02 * RMS, word
        assert rms(sound) == pytest.approx(RMS, rel=0.02), word


@each_language
def test_the_voices_are_two_semitones_apart_or_more(language):
    """espeak-ng takes its usual voice for a variant that it lacks, and says nothing of it."""
    pitches = sorted(pitch(stimulus("I", voice, language)) for voice in range(N_VOICES))
    assert min(high / low for low, high in pairwise(pitches)) > 2 ** (2 / 12), pitches


@pytest.mark.parametrize(
    ("text", "code", "part"),
    [
        ("Y", "es", "ɣɾi"),
        ("X, Y, Z", "es", "ɣɾi"),
        ("de T a Y", "es", "ɣɾi"),
        ("À", "fr", "ɡʁ"),
        ("'", "it", "strofo"),
        ("C.", "pt", "sˈe"),
        ("В", "ru", "vˈɛ"),
        ("7", "de", "zˈiːbən"),
        ("10", "nl", "tˈin"),
        ("WHO <IS> IT", "en", "hˈuː"),
    ],
)
def test_letters_are_named_and_digits_are_numbers(text, code, part):
    assert part in phonemes(text, code)


def test_a_word_of_one_letter_in_a_sentence_stays_a_word():
    assert "ɣɾi" not in phonemes("pan y agua", "es")


def test_what_cannot_be_spoken_is_no_fault():
    assert not samples_of(script_for(Sound("..."), language_called("en"))).any()


def test_sides_differ_in_level_but_not_in_power():
    assert gains_for(-1, 100) == pytest.approx((1, 0))
    assert gains_for(1, 50) == pytest.approx((0, 0.5))
    assert gains_for(0, 900) == pytest.approx((0.5**0.5, 0.5**0.5))
