"""The pages that can follow speech: one to stop the voice, and one that offers a call for help."""

from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.pages import OFFERING, SPEAKING

_STOPPABLE_CHARACTERS = 100  # some 8 s of speech. Less is over before a selection could stop it
_OFFER_SECONDS = 90.0  # for which words can become the reason of a call
_NEWS_SECONDS = 20.0


class AfterSpeech:
    """Decides which of those pages is due, and for how long. Each leaves by itself."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._spoke_at = clock.running_seconds
        self.page = ""  # empty if neither is due
        self.offered_reason = ""  # of the call that is on offer; both pages then offer it

    @property
    def is_news(self) -> bool:
        """Whether the words are so recent that they may fill the screen with no time given."""
        return self._seconds_since() < _NEWS_SECONDS

    def begin(self, speech: str, offered_reason: str = "") -> None:
        """Note that the patient has spoken, and with what reason to offer a call, if at all."""
        self._spoke_at = self._clock.running_seconds
        self.offered_reason = offered_reason
        if len(speech) > _STOPPABLE_CHARACTERS:
            self.page = SPEAKING
        else:
            self.page = OFFERING if offered_reason else ""

    def end(self) -> None:
        self.page = ""
        self.offered_reason = ""

    def next_page(self, speaking: bool) -> str:
        """The page to go on to if the present one has had its time, or else an empty string."""
        if self.page == SPEAKING:
            self._spoke_at = self._clock.running_seconds
            if not speaking:
                self.page = OFFERING if self.offered_reason else ""
                return self.page or MAIN_PAGE
        return MAIN_PAGE if self.page and self._seconds_since() > _OFFER_SECONDS else ""

    def _seconds_since(self) -> float:
        return self._clock.running_seconds - self._spoke_at
