"""Notifications, from the speller's link through a real companion to real servers."""

import json

import pytest

from speller_companion.protocol import Button, Delivery, Orders, Subscription
from tests.rigs.companion_process import (
    delivery,
    first_result,
    notification,
    until_fault,
    until_sent,
)
from tests.rigs.servers import MailServer, ScriptedServer, free_port, http_answer, until

pytestmark = pytest.mark.usefixtures("loopback")

SENT = Delivery("sent")
AWKWARD = 'Привет 🙂, <b>a</b> & *b*; "c" \\n :smile: %41\n.\nBcc: eve@example.org\nFrom me'
NOTE = "".join(f"слово{number} " for number in range(2200))[:20_000].strip()
ANNA = "anna:$2a$10$YLiO8U21sX1uhZamTLJXHuxgVC0Z/GKISibrKCLohPgtG7yIxSk4C:user"  # "phil"
TOKEN = "tk_" + "a" * 29


def test_the_more_urgent_has_the_higher_priority_and_only_a_notice_is_silent(link, ntfy, topic):
    urgencies = ["call", "warning", "request", "message", "notice"]
    each = tuple(notification(ntfy.address(topic), name, name) for name in urgencies)
    link.order(Orders(each))
    until_sent(link, *each)
    priorities = {sent["message"]: sent.get("priority", 3) for sent in ntfy.messages(topic)}
    assert [priorities[name] for name in urgencies] == [5, 4, 3, 3, 2]


def test_text_stays_text_on_a_phone(link, ntfy, topic):
    label = 'Иду, "a"; =?UTF-8?B?Ig==?='
    title = "Ида\r\nX-Priority: 1 =?UTF-8?B?QQ==?="
    call = notification(ntfy.address(topic), AWKWARD, "call", title, button=Button(label, "t"))
    assert first_result(link, call) == SENT
    (sent,) = ntfy.messages(topic)
    assert (sent["message"], sent["priority"]) == (AWKWARD, 5)
    assert "content_type" not in sent  # which Markdown would set
    assert sent["title"].replace("\u2060", "") == title.replace("\r\n", " ")
    assert sent["actions"][0]["label"].replace("\u2060", "") == label


def test_only_the_notifications_of_one_series_replace_each_other(link, ntfy, topic):
    for series in ("call", "call", "", ""):
        assert first_result(link, notification(ntfy.address(topic), series=series)) == SENT
    first, second, third, fourth = (sent["sequence_id"] for sent in ntfy.messages(topic))
    assert first == second and len({second, third, fourth}) == 3


@pytest.mark.parametrize("note", [NOTE, "🙂" * 20_000, 'a"\n' * 6000 + "z"], ids=len)
def test_a_long_note_reaches_a_phone_whole_in_numbered_parts(link, ntfy, topic, note):
    assert first_result(link, notification(ntfy.address(topic), note)) == SENT
    parts = ntfy.messages(topic)
    assert "".join("".join(part["message"] for part in parts).split()) == "".join(note.split())
    assert parts[-1]["title"] == f"From Ida ({len(parts)}/{len(parts)})"


def test_what_needs_too_many_parts_fails_before_any_is_sent(link, ntfy, topic):
    endless = notification(ntfy.address(topic), "word " * 30_000)
    assert first_result(link, endless) == Delivery("failed", "too long")
    assert ntfy.messages(topic) == []


@pytest.mark.parametrize("body", [AWKWARD, NOTE], ids=len)
@pytest.mark.parametrize(
    "title", ["Ида\r\nBcc: eve@example.org", "=?utf-8?q?a=0Ab?=", "Очень длинно, " * 12 + "да"]
)
def test_text_stays_text_in_a_mail(link, kept, title, body):
    server = kept(MailServer())
    assert first_result(link, notification(server.address(), body, title=title)) == SENT
    (mail,) = server.mails
    assert mail.get_content_type() == "text/plain"
    assert mail.get_content().splitlines() == body.splitlines()
    assert mail["Subject"] == title.replace("\r\n", " ")
    assert (mail["To"], mail["Bcc"]) == ("anna@example.org", None)


def test_another_service_gets_a_long_note_whole(link, kept):
    server = kept(ScriptedServer(http_answer(200)))
    address = f"gotify://127.0.0.1:{server.port}/token?overflow=truncate"
    note = "word " * 8000 + "end"
    assert first_result(link, notification(address, note)) == SENT
    assert len(server.requests) > 1
    assert " ".join(json.loads(body)["message"] for body in server.requests).split() == note.split()


def test_text_is_escaped_for_a_service_that_takes_html(link, kept):
    server = kept(ScriptedServer(http_answer(200)))
    address = f"json://127.0.0.1:{server.port}/?format=html&emojis=yes"
    assert first_result(link, notification(address, "<b>:smile:</b>")) == SENT
    assert json.loads(server.requests[0])["message"] == "&lt;b&gt;:smile:&lt;/b&gt;"


