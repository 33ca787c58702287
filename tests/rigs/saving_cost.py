"""How many bytes the keys of ordinary writing put on the card."""

from statistics import mean
from unittest.mock import patch

from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.notebook import Note, Notebook
from speller_runtime.storage import editor_files
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.desk import Desk
from tests.rigs.sentences import spoken


def long_state(n_characters, n_entries):
    """A state with a history, and with an open note unless it is to have no characters."""
    entries = spoken(*(f"Something that was said, number {n}" for n in range(n_entries)))
    text = ("ALL IS WELL. " * n_characters)[:n_characters]
    notebook = Notebook((Note(1, Draft(text)),), 1) if text else Notebook()
    return EditorState(Message(entries=entries), notebook=notebook)


def bytes_a_key(data, state, n_rounds=6):
    """The mean over typing, deleting and saying phrases, after the first save of a run."""
    desk = Desk(paradigm="matrix")
    desk.editor = Editor(desk.editor.pages, state, clock=desk.clock)
    desk.finds("T H E _ S U M delete N _ I S _ O U T period _ topic2 phrase1 yes " * n_rounds)
    folder = PatientFolder(data, "")
    folder.save_editor_state(state)
    sizes = []
    with patch.object(editor_files, "write_atomically", wraps=editor_files.write_atomically) as spy:
        for each in desk.kept:
            spy.reset_mock()
            folder.save_editor_state(each)
            sizes.append(sum(len(call.args[1]) for call in spy.call_args_list))
    return mean(sizes)
