"""Putting typed text into the case in which people write it."""

import re
from collections.abc import Iterable

from speller_models.language.letter_case import USUAL_CASE
from speller_models.language.vocabulary import Vocabulary
from speller_runtime.text.languages import ENGLISH, Language

_SENTENCE_START = re.compile(r"(?:\A|[.?!])\W*\w")


class OrdinaryCase:
    """Gives capitals to the starts of sentences.

    `own_texts` are the family's phrases, and `names` those of people, such as the patient's.
    """

    def __init__(
        self,
        language: Language = ENGLISH,
        vocabulary: Vocabulary | None = None,
        own_texts: Iterable[str] = (),
        names: Iterable[str] = (),
    ) -> None:
        self._case = vocabulary.case if vocabulary else USUAL_CASE

    def of(self, text: str, in_capitals: bool = True) -> str:
        """The text in ordinary case, with each character in its place.

        Unless it was typed `in_capitals`, the capitals that it has are meant, and they stay.
        """
        small = self._case.lower(text) if in_capitals else text
        return _SENTENCE_START.sub(lambda start: self._case.upper(start[0]), small)
