"""What the patient's keys for messages, the room and a computer offer, and what they do."""

from collections.abc import Callable
from typing import NamedTuple

from speller_models.wording import Text, joined
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import GAP, Action, Key
from speller_runtime.settings.outside import RoomAction
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import (
    DeleteMail,
    MarkRead,
    Operate,
    OutsideEffect,
    PressOnComputer,
    Send,
    StopTyping,
    TypeOnComputer,
)
from speller_runtime.spelling.news import COMING
from speller_runtime.spelling.note_pages import opening_of
from speller_runtime.spelling.outside import computer_pages, mail_pages, room_page
from speller_runtime.spelling.outside.computer_pages import COMPUTER, MODIFIERS
from speller_runtime.spelling.outside.mail_pages import MAIL, MAILBOX, SENDING
from speller_runtime.spelling.outside.mailbox import MOST_WAITING, Mailbox
from speller_runtime.spelling.pages import Pages
from speller_runtime.spelling.remarks import Remarks
from speller_runtime.spelling.shown_text import masked

_RECENT_MINUTES = 5  # what was said longer ago is no longer offered for sending
_NO_TEXT = Text("Type a message first.")
_TOO_MANY = Text("Too many messages are waiting. Delete one in the mailbox first.")


class OutsideOffer(NamedTuple):
    """What the family has set up for this patient. By default that is nothing."""

    contacts: tuple[str, ...] = ()
    actions: tuple[RoomAction, ...] = ()
    has_computer: bool = False

    @property
    def keys(self) -> tuple[Key | None, ...]:
        """The keys that lead to it, with None in the place of one that is not set up."""
        return (
            mail_pages.TO_SENDING if self.contacts else None,
            mail_pages.TO_MAILBOX if self.contacts else None,
            room_page.TO_ROOM if self.actions else None,
            computer_pages.TO_COMPUTER if self.has_computer else None,
        )


NOTHING_OUTSIDE = OutsideOffer()


