"""Initials and capitals, in the phonemes of the real espeak-ng."""

import re
import subprocess

import pytest

from speller_models.voice_file import read_voice
from speller_runtime.sound.headphone_voices import script_for
from speller_runtime.sound.piper import symbols_for
from speller_runtime.sound.waveforms import phonemes, synthesise
from speller_runtime.spelling.sounds import Sound
from speller_runtime.text.languages import built_in_languages, language_called
from tests.rigs import small_voice

# These differ with a letter's neighbours, and not with the letter.
_ALIKE = str.maketrans("βðɪjɾ", "bdiir", "ˈˌːʲɹ .")


@pytest.fixture(autouse=True)
def _espeak(needs):
    needs("espeak-ng")


def plainly(ipa):
    return re.sub(r"\(\w+\)|\s", "", ipa).translate(_ALIKE)


def by_name(initials, code):
    """The letters' names, asked for in SSML, which the room's voice does not use."""
    ssml = "\n".join(f'<say-as interpret-as="characters">{each}</say-as>' for each in initials)
    command = ["espeak-ng", "-q", "--ipa", "-m", "-b", "1", "-v", code]
    return plainly(subprocess.check_output(command, input=ssml.lower().encode()).decode())


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda it: it.code)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_every_listed_initial_is_spelled_out(language, case):
    initials = sorted(language.initials)
    assert len(initials) > 15
    heard = phonemes(case(", ".join(initials)), language.code)
    assert plainly(heard) == by_name(initials, language.code)


@pytest.mark.parametrize(
    ("voice", "text", "part"),
    [
        ("en", "MY IV HURTS", "maɪ aɪviː hɜːts"),
        ("en-gb-scotland+f3", "My IV hurts", "aɪviː"),
        ("en", "TWO IVS", "aɪviːz"),
        ("en", "The GP’s car", "dʒiːpiːz kɑː"),
        ("en", "Two GPs", "dʒiːpiːz"),
        ("en", "THE GPS", "dʒiːpiːɛs"),
        ("en", "I said IT IS US, DON'T go", "ɪt ɪz ʌs dəʊnt"),
        ("en", "Iv first", "aɪviː"),
        ("en", "So am I. I'm ill", "am aɪ aɪm"),
        ("de", "ICH HABE ALS.", "ɑːɛlɛs"),
        ("de", "Die ALS ist schuld", "ɑːɛlɛs"),
        ("de", "DIE ALS-AMBULANZ", "ɑːɛlɛs"),
        ("de", "BESSER ALS GESTERN", "als"),
        ("de", "ALS", "als"),
        ("de", "Mir ist heiẞ", "haɪs"),
        ("nl", "IK HEB ALS", "aːɛlɛs"),
        ("nl", "KOM ALS JE KUNT", "ɑls"),
        ("fr", "L'IRM", "liɛʁɛm"),
        ("fr", "Appelle l'HAD", "aʃade"),
        ("fr", "DEUX AVCS", "avese"),
        ("it", "VI PREGO", "vɪ prɛɡo"),
    ],
)
def test_what_is_heard(voice, text, part):
    assert plainly(part) in plainly(phonemes(text, voice))


def test_the_english_initials_are_not_those_of_another_language():
    assert language_called("pl").initials == frozenset()


@pytest.mark.parametrize("text", ["MY IV HURTS", "My IV hurts", "IV"])
def test_piper_and_the_headphones_spell_them_out_too(tmp_path, text):
    assert plainly("aɪviː") in plainly(symbols_for(read_voice(small_voice.save_in(tmp_path)), text))
    ssml = script_for(Sound(text), language_called("en")).ssml
    assert plainly("aɪviː") in plainly(synthesise(ssml, "en+f3", ["-m", "-q", "--ipa"]).decode())
