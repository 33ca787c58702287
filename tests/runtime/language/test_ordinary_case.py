"""Typed capitals, put into the case in which people write."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speller_models.language.vocabulary import compile_counts
from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.language.word_lists import open_language
from speller_runtime.text.languages import ENGLISH, built_in_languages, in_capitals, language_called

words_in = cache(open_language)


def case_in(code, own_texts=(), names=()):
    return OrdinaryCase(language_called(code), words_in(code), own_texts, names)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("en", "Yes. I think I'll ask Sarah! Is Peter's car in London on Monday?"),
        ("en", "You may come in May, and we will mark the bill. I don't mind."),
        ("en", "Ask Dr. Okafor about the IV, e.g. at ten"),
        ("en", "It cost 2.50 in New York"),
        ("de", "Gib den Kindern das Kissen, ich brauche Morphin"),
        ("de", "Das Essen ist gut, aber wir essen später"),
        ("de", "Guten Morgen, bis morgen. Ich will leben"),
        ("de", "Mein Arm ist heiß, mein Fuß z.B. nicht"),
        ("de", "Sie ist die beste Freundin, und ich mag sie. Können Sie helfen?"),
        ("de", "Die Absaugpumpe und die Speichelhaftigkeit"),
        ("de", "Komm am 3. oder am 4. Juni"),
        ("de", "Ich habe ALS. Es ist mehr als genug"),
        ("de", "Es fühlt sich an als ob ich ersticke. Ich weiss es"),
        ("de", "Ich vermache ihnen das Haus. Ruf sie bitte an. Kommen sie morgen?"),
        ("nl", "Het voelt aan als een kramp. Ga door als ik slaap"),
        ("de", "Ich möchte sterben. Ich will Ruhe. Sag Bescheid"),
        ("es", "Dile a María que venga el lunes a Madrid. ¿Puedes verla?"),
        ("fr", "Marie vient d'Espagne lundi, à travers la France"),
        ("it", "Ho cento amici a Roma, dillo a Giuseppe"),
        ("nl", "IJs voor Willem. 's Avonds gaan we naar Utrecht, als het kan"),
        ("pt", "O João vem de Lisboa no Natal"),
        ("ru", "Скажи Маше, что я в Москве с новым врачом"),
    ],
)
def test_a_text_typed_in_capitals_comes_out_as_it_is_written(code, text):
    assert case_in(code).of(in_capitals(text)) == text


def test_the_patients_name_and_the_names_in_the_phrases_are_learnt():
    typed = "TELL ZSOFIKA AND MCQUOKKA THAT I WILL"
    assert case_in("en").of(typed) == "Tell zsofika and mcquokka that I will"
    case = case_in("en", ["Please call Zsofika", "Where is Will?"], ["McQuokka"])
    assert case.of(typed) == "Tell Zsofika and McQuokka that I will"


def test_capitals_that_were_typed_on_purpose_stay():
    assert case_in("en").of("i said NO to sarah", in_capitals=False) == "I said NO to Sarah"


def test_a_long_sentence_gains_no_capital_where_it_is_cut_into_passages():
    text = "We " + "walk and talk in New York with Dr. Okafor and " * 20 + "rest"
    assert case_in("en").of(text.upper()) == text


def test_english_rules_leave_the_words_of_another_language_alone():
    filler = {"x" * a + "y" * b + "z" * c: 1 for a in range(9) for b in range(9) for c in range(9)}
    danish = compile_counts({**filler, "i": 900, "er": 900, "the": 2}, {})
    assert OrdinaryCase(ENGLISH, danish).of("JEG ER I SENG") == "Jeg er i seng"
    short_list = compile_counts({"tea": 1}, {})
    assert OrdinaryCase(ENGLISH, short_list).of("MAY I") == "May I"


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda it: it.code)
def test_every_listed_initial_is_shown_as_it_is_listed(language):
    case = case_in(language.code)
    for initials in language.initials | language.ambiguous_initials:
        assert case.of(f"X {initials.upper()}.") == f"X {initials}."


@settings(deadline=None, max_examples=60)
@given(st.text("AIS ZB.'’ẞİΣŉǅ1_\n?\u0301", max_size=60) | st.text(max_size=30), st.booleans())
@pytest.mark.parametrize("code", ["de", "fr"])
def test_each_character_keeps_its_place(code, typed, is_in_capitals):
    shown = case_in(code).of(typed, is_in_capitals)
    assert [each.isalpha() for each in shown] == [each.isalpha() for each in typed]
