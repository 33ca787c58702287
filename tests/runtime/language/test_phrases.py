"""The family's phrases, as people save them."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from speller_runtime.errors import InputError
from speller_runtime.language import phrases as phrases_module
from speller_runtime.language.phrases import as_phrase, read_phrases, text_of, urgent_phrases
from speller_runtime.paradigms.layout import Action
from speller_runtime.paradigms.presets import preset
from speller_runtime.spelling.pages import Pages


@pytest.mark.parametrize(
    ("lines", "encoding"),
    [
        (["J’ai très soif", "Où est ma sœur ?"], "cp1252"),
        (["Bolą mnie plecy", "Proszę o wodę", "Było zimno"], "cp1250"),
        (["Я хочу пить", "Позовите врача, пожалуйста", "Мне холодно"], "cp1251"),
        (["أنا عطشان", "水をください"], "utf-16"),
        (["我想喝水", "请叫护士过来", "OK"], "gbk"),
        (["-5 degrees", "Ça va"], "utf-8-sig"),
    ],
)
def test_phrases_in_any_usual_encoding(tmp_path, lines, encoding):
    (tmp_path / "p.txt").write_bytes("\r\n".join(["[Care]", "", *lines]).encode(encoding))
    assert read_phrases(tmp_path / "p.txt") == {"Care": lines}


def read(tmp_path, text):
    (tmp_path / "p.txt").write_text(text, encoding="utf-8")
    phrases = read_phrases(tmp_path / "p.txt")
    (tmp_path / "installed.txt").write_text(text_of(phrases), encoding="utf-8")
    assert read_phrases(tmp_path / "installed.txt") == phrases
    return phrases


URGENT = [
    *("Very urgent", "MOST URGENT", "Urgent, do not wait", "Emergency", "! Pilne"),
    *("Sehr dringend", "Notfall", "Muy urgente", "¡Urgente!", "Très urgent", "Urgences"),
    *("Molto urgente", "Zeer dringend", "Spoed", "Muito urgente", "Urgência", "Очень срочно"),
]
NOT_URGENT = [
    *("Not urgent", "Non-urgent", "Nonurgent", "Less urgent", "Isn’t so urgent", "Surgeon"),
    *("Nicht dringend", "Kein Notfall", "No es urgente", "Pas urgent", "Moins urgent"),
    *("Non urgente", "Niet dringend", "Geen spoed", "Não urgente", "Не срочно", "Несрочное"),
]


@pytest.mark.parametrize("form", ["[{}]", "{}:"])
@pytest.mark.parametrize("title", URGENT + NOT_URGENT)
def test_a_heading_is_urgent_by_what_it_says(tmp_path, form, title):
    phrases = read(tmp_path, f"{form.format(title)}\nAir\n{form.format('Talk')}\nHello")
    assert phrases == {title: ["Air"], "Talk": ["Hello"]}
    assert urgent_phrases(phrases) == ["Air"] * (title in URGENT)


@pytest.mark.parametrize(
    "form", ["{} :", "[{}]:", "[{}] # new", "[{}", "{}]", "【{}】", "({})", "**{}**", "-- {} --"]
)
def test_headings_as_people_write_them_among_the_templates_own(tmp_path, form):
    text = f"[Needs]\nTea\n{form.format('Urgent')}\nAir\n{form.format('Talk')}\nHello"
    assert read(tmp_path, text) == {"Needs": ["Tea"], "Urgent": ["Air"], "Talk": ["Hello"]}


@pytest.mark.parametrize("between", ["\nSmall talk:", "Talk:", "Not urgent:"])
def test_an_informal_heading_ends_the_urgent_phrases(tmp_path, between):
    assert urgent_phrases(read(tmp_path, f"[Urgent]\nAir\n{between}\nHello")) == ["Air"]


def test_a_phrase_that_looks_like_a_heading_stays_a_phrase(tmp_path):
    lines = ["Please write this down:", "(smiles)", "[name] is here", "Urgent", "Ring this number:"]
    text = "\n".join(["[Talk]", *lines, "", "Needs:", "Tea"])
    assert read(tmp_path, text) == {"Talk": lines, "Needs": ["Tea"]}


def test_a_list_with_bullets_has_no_headings(tmp_path):
    lines = ["- Tea (hot)", "(Mum) come here (now)", "* Thanks *", "- Water"]
    assert read(tmp_path, "\n".join(lines)) == {"Phrases": lines}


TYPED = st.text('aя #[]():*-`";,!{\\\u2028\ufeff\x85', min_size=1, max_size=8) | st.text(min_size=1)


@given(heading=TYPED, typed=st.lists(TYPED, min_size=1, max_size=4))
@example(heading="A]", typed=["[Urgent]", "Urgent:", "Tea", "# 1", '"Hi"', "so,", "`x`", "sep=;"])
def test_whatever_a_caregiver_types_is_read_back_as_typed(tmp_path_factory, heading, typed):
    topic = list(dict.fromkeys(filter(None, map(as_phrase, [*typed, "Last"]))))
    phrases = {as_phrase(heading) or "Mine": topic, "Talk": ["Hello"]}
    path = tmp_path_factory.mktemp("phrases") / "phrases.txt"
    path.write_text(text_of(phrases), encoding="utf-8")
    assert read_phrases(path) == phrases


def test_too_many_phrases_are_refused_without_comparing_each_with_all(tmp_path, monkeypatch):
    n_comparisons = 0

    class Line(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            nonlocal n_comparisons
            n_comparisons += 1
            return str.__eq__(self, other)

    monkeypatch.setattr(phrases_module, "_tidy", Line)
    with pytest.raises(InputError, match="1 to 500 phrases"):
        read(tmp_path, "\n".join(map(str, range(2000))))
    assert n_comparisons <= 2000


def test_every_page_can_call_for_help_and_every_phrase_is_reached():
    pages = Pages(preset("rsvp").layout, {"Many": [f"Phrase {n}" for n in range(45)]})
    names, said = ["main"], set()
    for name in names:
        keys = pages[name].keys
        assert any(key.action is Action.HELP for key in keys)
        names += {key.argument for key in keys if key.action is Action.PAGE} - set(names)
        said |= {key.argument for key in keys if key.action is Action.SAY}
    assert said > {*(f"Phrase {n}" for n in range(45)), "Yes", "No"}
