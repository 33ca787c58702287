import pytest

from speller_runtime.paradigms.layout import Action
from speller_runtime.spelling import effects
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.news import News
from speller_runtime.spelling.outside.mailbox import MOST_WAITING, Mail, Mailbox
from speller_runtime.spelling.outside.outside_keys import OutsideOffer
from speller_runtime.text.languages import language_called
from tests.rigs.desk import Desk
from tests.rigs.outside_ward import ACTIONS, OFFER
from tests.rigs.tour import reachable

WAYS = ["matrix", "keypad-dense", "keyboard-18", "rsvp", "flip", "yes-no", "listening"]


def outward(desk):
    return [each for each in desk.effects if isinstance(each, effects.OutsideEffect)]


def with_mail(desk, *states, text="Back at six"):
    mail = (Mail(f"id{n}", "Anna", text, Timestamp(0), state) for n, state in enumerate(states))
    desk.editor.outside.show(Mailbox(tuple(mail)))
    return desk


def names_on_every_page(desk):
    return {key.name for page in reachable(desk.editor) for key in desk.editor.layout(page).keys}


@pytest.mark.parametrize("paradigm", WAYS)
def test_only_what_is_set_up_has_a_key(paradigm):
    leading = {"send", "mailbox", "room", "computer"}
    assert not leading & names_on_every_page(Desk(paradigm=paradigm))
    desk = Desk(paradigm=paradigm, outside=OutsideOffer(actions=ACTIONS))
    assert leading & names_on_every_page(desk) == {"room"}


@pytest.mark.parametrize("paradigm", WAYS)
def test_everything_can_be_done_in_every_way_of_spelling(paradigm):
    desk = with_mail(Desk("Hello", paradigm=paradigm, outside=OFFER), "unread")
    desk.finds("type-out contact2 room-pause8 press-ctrl press-c press-f12 mail1")
    assert outward(desk) == [
        effects.TypeOnComputer("Hello"),
        effects.Send("Dr Okafor", "Hello"),
        effects.Operate(ACTIONS[7]),
        effects.PressOnComputer("c", ("ctrl",)),
        effects.PressOnComputer("f12", ()),
        effects.MarkRead("id0"),
    ]
    for page in reachable(desk.editor):
        keys = desk.editor.layout(page).keys
        assert len({key.name for key in keys}) == len(keys)
        assert page == "silent" or any(key.action is Action.HELP for key in keys)


@pytest.mark.parametrize("code", ["en", "de", "fr", "ru"])
def test_the_large_keyboard_becomes_a_computers_with_the_same_cells(code):
    language = language_called(code)
    editor = Desk(outside=OFFER, language=language).editor
    keyboard = editor.layout("computer-keys")
    assert keyboard.cells == editor.layout("main").cells
    pressed = {key.argument for key in keyboard.keys}
    assert {*language.letters.lower(), "f1", "f12", "escape", "enter", "ctrl", "up"} <= pressed


def test_only_keys_that_let_a_text_leave_or_change_the_call_need_confirming():
    editor = with_mail(Desk("Hello", outside=OFFER), "failed").editor
    editor.press(editor.layout("mailbox").keys[0])
    pages = "send", "computer", "room", "mail", "computer-keys"
    keys = [key for page in pages for key in editor.layout(page).keys]
    confirmed = {key.name for key in keys if editor.needs_confirming(key)}
    assert confirmed == {"contact1", "contact2", "type-out", "send-again", "help"}


def test_a_message_that_is_sent_is_neither_spoken_nor_kept_as_said():
    desk = Desk("Hello", outside=OFFER)
    desk.finds("send")
    assert desk.editor.prompt == "Send to whom? “Hello”"
    desk.press("contact1")
    assert (desk.text, desk.said, desk.shown, desk.editor.message.history) == ("", [], [], ())


def test_a_note_is_sent_whole_and_stays_and_the_message_behind_it_does_not_leave():
    desk = Desk("private", outside=OFFER)
    desk.finds("new-note")
    desk.types("AB")
    desk.press("note send")
    assert desk.editor.prompt == "Send to whom? Note 1"
    desk.press("contact1")
    assert outward(desk) == [effects.Send("Anna", "Ab")]
    assert desk.text == "ab"


def test_what_was_just_said_can_be_sent_but_not_what_was_said_long_ago():
    desk = Desk("Hello", outside=OFFER)
    desk.finds("speak contact1")
    desk.wait(301)
    desk.finds("contact2")
    assert outward(desk) == [effects.Send("Anna", "Hello")]
    assert desk.editor.prompt == "Type a message first."


def test_hidden_typing_stays_hidden_while_it_is_sent():
    desk = Desk("Hello", outside=OFFER)
    desk.finds("hide send")
    assert desk.editor.prompt == "Send to whom? “•••••”"


