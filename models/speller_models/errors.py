"""The error for an unusable model, and the wording for a misspelt name."""

import difflib


class ModelError(Exception):
    """A model cannot be used. The message names the cause and the remedy."""


def unknown_name(what: str, name: str, known: list[str]) -> str:
    """The message for a name that is not among the choices."""
    close = difflib.get_close_matches(name, known, n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return f"There is no {what} called {name!r}. {hint}The choices are: {', '.join(known)}."
