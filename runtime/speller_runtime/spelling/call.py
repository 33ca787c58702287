"""The patient's call for help."""

from collections.abc import Collection
from dataclasses import dataclass

from speller_models.wording import Text
from speller_runtime.spelling.clock import Timestamp

NEED_HELP = Text("I need help")  # the words of a call that has no others
_BETWEEN = ". "  # the sentences of a reason
_MOST_JOINED = 80  # characters. More could not be read from the door


@dataclass(frozen=True)
class Call:
    """A call for help that nobody has answered yet. Where there is no call, there is None."""

    reason: str = ""  # the patient's urgent words; empty for the help key alone
    time: Timestamp | None = None  # None if an earlier release saved it

    def without(self, texts: Collection[str]) -> "Call":
        """The call with these texts taken out of its reason."""
        gone = {sentence for text in texts for sentence in _sentences(text)}
        if gone.isdisjoint(_sentences(self.reason)):
            return self
        kept = [sentence for sentence in _sentences(self.reason) if sentence not in gone]
        return Call(_BETWEEN.join(kept), self.time)

    def reason_among(self, texts: Collection[str]) -> str:
        """Those sentences of the reason that are in these texts."""
        known = {sentence for text in texts for sentence in _sentences(text)}
        return _BETWEEN.join(each for each in _sentences(self.reason) if each in known)

    def adding(self, words: str) -> "Call":
        """The call with further urgent words. The earlier ones always stay, so these must fit."""
        earlier = _sentences(self.without([words]).reason)
        reason = _BETWEEN.join([*earlier, words])
        return self if earlier and len(reason) > _MOST_JOINED else Call(reason, self.time)


def _sentences(text: str) -> list[str]:
    return [sentence for sentence in text.removesuffix(".").split(_BETWEEN) if sentence]
