from concurrent.futures import Future

import pytest

from speller_models.background import at_once
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.layout import Action
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.pages import Pages
from tests.rigs.sentences import spoken


def editor_with(text, history=(), layout="matrix", language="en", background=at_once):
    vocabulary = open_language(str(language))
    pages = Pages(LAYOUTS[layout], {}, vocabulary)
    state = EditorState(Message(Draft(text), entries=spoken(*history)))
    return Editor(pages, state, vocabulary, background=background)


def press(editor, label):
    editor.press(next(key for key in editor.layout().keys if label in (key.label, key.argument)))


def prior(editor):
    layout = editor.layout()
    return dict(zip((key.label for key in layout.keys), editor.prior(layout), strict=True))


def words(editor):
    return [key.argument for key in editor.layout().keys if key.action is Action.WORD]


@pytest.mark.parametrize("layout", ["matrix", "keypad", "keyboard", "rsvp"])
def test_the_next_word_is_offered(layout):
    assert "YOU" in map(str.upper, words(editor_with("THANK ", layout=layout)))


@pytest.mark.parametrize("text", ["", "Q", "THANK YO", "XQZW", "A1 ", "İ", "x" * 500])
def test_the_prior_is_bounded(text, neural_file):
    for language in ("en", neural_file):
        chances = prior(editor_with(text, language=language)).values()
        assert sum(chances) == pytest.approx(1)
        assert 0.002 < min(chances) < max(chances) < 0.82


def test_a_word_keeps_its_place_while_it_is_suggested():
    editor, before, n_kept = editor_with(""), {}, 0
    for letter in "I THINK THAT WE SHOULD GO TO THE SHOP AND THEN TO THE PARK":
        keys = editor.layout().keys
        places = {key.label: n for n, key in enumerate(keys) if key.action is Action.WORD}
        staying = places.keys() & before.keys()
        assert [places[word] for word in staying] == [before[word] for word in staying]
        before, n_kept = places, n_kept + len(staying)
        press(editor, letter.strip() or "space")
    assert n_kept > 5


def test_a_word_that_was_passed_over_makes_room():
    editor = editor_with("I WANT ")
    assert "THE" in words(editor)
    press(editor, "T")
    assert "THE" not in words(editor)


def test_a_word_of_one_letter_does_not_look_like_that_letter():
    press(editor := editor_with(""), "I …")
    assert editor.message.draft.text == "I "


def test_a_late_network_gives_way_to_the_trigrams_and_moves_no_key(neural_file):
    jobs = []

    def slowly(job):
        jobs.append((job, Future()))
        return jobs[-1][1]

    editor, plain = (
        editor_with("I AM ", language=neural_file, background=slowly),
        editor_with("I AM "),
    )
    assert prior(editor) == prior(plain)
    for job, future in jobs:
        future.set_result(job())
    assert prior(editor) == prior(plain)
    for each in (editor, plain):
        press(each, "T")
    assert prior(editor) != prior(plain)
    for label in ("space", "A", "space"):
        press(editor, label)
    waiting = [future for _, future in jobs if not future.done()]
    assert waiting == [future for _, future in jobs[-2:]]  # the two for the present text


def test_the_patients_words_are_mixed_with_the_networks(neural_file):
    assert "ZSOFIKA" in words(editor_with("ASK ", ("ASK ZSOFIKA",), language=neural_file))


def test_a_deleted_letter_is_less_likely():
    editor = editor_with("WH")
    before = prior(editor)["E"]
    press(editor, "E")
    press(editor, "delete")
    assert prior(editor)["E"] < before / 4


def test_delete_takes_back_a_word_and_a_comma_clings_to_one():
    editor = editor_with("THANK Y")
    press(editor, word := words(editor)[0])
    press(editor, "delete")
    assert editor.message.draft.text == "THANK Y"
    for label in (word, "more", "123 ?!", ","):
        press(editor, label)
    assert editor.message.draft.text == f"THANK {word}, "


def test_it_learns_the_patients_words():
    assert "ZSOFIKA" not in words(editor_with("ASK Z"))
    assert "ZSOFIKA" in words(editor_with("ASK ", history=("ASK ZSOFIKA",)))
    editor = editor_with("ZSOFIKA")
    for label in ("speak", "Z"):
        press(editor, label)
    assert "ZSOFIKA" in words(editor)


@pytest.mark.parametrize(
    "content",
    [
        "Grüße, Oma. Grüße! Ich möchte Wasser, grüße Opa.".encode("cp1252"),
        "Wort;Anzahl\r\nwasser;900\r\ngrüße;1.200\r\nmöchte;3\r\nich;5".encode("utf-16"),
        "9e2,wasser,x\n1.2e3,grüße,x\n3,möchte,x".encode(),
        "grüße\nich\nwasser\nmöchte\naber".encode(),
    ],
)
def test_another_language_from_a_text_or_a_list(speller, tmp_path, content):
    (tmp_path / "de.txt").write_bytes(content)
    compiled = tmp_path / "de.words"
    assert speller.json("language", tmp_path / "de.txt", "-o", compiled)["commonest"][0] == "grüße"
    editor = editor_with("", language=compiled)
    assert "GRÜẞE" in words(editor)
    assert editor.pages.can_type("ö")
    compiled.write_bytes(compiled.read_bytes()[:-1])
    assert "damaged" in speller.refusal("run", "--language", compiled)


def test_a_faulty_word_list_is_named_as_it_was_given(speller, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words.txt").write_text("123")
    assert speller.refusal("language", "words.txt", "-o", "x.words").startswith("words.txt holds")
