"""Text for the bedside, which can be put into the patient's language where it is shown or said."""

from collections.abc import Callable
from typing import Self


class Text(str):
    """A translatable string: English text that keeps the template and values it was made from.

    Being a `str`, it needs no special handling in logs, commands or JSON. A plain string, such as
    the patient's own words, is never translated.

    Adding or formatting gives a plain string. Use `joined`, or pass one as a value of another.
    """

    template: str
    values: dict[str, object]
    english_only = False  # the English says more than the template does; see `or_else`

    def __new__(cls, template: str, /, **values: object) -> Self:
        text = super().__new__(cls, template.format(**values) if values else template)
        text.template = template
        text.values = values
        return text

    def __str__(self) -> str:
        return self  # so that it comes out of an exception as it went in


def joined(*parts: str, between: str = " ") -> Text:
    """Join strings so that each can still be translated. Empty parts are left out."""
    values = {f"part{number}": part for number, part in enumerate(parts) if part}
    return Text(between.join(f"{{{name}}}" for name in values), **values)


def with_label(label: str, value: str) -> Text:
    """A value after its label and a colon."""
    # Translators: as in "Volume: 80%". Space the colon as your language does.
    return Text("{label}: {value}", label=label, value=value)


def decimal(value: float, n_places: int) -> str:
    """A number with `n_places` after the language's decimal mark."""
    whole, _, fraction = f"{value:.{n_places}f}".partition(".")
    # Translators: a number such as 2.5. Give your language's decimal mark.
    return Text("{whole}.{fraction}", whole=whole, fraction=fraction) if fraction else whole


def percent(share: float) -> Text:
    """A share of 1 as a whole percentage, spaced as the language does it."""
    return Text("{n}%", n=f"{100 * share:.0f}")


def or_else(message: str, general: Text) -> Text:
    """`message` as a Text.

    A plain one is shown as it is in English, and as `general` in translation.
    """
    if isinstance(message, Text):
        return message
    text = Text(message)
    text.template = general.template
    text.values = general.values
    text.english_only = True
    return text


def translated(text: str, gettext: Callable[[str], str]) -> str:
    """Translate a Text and its values. A plain string, or one with no translation, is unchanged."""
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
    # The translation's placeholders are wrong.
    except (LookupError, ValueError, AttributeError, TypeError):
        return text
