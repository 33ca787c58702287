"""Giving a patient who cannot move their eyes the time to read, at the centre of the screen."""

import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.paradigms.paradigm import CENTRAL, SPOKEN
from speller_runtime.spelling.history_keys import OWN_PHRASES
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.sounds import Sound

_GAZE_FREE = (*CENTRAL, "flip")
_AT_A_GLANCE = 12  # characters
_LEAST_SECONDS = 0.35
_CHARACTERS_A_SECOND = 17
_N_PREVIEWS = 3  # how often a page is previewed before the patient is taken to know it
_LONGEST_PREVIEW_SECONDS = 16.0  # limited, because the patient cannot call meanwhile
_KNOWN_PAGES = 200
_COMMON = 3  # a word is common if this many phrases have it
_WORD = re.compile(r"[\w']+")


def reading_seconds(text: str) -> float:
    """How long to show a text for it to be read."""
    return _LEAST_SECONDS + len(text) / _CHARACTERS_A_SECOND


def with_short_labels(layout: Layout, phrases: Sequence[str]) -> Layout:
    """The layout, with short labels for sentences that cannot be read in one flash.

    A short label is the sentence's longest word that no other key has, or else a number.

    A word that many of the `phrases` have, such as "please", is taken last.
    """
    n_keys_with = _n_with_each_word([key.label for key in layout.keys])
    n_phrases_with = _n_with_each_word(phrases)

    def worth(word: str) -> tuple[bool, int]:
        return n_phrases_with[word.casefold()] < _COMMON, len(word)

    has_own_phrases = layout.name.rstrip("+") == OWN_PHRASES
    shortened = {}
    for number, key in enumerate(layout.keys, start=1):
        is_long = len(key.label) > _AT_A_GLANCE
        # One word of an own phrase could stand for its opposite, and one of "yes or no" for yes.
        is_own_phrase = has_own_phrases and key.action is Action.SAY
        if key.action is Action.CHANGE_WAY or (is_own_phrase and is_long):
            shortened[key.name] = replace(key, short=str(number))
        elif is_long and key.action is not Action.WORD:
            words = reversed(_WORD.findall(key.label))
            own = (w for w in words if n_keys_with[w.casefold()] == 1 and len(w) < 2 * _AT_A_GLANCE)
            otherwise = "" if len(key.label) < 1.5 * _AT_A_GLANCE else str(number)
            shortened[key.name] = replace(key, short=max(own, key=worth, default=otherwise))
    return layout.with_keys(shortened)


def _n_with_each_word(texts: Sequence[str]) -> Counter[str]:
    return Counter(word for text in texts for word in set(_WORD.findall(text.casefold())))


class Reader:
    """Shows new prompts and unfamiliar keys at the centre of the screen before a trial.

    A prompt is not shown twice running, and nor is a page unless a trial selected nothing.
    """

    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter
        self._prompt = ""
        self._last: tuple[str, ...] = ()
        self._n_previews: Counter[tuple[str, ...]] = Counter()

    def prompt(self, rest: Keyboard, text: str) -> Flow[None]:
        """Speak a prompt, or show it at the centre, but not the same one twice running."""
        is_new = text != self._prompt
        self._prompt = text
        if text and is_new:
            yield from self._presenter.tell(rest, Sound(text))
        if text and is_new and rest.stimulus in _GAZE_FREE:
            yield from self._presenter.hold(rest._replace(banner=text), reading_seconds(text))

    def passage(self, rest: Keyboard, text: str, author: str = "") -> Flow[None]:
        """Give the patient a page of text: spoken, in the keys' place, or in bits at the centre.

        The name of an `author` stands before each bit, so that none passes for the patient's.
        """
        before = f"{author}: " if author else ""
        if rest.stimulus == SPOKEN:
            yield from self._presenter.tell(rest, Sound(before + text))
            return
        at_the_centre = rest.stimulus in _GAZE_FREE
        parts = textwrap.wrap(text, 2 * _AT_A_GLANCE) if at_the_centre else [text]
        speed_up = max(1.0, sum(map(reading_seconds, parts)) / _LONGEST_PREVIEW_SECONDS)
        for part in parts:
            scene = rest._replace(banner=before + part, is_page_to_read=not at_the_centre)
            yield from self._presenter.hold(scene, reading_seconds(part) / speed_up)

    def forget_prompt(self) -> None:
        self._prompt = ""

    def preview(self, rest: Keyboard, page: str, lost: bool) -> Flow[None]:
        """Show one by one the keys of an unfamiliar page, and any suggested words.

        `lost` says that a trial has just selected nothing.
        """
        if rest.stimulus not in CENTRAL:
            return
        layout = rest.layout
        fixed = tuple(key.label for key in layout.keys if key.action is not Action.WORD)
        unknown = fixed != self._last and self._n_previews[fixed] < _N_PREVIEWS
        whole = page != MAIN_PAGE and (unknown or lost)
        if len(self._n_previews) > _KNOWN_PAGES:
            self._n_previews.clear()
        seconds = {
            place: reading_seconds(key.label)
            for place, key in enumerate(layout.keys)
            if whole or key.action is Action.WORD
        }
        speed_up = max(1.0, sum(seconds.values()) / _LONGEST_PREVIEW_SECONDS)
        for place, each in seconds.items():
            yield from self._presenter.hold(rest._replace(preview=place), each / speed_up)
        self._last = fixed  # only now, so that a preview that was interrupted is shown again
        self._n_previews[fixed] += whole