def test_a_full_outbox_refuses_and_keeps_the_text():
    desk = with_mail(Desk("Hello", outside=OFFER), *["waiting"] * MOST_WAITING)
    desk.finds("contact1")
    assert (outward(desk), desk.text) == ([], "Hello")
    assert desk.editor.prompt.startswith("Too many")


def test_a_reply_is_read_only_when_opened_and_never_becomes_the_patients_words():
    text = "I cannot breathe. " * 16
    desk = with_mail(Desk(outside=OFFER), "unread", "sent", text=text)
    assert desk.labels("mailbox")[:2] == ["from Anna: new", "to Anna: sent"]
    desk.finds("mail1")
    first = desk.editor.pending_page
    desk.press("page-after")
    pages = first, desk.editor.pending_page
    assert (desk.editor.prompt, desk.editor.outside.author) == ("Anna wrote some time ago", "Anna")
    assert sum(page.count("breathe") for page in pages) == 16
    assert (desk.text, desk.said, desk.shown, desk.editor.calling) == ("", [], [], False)


@pytest.mark.parametrize("state", ["unread", "failed"])
def test_the_draft_is_not_shown_where_it_would_pass_for_a_mails_text(state):
    desk = with_mail(Desk("Hello", outside=OFFER), state)
    shown = []
    for key in ("mail1", "delete-mail", "keep"):
        desk.finds(key)
        shown.append(desk.editor.line.before)
    assert shown == ["", "", "Hello"]


def test_a_modifier_is_let_go_by_a_second_selection_or_by_leaving():
    desk = Desk(outside=OFFER)
    desk.finds("press-ctrl")
    assert desk.editor.prompt == "Ctrl + …"
    desk.finds("press-ctrl press-a press-alt back press-b press-gui press-gui")
    assert [(each.key, each.modifiers) for each in outward(desk)] == [
        ("a", ()),
        ("b", ()),
        ("gui", ()),
    ]


def test_a_call_takes_the_patient_back_to_the_spellers_own_letters():
    desk = Desk(outside=OFFER)
    desk.finds("press-a")
    desk.editor.call()
    assert desk.editor.page == "main"


@pytest.mark.parametrize("key", ["send", "clear", "rest", "press-ctrl"])
def test_news_never_takes_the_place_of_a_question(key):
    desk = Desk("Hello", outside=OFFER)
    desk.finds(key)
    question = desk.editor.prompt
    desk.editor.news.add(News("Sent to Anna.", "id0"))
    desk.editor.show_news()
    assert desk.editor.prompt == question
    desk.editor.go_to("main")
    desk.editor.show_news()
    assert desk.editor.prompt == "Sent to Anna."


def test_the_mailbox_drops_only_the_oldest_of_what_is_done_with():
    mailbox = Mailbox()
    for number, state in enumerate(["waiting", "failed", "unread", *["sent"] * 40]):
        mailbox = mailbox.adding(Mail(str(number), "Anna", "Hello", Timestamp(0), state))
    assert [int(each.id) for each in mailbox.mail] == [0, 1, 2, *range(13, 43)]


def test_what_was_said_before_another_text_was_sent_is_not_sent_in_its_place():
    desk = Desk("Private", outside=OFFER)
    desk.finds("speak")
    desk.types("HI")
    desk.finds("contact1 contact2")
    assert outward(desk) == [effects.Send("Anna", "Hi")]


def test_urgent_words_that_are_sent_offer_a_call_without_being_shown():
    desk = Desk("I cannot breathe", outside=OFFER)
    desk.finds("contact1")
    assert desk.editor.prompt == "Call for help?"
    desk.press("help")
    assert desk.shown == [("call", "I need help")]


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp", "listening"])
def test_no_page_of_the_mailbox_goes_while_the_patient_is_choosing_on_it(paradigm):
    desk = with_mail(Desk(paradigm=paradigm, outside=OFFER), *["read"] * 12)
    desk.finds("mailbox")
    keys = desk.editor.layout().keys
    with_mail(desk)
    assert desk.editor.layout().keys == keys
    assert "mailbox+" in reachable(desk.editor)
    desk.finds("mail12 back")
    with_mail(desk)
    assert "mailbox+" not in reachable(desk.editor)


def test_news_is_shown_in_turn_and_only_a_passing_result_is_ever_dropped():
    desk = Desk(outside=OFFER)
    for news in ("failed", "a", 1e9), ("done", "b", 120), ("old", "c", 1e9), ("new", "c", 1e9):
        desk.editor.news.add(News(*news))
    desk.editor.news.add(News("last", "d"))
    desk.wait(121)
    told = [desk.editor.prompt for _ in range(3) if desk.editor.show_news()]
    assert told == ["failed new", "last"]
