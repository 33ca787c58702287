"""Text for the bedside, which can be put into the patient's language where it is shown or said."""

from collections.abc import Callable
from typing import Self


class Text(str):
    """It is the English, so logs, commands and JSON need know nothing of languages. It also keeps
    the template and the values that it was made from. A plain string, such as the patient's own
    words, is never translated.

    Adding or formatting gives a plain string. Use `joined`, or pass one as a value of another.
    """

    template: str
    values: dict[str, object]
    english_only = False  # it says more than its template

    def __new__(cls, template: str, /, **values: object) -> Self:
        text = super().__new__(cls, template.format(**values) if values else template)
        text.template, text.values = template, values
        return text

    def __str__(self) -> str:
        return self  # so that it comes out of an exception as it went in


def joined(*parts: str, between: str = " ") -> Text:
    """Empty parts are left out."""
    values = {f"part{number}": part for number, part in enumerate(parts) if part}
    return Text(between.join(f"{{{name}}}" for name in values), **values)


def or_else(message: str, general: Text) -> Text:
    """A fault's own message, which other languages may have to say less exactly."""
    if isinstance(message, Text):
        return message
    text = Text(message)
    text.template, text.values = general.template, general.values
    text.english_only = True
    return text


def translated(text: str, gettext: Callable[[str], str]) -> str:
    if not (isinstance(text, Text) and text.template):
        return text
    template = gettext(text.template)
    if template == text.template and text.english_only:
        return text
    values = {
        name: translated(value, gettext) if isinstance(value, str) else value
        for name, value in text.values.items()
    }
    try:
        return template.format(**values) if values else str.__str__(template)
    except (LookupError, ValueError, AttributeError, TypeError):  # a slip of the translator's
        return text
