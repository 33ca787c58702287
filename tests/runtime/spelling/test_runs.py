"""Runs of words and earlier sentences on the suggestion keys, and the time to read them."""

from dataclasses import replace

import pytest

from speller_models.language.network import Network
from speller_models.language.runs import LONGEST_RUN, best_suggestions
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.hand import CONTROLS
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.spelling import routes
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.pace import seconds_to_read_words
from speller_runtime.spelling.scene import Keyboard, Line
from speller_runtime.spelling.spoken_pages import pages_for
from tests.rigs.sentences import spoken

SENTENCE = "FEED OUR OLD GOAT"


def editor_with(text="", entries=(), paradigm="matrix", language="en", state=None, name=""):
    vocabulary = open_language(str(language))
    state = state or EditorState(Message(Draft(text), entries=entries))
    return Editor(pages_for(preset(paradigm), {}, vocabulary), state, vocabulary, name=name)


def offered(editor):
    return {key.argument: key for key in editor.layout().keys if key.action is Action.WORD}


def select(editor, *names):
    for name in names:
        editor.press(editor.layout().keys[editor.layout().names.index(name)])


def typing(editor, text):
    """The keys with which somebody who never errs types the text."""
    keys = []
    while routes.progress(editor, text) < len(text):
        keys.append(editor.layout().keys[routes.towards_text(editor, text)])
        editor.press(keys[-1])
        assert len(keys) < 200
    return keys


def all_offered_while_spelling(editor, text):
    seen = set(offered(editor))
    for letter in text:
        editor.press(Key(letter, letter, Action.TYPE, letter))
        seen |= set(offered(editor))
    return seen


def test_a_run_shares_its_first_words_chance_and_an_unlikely_one_is_not_worth_reading():
    after = {("thank",): {"you": 0.8, "god": 0.01}}
    found = best_suggestions({"thank": 0.5, "thaw": 0.001}, "", lambda r: after.get(r, {}), 5, ())
    assert list(found) == ["thank you", "thank"]
    assert found["thank you"] > found["thank"]
    assert sum(found.values()) == pytest.approx(0.5)


def test_a_run_that_was_passed_over_makes_room():
    def suggestions(*passed_over):
        after = {("thank",): {"you": 0.8}}
        return best_suggestions({"thank": 0.5}, "t", lambda r: after.get(r, {}), 1, passed_over)

    assert (list(suggestions()), list(suggestions("thank you"))) == (["thank you"], ["thank"])


@pytest.mark.parametrize("paradigm", ["matrix", "flip", "rsvp", "listening"])
def test_a_sentence_that_was_said_is_finished_by_one_key(paradigm):
    keys = typing(editor_with("", spoken(SENTENCE), paradigm), SENTENCE)
    assert keys[-1].argument.endswith("OUR OLD GOAT")
    assert keys[-1].label.upper() == keys[-1].argument


@pytest.mark.parametrize("said", ["I NEED MY B12 NOW", "I NEED MY X-RAY"])
def test_an_earlier_sentence_is_never_cut_within_a_word(said):
    seen = all_offered_while_spelling(editor_with("", spoken(said)), "I NEED M")
    assert not [run for run in seen if run.endswith((" B", " X"))]


def test_an_alarming_word_is_offered_alone_unless_the_patient_has_said_the_sentence():
    seen = all_offered_while_spelling(editor_with("I WILL "), "KIL")
    assert {run for run in seen if "KILL" in run.split()} == {"KILL"}
    said = spoken("I WILL KILL FOR TEA")
    assert "KILL FOR TEA" in all_offered_while_spelling(editor_with("I WILL ", said), "KIL")


def test_a_sentence_that_is_said_often_is_offered_whole_at_its_first_letter():
    assert SENTENCE in offered(editor_with("F", spoken(*[SENTENCE, "TEA"] * 20)))


def test_a_long_sentence_comes_in_parts_that_fit_a_key():
    text = f"{SENTENCE} BEFORE THE POSTMAN WAKES HER"
    lengths = [len(key.argument) for key in typing(editor_with("", spoken(text)), text)]
    assert LONGEST_RUN - 8 < max(lengths) <= LONGEST_RUN


@pytest.mark.parametrize("name", ["delete", "undo"])
def test_one_key_takes_a_whole_run_back(name):
    editor = editor_with("FEED O", spoken(SENTENCE))
    editor.press(offered(editor)["OUR OLD GOAT"])
    assert editor.message.draft.text == f"{SENTENCE} "
    editor.press(Key(name, name, Action[name.upper()]))
    assert editor.message.draft.text == "FEED O"


def test_a_run_that_was_deleted_is_less_likely():
    def chance():
        layout = editor.layout()
        return editor.prior(layout)[layout.keys.index(offered(editor)["OUR OLD GOAT"])]

    editor = editor_with("FEED O", spoken(SENTENCE))
    before = chance()
    editor.press(offered(editor)["OUR OLD GOAT"])
    select(editor, "delete")
    assert chance() < before / 4


