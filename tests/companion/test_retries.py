"""What is tried again, what is not, and that nobody gets a second copy by it."""

import json
from collections import Counter

import pytest

from speller_companion.protocol import Delivery, Orders
from tests.rigs.companion_process import delivery, first_result, notification, until_sent
from tests.rigs.servers import MailServer, ScriptedServer, http_answer, http_redirect, until

pytestmark = pytest.mark.usefixtures("loopback")

SENT = Delivery("sent")
TAKEN = http_answer(200, b'{"event": "message"}')
SIGNAL = "signal://127.0.0.1:{}/+15550000000/+15550000001/+15550000002"


@pytest.mark.parametrize("kind", ["json", "form"])
@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_is_followed_only_with_the_text(link, kept, kind, status):
    answers = iter([http_redirect(status), http_answer(200)])
    server = kept(ScriptedServer(lambda _: next(answers)))
    result = first_result(link, notification(f"{kind}://127.0.0.1:{server.port}/hook"))
    assert result == (SENT if status > 303 else Delivery("failed", "nonsense"))
    assert [b"Water" in body for body in server.requests] == [True] * (2 if status > 303 else 1)


def recipient(body):
    return json.loads(body)["recipients"][0][-1]


def test_one_refused_recipient_fails_a_message_which_the_other_gets_once(link, kept):
    server = kept(ScriptedServer(lambda body: http_answer(400 if recipient(body) == "1" else 201)))
    result = first_result(link, notification(SIGNAL.format(server.port)))
    assert result == Delivery("failed", "refused")
    assert list(map(recipient, server.requests)) == ["1", "2"]


def test_only_the_recipient_who_lacks_it_is_tried_again(link, kept):
    statuses = iter([503, 201, 201])
    server = kept(ScriptedServer(lambda _: http_answer(next(statuses))))
    message = notification(SIGNAL.format(server.port))
    assert first_result(link, message) == Delivery("waiting", "busy")
    link.order(Orders())
    until(lambda: not link.report.deliveries)
    link.order(Orders((message,)))  # a withdrawal ends the pause
    until_sent(link, message)
    assert Counter(map(recipient, server.requests)) == {"1": 2, "2": 1}


def test_a_call_is_not_repeated_to_a_service_that_may_have_taken_it(link, kept):
    server = kept(ScriptedServer(http_answer(202)))  # Signal's plugin expects 200 or 201
    call = notification(SIGNAL.format(server.port), urgency="call")
    assert first_result(link, call) == Delivery("failed", "refused")


@pytest.mark.parametrize("kind", ["ntfy", "gotify"])
def test_an_interrupted_note_goes_on_under_its_newest_title(link, kept, kind):
    taken = []
    is_down = True

    def answer(body):
        if not body:
            return http_answer(200)  # ntfy's cache is empty
        if is_down and taken:
            return b""
        taken.append(json.loads(body))
        return TAKEN

    words = [f"w{number}" for number in range(7000)]
    address = f"{kind}://127.0.0.1:{kept(ScriptedServer(answer)).port}/topic"
    note = notification(address, " ".join(words))
    assert first_result(link, note) == Delivery("waiting", "unreachable")
    marker = notification("", urgency="notice")
    link.order(Orders((note._replace(title="From Ida, written 5 min ago"), marker)))
    until(lambda: marker.id in link.report.deliveries)
    is_down = False
    until_sent(link, note)
    assert " ".join(part["message"] for part in taken).split() == words
    assert "5 min ago" in taken[-1]["title"] and "5 min ago" not in taken[0]["title"]


def test_a_new_title_does_not_end_the_pause(link, kept):
    server = kept(ScriptedServer(http_answer(429)))
    message = notification(f"ntfy://127.0.0.1:{server.port}/topic")
    assert first_result(link, message) == Delivery("waiting", "busy")
    marker = notification(f"ntfy://127.0.0.1:{kept(ScriptedServer(TAKEN)).port}/topic")
    link.order(Orders((message._replace(title="Later"), marker)))
    until_sent(link, marker)
    assert (delivery(link, message), len(server.requests)) == (Delivery("waiting", "busy"), 1)


@pytest.mark.long
def test_a_call_or_a_warning_that_is_refused_is_tried_again(link, kept):
    servers = [kept(ScriptedServer(http_answer(status))) for status in (400, 401, 403)]
    urgent = tuple(
        notification(f"{kind}://127.0.0.1:{server.port}/topic", urgency=urgency)
        for server in servers
        for kind, urgency in (("ntfy", "call"), ("json", "call"), ("ntfy", "warning"))
    )
    link.order(Orders(urgent))
    until(lambda: all(delivery(link, each) == Delivery("waiting", "refused") for each in urgent))
    for server in servers:
        server.answer = TAKEN
    until_sent(link, *urgent)


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_wrong_mail_password_is_not_tried_again_even_for_a_call(link, kept):
    call = notification(kept(MailServer(password="right")).address("bed:wrong"), urgency="call")
    assert first_result(link, call) == Delivery("failed", "refused")


@pytest.mark.parametrize(
    ("more", "answer", "expected", "n_mails"),
    [
        ("&cc=bo@example.org", "550 No", SENT, 1),
        (",bo@example.org", "550 No", Delivery("failed", "refused"), 1),
        (",bo@example.org", "451 Later", Delivery("waiting", "busy"), 0),
    ],
)
def test_a_refused_recipient_keeps_no_mail_from_the_rest(
    link, kept, more, answer, expected, n_mails
):
    server = kept(MailServer())
    server.refusals["bo@example.org"] = answer
    assert first_result(link, notification(server.address() + more)) == expected
    assert server.recipients == n_mails * [["anna@example.org"]]