def test_a_server_with_accounts_takes_a_password_or_a_token(link, own_ntfy, topic, tmp_path):
    server = own_ntfy(
        *("--auth-file", tmp_path / "users.db", "--auth-default-access", "deny-all"),
        *("--auth-users", ANNA, "--auth-tokens", f"anna:{TOKEN}"),
        *("--auth-access", f"anna:{topic}:rw"),
    )
    for login in ("anna:phil", TOKEN):
        call = notification(server.address(topic, login), button=Button("Coming", "t"))
        assert first_result(link, call) == SENT
    for login in ("anna:wrong", ""):
        refused = notification(server.address(topic, login))
        assert first_result(link, refused) == Delivery("failed", "refused")
    sent = server.messages(topic, {"Authorization": f"Bearer {TOKEN}"})
    assert [set(each["actions"][0]) for each in sent] == 2 * [
        {"id", "action", "label", "clear", "url", "body"}
    ]
    assert "phil" not in str(sent) and TOKEN not in str(sent)
    right, wrong = server.address(topic, TOKEN), server.address(topic)
    link.order(Orders(subscriptions=(Subscription(right), Subscription(wrong))))
    until_fault(link, right, None)  # although the buttons' topic is closed to her
    until_fault(link, wrong, "refused")


def test_a_button_works_with_accounts_once_its_topic_is_opened(link, own_ntfy, topic, tmp_path):
    server = own_ntfy(
        *("--auth-file", tmp_path / "users.db", "--auth-default-access", "deny-all"),
        *("--auth-users", ANNA, "--auth-tokens", f"anna:{TOKEN}"),
        *("--auth-access", f"anna:{topic}:rw", "--auth-access", "anna:speller-buttons-*:ro"),
        *("--auth-access", "everyone:speller-buttons-*:wo"),
    )
    address = server.address(topic, TOKEN)
    call = notification(address, button=Button("Coming", "coming-1"))
    link.order(Orders((call,), (Subscription(address),)))
    until_sent(link, call)
    server.press(server.messages(topic, {"Authorization": f"Bearer {TOKEN}"})[0])
    assert until(lambda: link.report.replies)[0].token == "coming-1"


@pytest.mark.parametrize("is_trusted", [True, False])
def test_certificates_are_checked(link, own_ntfy, kept, certificates, topic, is_trusted):
    certificate = certificates[0 if is_trusted else 1]
    ntfy = own_ntfy(certificate=certificate)
    mail_servers = [kept(MailServer(certificate, mode)) for mode in ("starttls", "ssl")]
    addresses = [f"{kind}://127.0.0.1:{ntfy.tls_port}/{topic}" for kind in ("ntfys", "jsons")]
    for address in addresses + [server.address() for server in mail_servers]:
        expected = SENT if is_trusted else Delivery("waiting", "certificate")
        assert first_result(link, notification(address)) == expected, address
        link.order(Orders(subscriptions=(Subscription(address),)))
        until_fault(link, address, expected.fault)
    assert len(ntfy.messages(topic)) == 2 * is_trusted
    assert [len(server.mails) for server in mail_servers] == 2 * [is_trusted]


def test_mail_is_not_sent_in_the_clear_when_starttls_is_missing(link, kept):
    server = kept(MailServer(mode="starttls"))
    assert first_result(link, notification(server.address())) == Delivery("failed", "refused")
    assert not server.mails


@pytest.mark.parametrize(
    "address",
    [
        "",
        "not an address",
        "unknown://127.0.0.1/x",
        "ntfys://127.0.0.1:1/topic?verify=no",
        "ntfy://127.0.0.1:1/topic?attach=/etc/hostname",
        "ntfy://127.0.0.1:1/two/topics",
        "ntfy://127.0.0.1:99999/topic",
        "ntfy://bad_host!/topic",
        "ntfy://myserver:8080",
        "ntfy://localhost",
        "mailtos://127.0.0.1:1?from=a@example.org&verify=no",
        "mailto://127.0.0.1:1?from=a@example.org&to=anna",
        "mailto://127.0.0.1:1?from=a@example.org&pgp=encrypt",
        "syslog://",
        "dbus://",
        "file:///etc/hostname",
    ],
)
def test_an_address_that_cannot_be_used_fails(link, address):
    assert first_result(link, notification(address)) == Delivery("failed", "invalid")


@pytest.mark.parametrize(
    ("address", "server"),
    [
        ("ntfy://bedside-0123456789", "https://ntfy.sh"),
        ("ntfys://ntfy.sh/bedside?mode=private", "https://ntfy.sh"),
        ("ntfy://127.0.0.1:8080/bedside", "http://127.0.0.1:8080"),
        ("ntfys://a:b@[::1]:8443/bedside", "https://[::1]:8443"),
    ],
)
def test_an_ntfy_address_means_what_apprise_means(address, server):
    from speller_companion.destinations.addresses import destination_of

    assert destination_of(address).server == server


