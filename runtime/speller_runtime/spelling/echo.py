"""What to say aloud of a key that was typed."""

from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.settings.sections import Echo
from speller_runtime.spelling.message import Draft


def echo_of(key: Key, before: Draft, echo: Echo) -> str:
    """The text to speak for this key, or an empty string. `before` is the draft before the key."""
    if echo == "off":
        return ""
    if key.action is Action.WORD:
        return key.argument
    if key.action is Action.TYPE and not (key.argument.isalnum() or key.argument == "'"):
        return before.partial_word  # which has just been finished
    typed_or_deleted = key.action in (Action.TYPE, Action.DELETE, Action.DELETE_WORD)
    return key.label if echo == "letters" and typed_or_deleted else ""
