"""Finding the phrase that a sound file is named after."""

import unicodedata
from collections.abc import Iterable, Sequence

from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.text.names import name_key


def named_as_phrases(files: Iterable[SoundFile], sentences: Sequence[str]) -> dict[str, SoundFile]:
    """For each sentence, the first file of its name, whatever the case, marks and Unicode form.

    Where sentences differ only in their marks, as "No more" and "No, more" do, the marks count.
    """
    by_letters: dict[str, list[str]] = {}
    for sentence in dict.fromkeys(sentences):
        by_letters.setdefault(_letters_of(sentence), []).append(sentence)
    named: dict[str, SoundFile] = {}
    for file in files:
        stem = file.path.stem
        alike = by_letters.get(_letters_of(stem), [])
        if len(alike) > 1:
            alike = [sentence for sentence in alike if name_key(sentence) == name_key(stem)]
        if alike:
            named.setdefault(alike[0], file)
    return named


def _letters_of(text: str) -> str:
    """The letters and digits in lower case, with their accents, or the whole of a text of none."""
    folded = name_key(unicodedata.normalize("NFKC", text.replace("\u00b4", "")))
    return "".join(each for each in folded if unicodedata.category(each)[0] in "LMN") or folded
