"""Carrying out what the patient asks of the world beyond the room, and bringing back its news."""

import math
from concurrent.futures import Future
from functools import partial
from typing import assert_never

from speller_companion.protocol import HomeAssistant
from speller_models.wording import Text
from speller_runtime.caregiving import results
from speller_runtime.caregiving.edges import Edges
from speller_runtime.caregiving.outside.mail_keeper import MailKeeper
from speller_runtime.caregiving.outside.phones import Phones
from speller_runtime.caregiving.outside.situations import Situations
from speller_runtime.caregiving.reminders import Reminders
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
from speller_runtime.spelling.outside.mailbox import Mailbox
from speller_runtime.spelling.outside.outside_keys import OutsideOffer
from speller_runtime.spelling.outside.room_page import label_of
from speller_runtime.spelling.senses import Senses

_ANNOUNCING_SECONDS = 20.0  # for which news takes the place of a call's words: a few rounds


class OutsideKeeper:
    """One patient's phones, mailbox, appliances and computer.

    `announcement` is what the alarm should say for the moment, if not the call's reason.
    """

    def __init__(
        self, edges: Edges, senses: Senses, reminders: Reminders, clock: Clock, mailbox: Mailbox
    ) -> None:
        self._edges = edges
        self._senses = senses
        self._reminders = reminders
        self._mail = MailKeeper(mailbox, clock, edges.stores.current_patient.keep_mailbox)
        situations = Situations(senses, reminders, clock)
        self.phones = Phones(edges.companion, situations, self._mail, clock)
        self._results = results.Results()
        self._typing: tuple[Future[None], str] | None = None  # a whole text
        self._in_use: object = None
        self._announced_at = -math.inf
        self.announcement = ""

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
        """End what the last patient began, and keep the replies that were theirs from this one."""
        self._edges.computer.stop()
        shared = self._edges.stores.outside.settings.contacts_of("")
        self._mail.read_on_from(former.mailbox, shared)

    def carry_out(self, effect: OutsideEffect, editor: Editor) -> None:
        edges = self._edges
        match effect:
            case Send():
                editor.response = self._mail.send(effect)
            case MarkRead(id):
                self._mail.mark_read(id)
            case DeleteMail(id):
                self._mail.delete(id)
            case Operate(action):
                home = edges.stores.outside.settings.home
                job = edges.companion.operate(
                    HomeAssistant(home.address, home.token), action.entity, action.command
                )
                self._results.follow(job, partial(results.of_operating, label_of(action)))
            case TypeOnComputer(text):
                # The space keeps one sentence from running into the next.
                typing = edges.computer.type(text + " " * text.endswith((".", "?", "!")))
                self._typing = typing, text
                editor.response = Text("Typing on the computer.")
            case PressOnComputer(key, modifiers):
                self._results.follow(edges.computer.press(key, modifiers), results.of_typing)
            case StopTyping():
                edges.computer.stop()
            case _:
                assert_never(effect)
        editor.outside.show(self.mailbox)

    def tend(self, editor: Editor, name: str, is_relied_on: bool) -> list[Effect]:
        """Call it every frame. `name` is the patient's."""
        self._follow_settings(name, editor.pages.language.code)
        announcement = self.announcement
        if not editor.calling or self._senses.now - self._announced_at > _ANNOUNCING_SECONDS:
            self.announcement = ""
        for news in self.phones.tend(self._senses.now, editor, is_relied_on):
            editor.tell_later(news.words)
            if news.is_for_the_room:
                self._tell_the_room(news.words, editor)
        for words in self._results.news():
            editor.tell_later(words)
        editor.outside.show(self.mailbox)
        effects = self._after_typing(editor)
        is_changed = self.announcement != announcement
        return [*effects, SetAlarm(editor.state.call)] if is_changed else effects

    def _follow_settings(self, name: str, language: str) -> None:
        settings = self._edges.stores.outside.settings
        if (settings, name, language) != self._in_use:
            self._in_use = settings, name, language
            self.phones.use(settings.contacts_of(name), name)
            self._edges.computer.use(settings.computer, language)

    def _tell_the_room(self, words: str, editor: Editor) -> None:
        """In a call the words go between the alarm's rounds, which would drown them otherwise."""
        is_quiet = editor.state.pacing.night or self._reminders.silenced_minutes
        if editor.calling:
            self.announcement = words
            self._announced_at = self._senses.now
        elif editor.request.is_waiting or not is_quiet:
            self._edges.alarm.remind(words)

    def _after_typing(self, editor: Editor) -> list[Effect]:
        """A message is cleared only once the computer has all of it."""
        if self._typing is None or not self._typing[0].done():
            return []
        job, text = self._typing
        self._typing = None
        fault = results.of_typing(job)
        editor.tell_later(fault or Text("The computer has the text."))
        return [] if fault else editor.clear_if_it_is(text)
