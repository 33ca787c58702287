"""The keys of the pages that send a message, list the mailbox, and read one message or reply."""

from collections.abc import Sequence

from speller_models.wording import Text
from speller_runtime.paradigms.keys import page_key
from speller_runtime.paradigms.layout import GAP, Action, Key, Layout
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.note_pages import WORDS_A_PAGE
from speller_runtime.spelling.outside.mailbox import Mail, Mailbox
from speller_runtime.spelling.page_grids import STANDARD_KEYS
from speller_runtime.spelling.text_spans import passages_of

SENDING = "send"
MAILBOX = "mailbox"
MAIL = "mail"  # what can be done with the one that has just been read
DELETING_MAIL = "delete-mail"
# Translators: a key that leads to the people whom the patient can send their text to.
TO_SENDING = page_key(SENDING, Text("send"))
# Translators: a key that lists the messages that the patient has sent, and the replies.
TO_MAILBOX = page_key(MAILBOX, Text("mailbox"))
_DELETE = Key("confirm", Text("delete it"), Action.DELETE_MAIL, leads_to=MAILBOX)
_KEEP = page_key("keep", Text("keep it"), MAILBOX)
QUESTION_TO_DELETE = Layout(DELETING_MAIL, ((_DELETE, _KEEP), STANDARD_KEYS), heights=(2, 1))


def sending_keys(contacts: Sequence[str]) -> list[Key]:
    return [
        Key(f"contact{number}", Text("send to {name}", name=name), Action.SEND, name)
        for number, name in enumerate(contacts, start=1)
    ]


def listing_keys(mailbox: Mailbox) -> list[Key]:
    """The unread replies, and then the rest, the newest first. No label gives any text away."""
    rest = mailbox.in_state("waiting", "sent", "failed", "read")
    in_order = reversed([*rest, *mailbox.in_state("unread")])
    return [
        _to_read(f"mail{number}", _label_of(mail), mail, 0)
        for number, mail in enumerate(in_order, start=1)
    ]


def mail_keys(mail: Mail, page: int) -> list[Key]:
    """The keys that follow this page of a message or a reply."""
    has_more = page + 1 < len(pages_of(mail))
    again = Key("send-again", Text("send it again"), Action.SEND_AGAIN, mail.id, MAILBOX)
    return [
        _to_read("page-again", Text("show it again"), mail, page),
        _to_read("page-after", Text("next page"), mail, page + 1) if has_more else GAP,
        again if mail.state == "failed" else GAP,
        page_key(DELETING_MAIL, Text("delete message")),
        GAP,
        TO_MAILBOX,
    ]


def pages_of(mail: Mail) -> list[str]:
    passages = passages_of(mail.text, WORDS_A_PAGE)
    return [mail.text[words[0].start : words[-1].end_of_marks] for words in passages] or [mail.text]


def heading_of(mail: Mail, age: Age) -> Text:
    """Whose words these are, when they were written, and what has become of them."""
    name = mail.contact
    when = age.in_words()
    match mail.state:
        case "waiting":
            return Text("Waiting to go to {name}, written {when}", name=name, when=when)
        case "sent":
            return Text("Sent to {name}, written {when}", name=name, when=when)
        case "failed":
            return Text("Not sent to {name}, written {when}", name=name, when=when)
    return Text("{name} wrote {when}", name=name, when=when)


def _label_of(mail: Mail) -> Text:
    name = mail.contact
    return {
        "waiting": Text("to {name}: waiting", name=name),
        "sent": Text("to {name}: sent", name=name),
        "failed": Text("to {name}: failed", name=name),
        "unread": Text("from {name}: new", name=name),
        "read": Text("from {name}", name=name),
    }[mail.state]


def _to_read(name: str, label: Text, mail: Mail, page: int) -> Key:
    return Key(name, label, Action.READ_MAIL, f"{mail.id}:{page}", MAIL)
