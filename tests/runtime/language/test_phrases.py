"""The family's phrases, as people save them."""

import pytest

from speller_runtime.language.phrases import read_phrases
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


def test_every_page_can_call_for_help_and_every_phrase_is_reached():
    pages = Pages(preset("rsvp").layout, {"Many": [f"Phrase {n}" for n in range(45)]})
    names, said = ["main"], set()
    for name in names:
        keys = pages[name].keys
        assert any(key.action is Action.HELP for key in keys)
        names += {key.argument for key in keys if key.action is Action.PAGE} - set(names)
        said |= {key.argument for key in keys if key.action is Action.SAY}
    assert said > {*(f"Phrase {n}" for n in range(45)), "Yes", "No"}
