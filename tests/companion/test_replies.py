"""What comes back from a phone."""

import time

import pytest

from speller_companion.destinations.ntfy import Event
from speller_companion.protocol import Button, Orders, Subscription
from speller_companion.replies import Position, Replies
from speller_companion.texts import plain_reply
from tests.rigs.companion_process import notification, until_fault, until_sent
from tests.rigs.servers import until

pytestmark = pytest.mark.usefixtures("loopback")


def subscribe(link, address, *notifications, since="", takes_text=True):
    link.order(Orders(notifications, (Subscription(address, since, takes_text),)))
    until_fault(link, address, None)
    until_sent(link, *notifications)


def said_until(link, last):
    """The texts and tokens, once `last` is among them."""

    def said():
        return [reply.text or reply.token for reply in link.report.replies] if link.report else []

    until(lambda: last in said())
    return said()


def call_with_button(address):
    return notification(address, urgency="call", button=Button("I am coming", "coming-1"))


def test_a_button_and_a_typed_text_come_back_but_no_spellers_notification(link, ntfy, topic):
    subscribe(link, ntfy.address(topic), call_with_button(ntfy.address(topic)))
    ntfy.press(ntfy.messages(topic)[0])
    said_until(link, "coming-1")
    assert len(ntfy.messages(topic)) == 1  # so the phones did not ring again
    ntfy.type(topic, "Another bed calls", {"Tags": "speller-0123456789ab"})
    ntfy.type(topic, "A picture", {"Attach": "http://127.0.0.1:1/cat.png"})
    ntfy.type(topic, "A huge title", {"Title": "x" * 200_000})
    ntfy.type(topic, "Буду в шесть")
    assert said_until(link, "Буду в шесть") == ["coming-1", "Буду в шесть"]
    assert [bool(reply.token) for reply in link.report.replies] == [True, False]


@pytest.mark.parametrize(("takes_text", "n_texts"), [(True, 10), (False, 0)])
def test_a_button_gets_through_a_flood_of_text(link, ntfy, topic, takes_text, n_texts):
    address = ntfy.address(topic)
    subscribe(link, address, call_with_button(address), takes_text=takes_text)
    for number in range(80):
        ntfy.type(topic, f"spam {number}")
    ntfy.press(ntfy.messages(topic)[0])
    assert len(said_until(link, "coming-1")) == n_texts + 1


def test_a_reply_that_is_dealt_with_is_gone_at_once_and_after_a_restart(
    own_companion, kept, ntfy, topic
):
    companion, address = own_companion(), ntfy.address(topic)
    link = kept(companion.link())
    subscribe(link, address)
    for word in ("one", "two"):
        ntfy.type(topic, word)
        said_until(link, word)
    link.order(Orders(subscriptions=(Subscription(address, link.report.replies[0].id, True),)))
    assert [reply.text for reply in link.report.replies] == ["two"]
    companion.kill()
    ntfy.type(topic, "three")
    companion.start()
    assert said_until(link, "three") == ["two", "three"]


@pytest.mark.long
def test_a_new_topics_past_is_ignored_but_not_what_comes_while_the_device_is_off(
    own_companion, kept, ntfy, topic
):
    ntfy.type(topic, "before pairing")
    time.sleep(2.1)  # ntfy counts in whole seconds
    companion = own_companion()
    link = kept(companion.link())
    subscribe(link, ntfy.address(topic))
    until(lambda: (companion.state / "journal").exists() and link.report)
    time.sleep(0.2)
    companion.kill()
    ntfy.type(topic, "meanwhile")
    time.sleep(2.1)
    companion.start()
    assert said_until(link, "meanwhile") == ["meanwhile"]


@pytest.mark.long
def test_a_server_that_dies_or_hangs_is_reported_and_its_replies_resume(
    own_companion, own_ntfy, kept, topic
):
    waits = {"destinations.ntfy._SILENT_SECONDS": 1.5, "destinations.base.ANSWER_SECONDS": 1}
    server, link = own_ntfy(), kept(own_companion(waits).link())
    address = server.address(topic)
    subscribe(link, address)
    for stop, start in ((server.close, server.start), (server.freeze, server.thaw)):
        stop()
        until_fault(link, address, "unreachable")
        start()
        server.type(topic, start.__name__)
        said_until(link, start.__name__)
    assert said_until(link, "thaw") == ["start", "thaw"]


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        ("a\r\n\tb\u2028c", "a b c"),
        ("\u202eevil\u2066\u200b\x00\x1b\ud800", "evil"),
        ("e\u0301 <b>🙂</b>", "é <b>🙂</b>"),
        ("x" * 300, "x" * 300),
        ("x" * 301, "x" * 299 + "…"),
    ],
    ids=range(5),
)
def test_a_reply_is_one_plain_line(sent, shown):
    assert plain_reply(sent) == shown


def test_a_days_replies_all_arrive_after_a_day_offline():
    replies = Replies("address", True, Position(0))
    for hour in range(24):
        replies.add(Event(f"id{hour}", 3600 * hour, "Hello"))
    assert len(replies.waiting) == 24


def test_a_server_that_lies_about_the_time_cannot_flood_the_patient():
    replies, n_texts = Replies("address", True, Position(0)), 0
    for number in range(500):
        replies.add(Event(f"id{number}", 3600 * number, "Spam"))
        for reply in replies.waiting:
            n_texts += 1
            replies.forget_through(reply.id)
    assert n_texts == 60


def test_of_a_flood_of_tokens_the_latest_are_kept():
    replies = Replies("address", True, Position(0))
    for number in range(500):
        replies.add(Event(f"id{number}", 5, token=f"t{number}"))
    assert [reply.token for reply in replies.waiting] == [f"t{n}" for n in range(480, 500)]
    assert len(replies.waiting[-1].id) < 300


def test_a_replys_age_is_by_the_servers_clock_alone():
    replies = Replies("address", True, Position(0))
    replies.add(Event("open", 10_000, is_clock=True))
    replies.add(Event("old", 2800, "Two hours ago"))
    replies.add(Event("keepalive", 20_000, is_clock=True))
    replies.add(Event("new", 20_000, token="coming"))
    assert [round(reply.age_seconds / 3600) for reply in replies.waiting] == [2, 0]


def test_a_reply_from_before_the_subscription_has_an_age(link, ntfy, topic):
    ntfy.type(topic, "Earlier")
    time.sleep(1.1)  # ntfy's clock counts whole seconds
    subscribe(link, ntfy.address(topic), since="1000")
    assert until(lambda: link.report.replies)[0].age_seconds >= 1