@pytest.mark.parametrize("source", ["a note", "perhaps erased", "forgotten", "stopped"])
def test_only_what_was_said_aloud_comes_back_as_a_run(source):
    editor = editor_with("", (Utterance(SENTENCE),) if source == "perhaps erased" else ())
    if source == "a note":
        editor.press(Key("new", "", Action.OPEN_NOTE, "1"))
        all_offered_while_spelling(editor, f"{SENTENCE}. " * 3)
        editor.press(Key("aside", "", Action.OPEN_NOTE, "0"))
        assert editor.state.notebook.notes[0].draft.text.startswith(SENTENCE)
    elif source != "perhaps erased":
        editor.press(Key("say", "", Action.SAY, SENTENCE))
        action = Action.FORGET if source == "forgotten" else Action.STOP_VOICE
        editor.press(Key("withdraw", "", action, SENTENCE))
    assert not [text for text in all_offered_while_spelling(editor, SENTENCE) if " GOAT" in text]


def test_the_network_chooses_a_runs_second_word(neural_file, monkeypatch):
    vocabulary = open_language(str(neural_file))
    thank, goats = map(vocabulary.place_of, ("thank", "goats"))

    def blend(network, certain, trigrams):
        chances = 0 * trigrams
        chances[certain] = 1
        return chances

    monkeypatch.setattr(Network, "blend", blend)
    monkeypatch.setattr(Network, "next_tokens", lambda *_: thank)
    monkeypatch.setattr(Network, "tokens_after_each", lambda _, __, ws: dict.fromkeys(ws, goats))
    assert "THANK GOATS" in offered(editor_with(language=neural_file))


@pytest.mark.parametrize("slip", ["PILLQW", "PILOW", "PILLOWW", "PILOLW", "MYPILLOW"])
def test_a_slip_that_was_said_once_is_not_offered_and_does_not_draw_its_letters(slip):
    editor = editor_with("FLUFF ", spoken(f"FLUFF {slip} NOW"))
    assert not [text for text in all_offered_while_spelling(editor, slip[:4]) if slip in text]
    editor = editor_with("FLUFF PILL", spoken(f"FLUFF {slip} NOW"))
    assert editor.prior(editor.layout())[editor.layout().names.index("Q")] < 0.01


def test_a_name_that_is_like_a_word_is_learnt_at_its_second_use_or_as_the_patients():
    assert "MARYK" not in offered(editor_with("MARY", spoken("ASK MARYK")))
    assert "MARYK" in offered(editor_with("MARY", spoken("ASK MARYK", "MARYK CAME")))
    assert "MARYK" in offered(editor_with("MARY", name="Maryk"))


@pytest.mark.parametrize("text", ["MY PILLOW'S", "SOMETHING-ELSE", "MORNING/NIGHT"])
def test_the_simulated_person_joins_a_mark_to_a_suggested_word(text):
    editor = editor_with()
    keys = typing(editor, text)
    marks = [n for n, key in enumerate(keys) if key.argument in ("'", "-", "/")]
    edits = [key.action for key in keys[: marks[0]] if key.action is not Action.PAGE]
    assert (edits[-1], editor.message.draft.as_typed) == (Action.WORD, text)


def test_the_simulated_person_does_not_attend_while_reading_the_suggestions():
    class Brain:
        def see(self, scene, shown, wanted):
            seen.append(wanted)

    editor, seen = editor_with("THANK "), []
    layout = editor.layout()
    person = SimulatedPerson(Brain(), "THANK YOU", lambda: editor)
    person.habits = person.habits._replace(reading=0.0)
    scene = Keyboard(layout, "flash", Line())
    person.watch(scene, 0.0)
    for share in (0.9, 1.1):
        person.watch(
            scene._replace(running=True, onset=True), share * seconds_to_read_words(layout)
        )
    assert [wanted is not None for wanted in seen] == [False, True]


def test_each_further_word_takes_time_to_read():
    word = Key("word1", "", Action.WORD, "THANK")
    layouts = [Layout("", ((replace(word, argument=text),),)) for text in ("THANK", "THANK YOU")]
    assert list(map(seconds_to_read_words, layouts)) == pytest.approx([0.15, 0.4])


def test_the_pause_is_longer_by_the_time_to_read(monkeypatch):
    def until_the_first_flash():
        typist = SimulatedTypist(preset("matrix"), None, None, 0, open_language("en"))
        scenes = []
        watcher = lambda scene, _: scenes.append(scene)  # noqa: E731
        flow = typist.spelling.select()
        seconds = typist.loop.run(flow, None, [watcher], lambda _: scenes and scenes[-1].running)
        return seconds, scenes[-1].layout

    seconds, layout = until_the_first_flash()
    monkeypatch.setattr(Editor, "layout", lambda editor: editor.pages["main"])
    gained = seconds - until_the_first_flash()[0]
    assert gained == pytest.approx(seconds_to_read_words(layout), abs=0.04)
    assert gained > 0.5


@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_a_switch_takes_a_run(use):
    typist = SimulatedTypist(preset("matrix"), None, None, 1, open_language("en"))
    typist.take_switch(use, CONTROLS["steady"])
    typist.editor.press(Key("say", "", Action.SAY, SENTENCE))
    typist.editor.go_to("main")
    assert typist.type(SENTENCE).typed == SENTENCE
    assert len(typist.editor.message.undo[-1].text) <= len("FEED OUR")
