"""The keys that say or delete an entry of the patient's history, or one of their own phrases."""

from collections.abc import Sequence

from speller_models.wording import Text
from speller_runtime.paradigms.keys import page_key
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.message import Utterance

EARLIER = "earlier"
FORGETTING = "forgetting"  # the same entries, to choose one to delete
OWN_PHRASES = "own-phrases"
FORGETTING_PHRASE = "forgetting-phrase"
FORGET_IT = "forget-it"  # asks whether to
FORGET_PHRASE = "forget-phrase"  # the key there, if it deletes one of their own phrases
UNSURE_MARK = "(?)"
CROSS = "\u00d7 "  # tells a key that deletes a text from the key that would say it aloud
_LONGEST_LABEL = 70
# Translators: a key that leads to deleting one of the things said earlier.
TO_FORGETTING = page_key(FORGETTING, Text("delete one"))
TO_FORGETTING_PHRASE = page_key(FORGETTING_PHRASE, TO_FORGETTING.label)
# Translators: a key that deletes all the messages that have this mark.
_ALL_UNSURE = Text("all with {mark}", mark=UNSURE_MARK)


def _shortened(text: str) -> str:
    """A sentence's label. A long one shows only its two ends, though the key says all of it."""
    if len(text) <= _LONGEST_LABEL:
        return text
    start = text[: _LONGEST_LABEL // 2]
    end = text[-_LONGEST_LABEL // 3 :]
    return f"{start.rpartition(' ')[0] or start} […] {end.partition(' ')[2] or end}"


class HistoryKeys:
    """The distinct texts of a history, newest first, and their labels.

    An earlier release kept erased text among the spoken. Its entries are marked as unsure, until
    the patient says them.
    """

    def __init__(self, entries: Sequence[Utterance]) -> None:
        self.texts = list(dict.fromkeys(entry.text for entry in reversed(entries)))
        self.unsure = set(self.texts) - {entry.text for entry in entries if entry.time}

    def label_of(self, text: str) -> str:
        label = _shortened(text)
        return f"{UNSURE_MARK} {label}" if text in self.unsure else label

    def keys_to_forget(self) -> list[Key]:
        """A key for each text, and before them one for all that are unsure, whose text is empty."""
        unsure = [Key("unsure", _ALL_UNSURE, Action.PICK, "", FORGET_IT)] if self.unsure else []
        return [*unsure, *self.keys_to_pick(self.texts)]

    def keys_to_pick(self, texts: Sequence[str]) -> list[Key]:
        """For each text, a key that asks whether to delete it."""
        return [
            Key(f"entry{n}", CROSS + self.label_of(text), Action.PICK, text, FORGET_IT)
            for n, text in enumerate(texts, start=1)
        ]
