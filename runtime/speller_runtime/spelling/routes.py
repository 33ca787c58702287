"""Which key to select next, on the way to a text or to another key."""

from collections import deque
from collections.abc import Callable

from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.message import CLINGING, JOINING, Draft


def towards_key(editor: Editor, name: str) -> int | None:
    """The index of the next key to select to reach the key `name`, or None if unreachable."""
    return _first_step(editor, lambda key: key.name == name)


def towards_text(editor: Editor, text: str, by_words: bool = True) -> int | None:
    """The index of the next key to select to write `text`. Mistakes are deleted first.

    Without `by_words`, suggested words are not used.
    """
    message = editor.message
    done = progress(editor, text)
    if message.draft.after:
        return towards_key(editor, "end")
    if done < 0:
        return _first_step(editor, lambda key: key.action is Action.DELETE)

    def worth(key: Key) -> int:
        unseen = key.action is Action.UNDO or (key.action is Action.WORD and not by_words)
        return 0 if unseen else progress(editor, text, message.pressed(key).draft) - done

    step = _first_step(editor, worth)
    if step is not None:
        return step
    coming = text[done : done + 3]  # the letter is there, but in the other case
    locks = editor.aids.caps or (len(coming) == 3 and coming.isupper() and not editor.aids.shift)
    return towards_key(editor, "caps" if locks else "shift")


def progress(editor: Editor, text: str, draft: Draft | None = None) -> int:
    """How many characters of the text are written, or -1 if the draft has a mistake."""
    draft = draft or editor.message.draft
    wanted = text + " "
    written = draft.text
    if not editor.pages.has_cases:
        wanted = editor.aids.case.upper(wanted)
        written = editor.aids.case.upper(written)
    if draft.completed and wanted[len(written) - 1 : len(written)] in (*CLINGING, *JOINING):
        written = written[:-1]
    return len(written) if wanted.startswith(written) else -1


def _first_step(editor: Editor, worth: Callable[[Key], int]) -> int | None:
    """The first selection towards the best key on the nearest page that has a useful one.

    It searches the pages breadth first. A key is useful if its `worth` is over 0.
    """
    routes: deque[tuple[str, int | None]] = deque([(editor.position, None)])
    seen = {editor.position}
    while routes:
        page, first = routes.popleft()
        keys = editor.layout(page).keys
        best = max(range(len(keys)), key=lambda index: worth(keys[index]))
        if worth(keys[best]) > 0:
            return best if first is None else first
        page_keys = [(key.argument, n) for n, key in enumerate(keys) if key.action is Action.PAGE]
        for target, index in sorted(page_keys, key=lambda page_key: page_key[0] != MAIN_PAGE):
            if target not in seen:
                seen.add(target)
                routes.append((target, index if first is None else first))
    return None
