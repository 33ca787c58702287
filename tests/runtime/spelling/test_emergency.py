"""Which words lead to the offer of a call for help."""

import pytest

from speller_runtime.spelling.care_keys import PLACES, STRENGTHS
from speller_runtime.spelling.emergency import EmergencyWords
from speller_runtime.text.languages import built_in_languages, language_called
from tests.rigs.sentences import everyday, pages_in

# Model-written.
URGENT = {
    "en": "I CAN'T BREATHE|CANT BREATH|I NEED SUCTION NOW|help!|NOW MY CHEST REALLY HURTS|CHOKING",
    "de": "HILFE|ICH KRIEGE KEINE LUFT|BITTE SOFORT ABSAUGEN|KANULE VERSTOPFT|BRUSTSCHMERZEN",
    "es": "AYUDA|NO PUEDO RESPIRAR|ASPIRACION YA|ME AHOGO|LLAMA AL MEDICO",
    "fr": "AU SECOURS|A L'AIDE|A LAIDE|J'ÉTOUFFE|JETOUFFE|JE MANQUE D'AIR|ASPIREZ MOI VITE",
    "it": "AIUTO|NON RIESCO A RESPIRARE|MI MANCA L'ARIA|MI MANCA LARIA|ASPIRAMI SUBITO",
    "nl": "HELP|IK KRIJG GEEN LUCHT|NU UITZUIGEN|IK STIK|IK BEN BENAUWD",
    "pt": "SOCORRO|NAO CONSIGO RESPIRAR|FALTA DE AR|ASPIRACAO AGORA|O PEITO DOI",
    "ru": "ПОМОГИТЕ|НЕ МОГУ ДЫШАТЬ|ЗАДЫХАЮСЬ|ОТКАЧАЙТЕ МОКРОТУ|МЕНЯ РВЁТ",
}
LANGUAGES = pytest.mark.parametrize("language", built_in_languages(), ids=lambda each: each.code)


@LANGUAGES
def test_each_language_knows_its_emergencies(language):
    pages = pages_in(language, "matrix", None)
    chest = next(key for key in PLACES if key.name == "chest")
    texts = [*URGENT[language.code].split("|"), language.of(chest.argument).upper()]
    assert [text for text in texts if not pages.urgency.may_be_urgent(text)] == []


@LANGUAGES
def test_pain_leads_to_an_offer_if_it_is_very_bad_or_in_the_chest(language):
    pages = pages_in(language, "matrix", None)
    for place in PLACES:
        for strength in STRENGTHS[:3]:
            text = f"{language.of(place.argument)}. {language.of(strength.argument)}"
            assert pages.urgency.may_be_urgent(text) == (
                place.name == "chest" or strength.name == "severe"
            )


@LANGUAGES
def test_everyday_talk_is_seldom_held_up_by_an_offer(language):
    pages = pages_in(language, "matrix", None)
    assert sum(map(pages.urgency.may_be_urgent, everyday(language))) <= 3
    assert all(
        pages.urgency.is_urgent(text)
        for text in pages.sentences
        if pages.urgency.may_be_urgent(text)
    )


@pytest.mark.parametrize(
    ("phrase", "text", "found"),
    [
        ("My pump is beeping", "BEEPING PUMP, QUICK", True),
        ("My pump is beeping", "MY PUMP IS FINE", False),
        ("Zoë's button", "PRESS ZOES BUTTON NOW", True),
        ("J'ai mal", "JAI MAL ICI", True),
        ("Estou com dor", "ESTOU COM SEDE", False),
        ("Ow", "OPEN THE WINDOW", False),
        ("救命", "快来救命啊", True),
        ("!!!", "HELLO", False),
    ],
)
def test_a_familys_own_urgent_phrase_counts_wherever_it_stands(phrase, text, found):
    assert EmergencyWords([], [phrase]).are_in(text) == found


def test_a_language_with_english_screens_has_the_english_words():
    assert EmergencyWords(language_called("pl").emergency_words, []).are_in("HELP")