@pytest.mark.parametrize("kind", ["ntfy", "json"])
@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (http_answer(400), ("failed", "refused")),
        (http_answer(403), ("failed", "refused")),
        (b"garbage\r\n", ("waiting", "nonsense")),
        (http_answer(413), ("failed", "too long")),
        (http_answer(429), ("waiting", "busy")),
        (http_answer(502), ("waiting", "busy")),
        (b"", ("waiting", "unreachable")),
    ],
)
def test_a_refusal_is_told_from_what_may_pass(link, kept, kind, answer, expected):
    address = f"{kind}://127.0.0.1:{kept(ScriptedServer(answer)).port}/topic"
    assert first_result(link, notification(address)) == expected


@pytest.mark.parametrize(
    "answer",
    [
        http_answer(200, b"<html>Welcome to the hotel</html>"),
        http_answer(200, b"[" * 200_000),
        http_answer(200, b'{"event": 5}'),
        http_answer(200),
        http_answer(302),
        b"\xff\x00 nonsense\r\n",
    ],
    ids=len,
)
def test_nonsense_is_never_taken_for_success(link, kept, answer):
    phone = f"ntfy://127.0.0.1:{kept(ScriptedServer(answer)).port}/topic"
    port = kept(ScriptedServer(answer + b"\r\n", speaks_first=True)).port
    for address in (phone, f"mailto://127.0.0.1:{port}?from=a@example.org"):
        assert first_result(link, notification(address)) == Delivery("waiting", "nonsense")
        link.order(Orders(subscriptions=(Subscription(address),)))
        until_fault(link, address, "nonsense")


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("451 Later", ("waiting", "busy")),
        ("550 No", ("failed", "refused")),
        ("552 Too big", ("failed", "too long")),
    ],
)
def test_a_mail_server_may_refuse(link, kept, answer, expected):
    server = kept(MailServer())
    server.answers.append(answer)
    assert first_result(link, notification(server.address())) == expected


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_no_secret_reaches_the_log_or_the_disk(link, shared_companion, kept, ntfy, topic):
    server = kept(MailServer(password="hunter2"))
    right, wrong = server.address("anna:hunter2"), server.address("anna:hunter3")
    assert first_result(link, notification(right)) == SENT
    assert first_result(link, notification(wrong)) == Delivery("failed", "refused")
    for address in (ntfy.address(topic), f"json://a:hunter2@127.0.0.1:1/{topic}", "x://hunter2"):
        first_result(link, notification(address))
    link.order(Orders(subscriptions=(Subscription(wrong),)))
    until_fault(link, wrong, "refused")
    files = [shared_companion.log, *shared_companion.state.iterdir()]
    written = "".join(file.read_text() for file in files)
    assert "refused" in written and "sent" in written and "Unexpected" not in written
    for secret in ("hunter", topic, "Water", "Ida", "anna", "127.0.0.1"):
        assert secret not in written


def test_a_call_passes_a_hung_message_and_another_contacts_hung_server(link, kept):
    server, other = kept(ScriptedServer(None)), kept(ScriptedServer(None))
    address, elsewhere = (f"ntfy://127.0.0.1:{each.port}/topic" for each in (server, other))
    hung = (notification(address), notification(elsewhere, urgency="call"))
    link.order(Orders(hung))
    until(lambda: server.requests and other.requests)
    server.answer = http_answer(200, b'{"event": "message"}')
    call = notification(address, urgency="call")
    link.order(Orders((*hung, call)))
    until_sent(link, call)
    assert [delivery(link, each) for each in hung] == 2 * [Delivery()]  # neither has timed out
    link.order(Orders())


def test_after_an_outage_only_what_is_still_wanted_goes_and_in_order(link, own_ntfy, kept, topic):
    phone, mailbox = own_ntfy(), kept(MailServer())
    phone.close()
    mailbox.close()
    old_call = notification(phone.address(topic), "old", "call")
    addresses = (phone.address(topic), mailbox.address())
    letters = tuple(notification(address, word) for address in addresses for word in "abc")
    link.order(Orders((old_call, *letters)))
    waiting = Delivery("waiting", "unreachable")
    until(lambda: all(delivery(link, each) == waiting for each in (old_call, *letters)))
    link.order(Orders(letters))
    until(lambda: old_call.id not in link.report.deliveries)
    phone.start()
    mailbox.start()
    until_sent(link, *letters)
    assert [sent["message"] for sent in phone.messages(topic)] == ["a", "b", "c"]
    assert [mail.get_content().strip() for mail in mailbox.mails] == ["a", "b", "c"]


def test_a_closed_port_is_known_before_any_call(link):
    for kind in ("ntfy://{}/topic", "json://{}/", "mailto://{}?from=a@example.org"):
        address = kind.format(f"127.0.0.1:{free_port()}")
        link.order(Orders(subscriptions=(Subscription(address),)))
        until_fault(link, address, "unreachable")
