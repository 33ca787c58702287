"""Carrying out what the patient asks of the world beyond the room, and bringing back its news."""

from concurrent.futures import Future
from functools import partial
from typing import assert_never

from speller_companion.protocol import HomeAssistant
from speller_models.wording import Text
from speller_runtime.caregiving.edges import Edges
from speller_runtime.caregiving.outside.announcer import PhoneAnnouncer
from speller_runtime.caregiving.outside.mail_keeper import MailKeeper
from speller_runtime.caregiving.outside.phones import Phones
from speller_runtime.caregiving.outside.situations import Situations
from speller_runtime.caregiving.reminders import Reminders
from speller_runtime.caregiving.results import Results, of_operating, of_typing
from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.effects import (
    DeleteMail,
    Effect,
    MarkRead,
    Operate,
    OutsideEffect,
    PressOnComputer,
    Send,
    SetAlarm,
    StopTyping,
    TypeOnComputer,
)
from speller_runtime.spelling.news import News
from speller_runtime.spelling.outside.computer_pages import COMPUTER
from speller_runtime.spelling.outside.mailbox import Mailbox
from speller_runtime.spelling.outside.outside_keys import OutsideOffer
from speller_runtime.spelling.outside.room_page import ROOM, label_of
from speller_runtime.spelling.senses import Senses


class OutsideKeeper:
    """One patient's phones, mailbox, appliances and computer."""

    def __init__(
        self,
        edges: Edges,
        senses: Senses,
        reminders: Reminders,
        clock: Clock,
        results: Results,
        mailbox: Mailbox,
    ) -> None:
        self._edges = edges
        self._senses = senses
        self._reminders = reminders
        self._results = results
        save = edges.stores.current_patient.keep_mailbox
        self._mail = MailKeeper(mailbox, clock, save, results.news)
        situations = Situations(senses, reminders, clock)
        self.phones = Phones(edges.companion, situations, self._mail, clock)
        self.announcer = PhoneAnnouncer(edges.alarm)
        self._typing: tuple[Future[None], str] | None = None  # a whole text
        self._set_up_for: tuple[OutsideSettings, str, str] | None = None  # and a name and language

    @property
    def mailbox(self) -> Mailbox:
        return self._mail.mailbox

    def offer_for(self, name: str) -> OutsideOffer:
        """What is set up for the patient of this name."""
        settings = self._edges.stores.outside.settings
        return OutsideOffer(
            tuple(contact.name for contact in settings.contacts_of(name)),
            settings.action if settings.home.address else (),
            bool(settings.computer.port),
        )

    def take_over_from(self, former: "OutsideKeeper") -> None:
        """End what the last patient began."""
        self._edges.computer.stop()
        self.phones.take_over_from(former.phones)

    def carry_out(self, effect: OutsideEffect, editor: Editor) -> None:
        edges = self._edges
        match effect:
            case Send():
                self._mail.send(effect)
            case MarkRead(id):
                self._mail.mark_read(id)
            case DeleteMail(id):
                self._mail.delete(id)
            case Operate(action):
                home = edges.stores.outside.settings.home
                job = edges.companion.operate(
                    HomeAssistant(home.address, home.token), action.entity, action.command
                )
                topic = f"{ROOM} {action.entity}"
                self._results.follow(job, topic, partial(of_operating, label_of(action)))
            case TypeOnComputer(text):
                self._type(text)
            case PressOnComputer(key, modifiers):
                self._results.follow(edges.computer.press(key, modifiers), COMPUTER, of_typing)
            case StopTyping():
                edges.computer.stop()
            case _:
                assert_never(effect)
        editor.outside.show(self.mailbox, after_a_key=True)

    def tend(self, editor: Editor, name: str, is_in_use: bool) -> list[Effect]:
        """Call it every frame. `name` is the patient's."""
        now = self._senses.now
        if self._edges.stores.outside.is_unreadable:  # or the waiting messages would all fail
            return []
        self._follow_settings(editor, name)
        phones = self.phones
        phones.tend(now, editor, is_in_use)
        editor.outside.show(self.mailbox)
        in_alarm = self.announcer.in_alarm
        is_silenced = self._reminders.silenced_minutes > 0
        self.announcer.tend(now, editor, phones.answer, phones.link.warning, is_silenced)
        effects = self._after_typing(editor)
        is_changed = self.announcer.in_alarm != in_alarm
        return [*effects, SetAlarm(editor.state.call)] if is_changed else effects

    def _follow_settings(self, editor: Editor, name: str) -> None:
        language = editor.pages.language.code
        settings = self._edges.stores.outside.settings
        if (settings, name, language) != self._set_up_for:
            self._set_up_for = settings, name, language
            self.phones.use(settings.contacts_of(name), name, settings.contact)
            self.announcer.forget_warning(editor)
            self._edges.computer.use(settings.computer, language)

    def _type(self, text: str) -> None:
        """Selecting the key again while the text is being typed does not type it twice."""
        if self._typing is None:
            space = " " * text.endswith((".", "?", "!"))  # or the next sentence would run into it
            self._typing = self._edges.computer.type(text + space), text
        self._results.news.add(News(Text("Typing on the computer."), COMPUTER))

    def _after_typing(self, editor: Editor) -> list[Effect]:
        """A message is cleared only once the computer has all of it."""
        if self._typing is None or not self._typing[0].done():
            return []
        job, text = self._typing
        self._typing = None
        fault = of_typing(job)
        self._results.tell(fault or Text("The computer has the text."), COMPUTER)
        return [] if fault else editor.clear_message_if_still(text)