class OutsideKeys:
    """The editor's part for these pages. `in_case` puts a draft into ordinary case."""

    def __init__(
        self,
        offer: OutsideOffer,
        pages: Pages,
        clock: Clock,
        in_case: Callable[[str], str],
        remarks: Remarks,
    ) -> None:
        self._offer = offer
        self._pages = pages
        self._clock = clock
        self._in_case = in_case
        self._remarks = remarks
        self._page = MAIN_PAGE
        self._mailbox = Mailbox()
        self._listed = self._mailbox  # as the pages have it
        self._opened = ""  # the id of the mail that was read last
        self._page_read = 0
        self._modifiers: tuple[str, ...] = ()  # they go with the next key
        if any(offer.keys):
            pages.add_to_more([key or GAP for key in offer.keys])
        if offer.contacts:
            pages.define_list(SENDING, lambda: mail_pages.sending_keys(offer.contacts))
            pages.put(mail_pages.QUESTION_TO_DELETE)
            self._define_mail()
        if offer.actions:
            pages.define(room_page.ROOM, lambda: room_page.room_keys(offer.actions))
        if offer.has_computer:
            self._define_computers_keys()

    def show(self, mailbox: Mailbox, after_a_key: bool = False) -> None:
        """Keep the pages in step with this mailbox, but for one that the patient is choosing on.

        A key of that page could otherwise lead to one that has gone.
        """
        self._mailbox = mailbox
        is_choosing = self._page.rstrip("+") in (MAILBOX, MAIL) and not after_a_key
        if mailbox is not self._listed and not is_choosing:
            self._define_mail()

    def note_page(self, page: str) -> None:
        """Let go of any modifier once the patient has left the computer's keys."""
        self._page = page
        if not page.startswith(f"{COMPUTER}-"):
            self._modifiers = ()

    def prompt(self, page: str, state: EditorState) -> str:
        """What one of these pages tells or asks. It is empty for any other."""
        first = page.rstrip("+")
        if first == SENDING:
            words = self._text_as_shown(state)
            return Text("Send to whom? {words}", words=words) if words else _NO_TEXT
        if first == COMPUTER:
            words = self._text_as_shown(state)
            return Text("For the computer: {words}", words=words) if words else _NO_TEXT
        if first.startswith(COMPUTER):
            held = joined(*map(computer_pages.label_of, self._modifiers), "…", between=" + ")
            return held if self._modifiers else Text("These keys go to the computer.")
        if first == mail_pages.DELETING_MAIL:
            return Text("Delete it for good?")
        if first == MAILBOX and not self._mailbox.mail:
            return Text("The mailbox is empty.")
        mail = self._mailbox.find(self._opened) if first == MAIL else None
        return mail_pages.heading_of(mail, self._clock.age_of(mail.time)) if mail else ""

    def is_about_one_mail(self, page: str) -> bool:
        """Whether the page's prompt and keys refer to the mail that was opened."""
        return page.rstrip("+") in (MAIL, mail_pages.DELETING_MAIL)

    def has_room_for(self, page: str, topic: str) -> bool:
        """Whether news of this topic may take the place of the page's prompt."""
        if page.startswith(COMPUTER):
            return topic in (COMPUTER, COMING)
        return page.rstrip("+") != SENDING and not self.is_about_one_mail(page)

    @property
    def passage(self) -> str:
        """The page of mail that the patient has just asked to read."""
        mail = self._mailbox.find(self._opened)
        return mail_pages.pages_of(mail)[self._page_read] if mail else ""

    @property
    def author(self) -> str:
        """Who wrote that, unless the patient did."""
        mail = self._mailbox.find(self._opened)
        return mail.contact if mail and mail.is_reply else ""

    def refusal(self, key: Key, state: EditorState) -> str:
        """Why the key can do nothing now, or else an empty string."""
        if key.action in (Action.SEND, Action.TYPE_OUT) and not self._text(state):
            return _NO_TEXT
        is_full = len(self._mailbox.in_state("waiting", "failed")) >= MOST_WAITING
        return _TOO_MANY if key.action is Action.SEND and is_full else ""

    def press(self, key: Key, state: EditorState) -> list[OutsideEffect]:
        """What should happen because of a key, if it is one of these."""
        match key.action:
            case Action.SEND:
                return [Send(key.argument, self._text(state))]
            case Action.SEND_AGAIN if mail := self._mailbox.find(key.argument):
                return [Send(mail.contact, mail.text, in_place_of=mail.id)]
            case Action.READ_MAIL:
                self._opened, _, page = key.argument.rpartition(":")
                self._page_read = int(page)
                self._define_mail()
                return [MarkRead(self._opened)]
            case Action.DELETE_MAIL:
                return [DeleteMail(self._opened)]
            case Action.OPERATE:
                return [Operate(self._offer.actions[int(key.argument)])]
            case Action.TYPE_OUT:
                return [TypeOnComputer(self._text(state))]
            case Action.STOP_TYPING:
                return [StopTyping()]
            case Action.PRESS:
                return self._press_on_computer(key.argument)
        return []

    def _press_on_computer(self, name: str) -> list[OutsideEffect]:
        """A modifier waits for the next key. Selected twice, it is pressed by itself."""
        modifiers = self._modifiers
        if name in MODIFIERS and name not in modifiers:
            self._modifiers = (*modifiers, name)
            return []
        self._modifiers = ()
        if name not in MODIFIERS:
            return [PressOnComputer(name, modifiers)]
        # Only this one does anything alone. For the others, a second selection lets go.
        return [PressOnComputer(name, ())] if modifiers == ("gui",) else []

    def _define_mail(self) -> None:
        self._listed = mailbox = self._mailbox
        self._pages.define_list(MAILBOX, lambda: mail_pages.listing_keys(mailbox))
        mail = mailbox.find(self._opened)
        keys = mail_pages.mail_keys(mail, self._page_read) if mail else [mail_pages.TO_MAILBOX]
        self._pages.define(MAIL, keys.copy)

    def _define_computers_keys(self) -> None:
        pages = self._pages
        pages.define(COMPUTER, computer_pages.first_keys)
        letters = pages.language.letters
        every = letters + "".join(filter(str.isalpha, pages.language.further))
        for name, keys in computer_pages.small_pages(every).items():
            pages.define(name, keys.copy, of_letters=name == computer_pages.LETTERS)
        if len(pages[MAIN_PAGE].keys) >= computer_pages.N_KEYS_OF_WHOLE_KEYBOARD:
            pages.put(computer_pages.whole_keyboard(letters))

    def _text(self, state: EditorState) -> str:
        """The open note or the message, or else what was just said and is still on show."""
        if state.notebook.open_note or state.writing.draft.text.strip():
            return self._in_case(state.writing.draft.text).strip()
        for kind, words, age in self._remarks.on_show():
            if kind == "said" and age.exact and age.minutes < _RECENT_MINUTES:
                return words
        return ""

    def _text_as_shown(self, state: EditorState) -> str:
        text = self._text(state)
        if text and (note := state.notebook.open_note):
            return note.title
        is_hidden = state.hides_draft and state.message.draft.text.strip()
        opening = opening_of(masked(text) if is_hidden else text)
        return Text("“{words}”", words=opening) if text else ""
