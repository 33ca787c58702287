"""Judging the patient's words: whether they call for help, may need to, or are a bare answer."""

import re
from collections.abc import Sequence

from speller_runtime.paradigms.keys import keys_named
from speller_runtime.spelling import care_keys
from speller_runtime.spelling.emergency import EmergencyWords
from speller_runtime.text.languages import Language


def words_of(text: str) -> tuple[str, ...]:
    """The words of a text, without their case and punctuation."""
    return tuple(re.findall(r"\w+", text.casefold())) or (text,)


class Urgency:
    """Judges texts in one language. `urgent` are the phrases that call for help."""

    def __init__(self, urgent: Sequence[str], language: Language) -> None:
        self._urgent = set(map(words_of, (*urgent, language.of(care_keys.UNBEARABLE))))
        self._emergency = EmergencyWords(language.emergency_words, urgent)
        self._is_alarming = {  # for each sentence of the pages for pain
            language.of(key.argument): key.name in care_keys.ALARMING
            for key in (*care_keys.PLACES, *care_keys.STRENGTHS)
        }
        self._answers = {words_of(language.of(key.argument)) for key in keys_named("yes no")}

    def is_urgent(self, text: str) -> bool:
        """Whether the text ends with an urgent phrase. What precedes that may be an old draft."""
        words = words_of(text)
        return any(words[-len(phrase) :] == phrase for phrase in self._urgent)

    def may_be_urgent(self, text: str) -> bool:
        """Whether the text tells of very bad pain or one in the chest, or has emergency words."""
        sentences = text.split(". ")
        if all(sentence in self._is_alarming for sentence in sentences):
            return any(self._is_alarming[sentence] for sentence in sentences)
        return self._emergency.are_in(text)

    def is_answer(self, text: str) -> bool:
        """Whether the text is a bare yes or no."""
        return words_of(text) in self._answers
