"""Russian words are offered with ё, also to somebody who types it without its dots."""

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.layout import Action
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.text.languages import language_called
from tests.rigs.sentences import pages_in


def test_a_word_that_was_begun_without_the_dots_is_completed_with_them():
    words = open_language("ru")
    pages = pages_in(language_called("ru"), "matrix", words)
    editor = Editor(pages, EditorState(Message(Draft("МОЙ РЕБЕН"))), words)
    offered = {key.argument: key for key in editor.layout().keys if key.action is Action.WORD}
    editor.press(offered["РЕБЁНОК"])
    assert editor.message.draft.text == "МОЙ РЕБЁНОК "
