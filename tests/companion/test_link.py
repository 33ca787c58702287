"""The speller's side, with a companion that is absent, dead, hung or talking nonsense."""

import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress

import pytest

from speller_companion import wire
from speller_companion.protocol import (
    Appliance,
    HomeAssistant,
    Network,
    Orders,
    Reply,
    Report,
    Subscription,
)
from speller_companion.wire import Answer, NumberedReport, Request
from speller_runtime.outside import companion_client, companion_link
from speller_runtime.outside.companion_link import CompanionLink
from tests.rigs.companion_process import first_result, notification
from tests.rigs.servers import until

pytestmark = pytest.mark.usefixtures("loopback")

WATCH = Orders(subscriptions=(Subscription("address", "", True),))
HOME = HomeAssistant("http://127.0.0.1:1", "token")


@pytest.fixture
def scripted(monkeypatch, kept, tmp_path):
    """A link, and a way to take the companion's end of its next connection."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(companion_link, "SERVICE_SOCKET", "socket")
    monkeypatch.setattr(companion_client, "_CLOSING_SECONDS", 0.0)
    listener = kept(socket.socket(socket.AF_UNIX))
    listener.bind("socket")
    listener.listen()
    listener.settimeout(20)

    def accept():
        connection = kept(listener.accept()[0])
        connection.settimeout(20)
        return connection, map(wire.decode, kept(connection.makefile("rb")))

    return kept(CompanionLink(tmp_path, is_service=True)), accept


def test_with_nothing_ordered_it_loads_and_starts_nothing(tmp_path):
    script = """if True:
        import pathlib, sys, threading
        from speller_runtime.outside.companion_link import CompanionLink, Orders
        link = CompanionLink(pathlib.Path("."), is_service=False)
        link.order(Orders())
        link.close()
        loaded = {"socket", "subprocess", "apprise", "speller_companion.wire"} & set(sys.modules)
        print(link.report, threading.active_count(), loaded)
    """
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed == "None 1 set()\n"


@pytest.mark.parametrize(
    "line",
    [
        b"\xff\xfe\n",
        b"[" * 100_000 + b"\n",
        b"x" * 1_100_000,
        b'["Unknown", []]\n',
        b'["NumberedReport", [1, [{"id": ["lost", null]}, {}, []]]]\n',
        b'["NumberedReport", [1, [{}, {"a": {}}, []]]]\n',
        b'["NumberedReport", [1, [{}, {}, [["a", "1", 5, "", 0]]]]]\n',
        b'["NumberedReport", [1, [{}, {}, [["a", "1", "", "", NaN]]]]]\n',
        b'["NumberedReport", [1, [{}, {}]]]\n',
    ],
    ids=range(9),
)
def test_after_nonsense_it_connects_again_and_repeats_the_orders(scripted, line):
    link, accept = scripted
    link.order(WATCH)
    with suppress(OSError):
        accept()[0].sendall(line)
    _, heard = accept()
    assert next(heard).orders == WATCH
    assert link.report is None


def test_the_companions_replies_are_cleaned_again(scripted):
    link, accept = scripted
    link.order(WATCH)
    replies = (
        Reply("address", "1", "\u202ea\nb", age_seconds=1e300),
        Reply("a stranger", "2", "Hello"),
    )
    accept()[0].sendall(wire.encode(NumberedReport(1, Report(replies=replies))))
    (reply,) = until(lambda: link.report).replies
    assert reply.text == "a b" and reply.age_seconds == 365 * 86400


def test_each_request_gets_its_own_answer(scripted):
    link, accept = scripted
    lamp, network = Appliance("light.bed", "Lamp", ("on", "off")), Network("Home", True)
    futures = [
        link.appliances(HOME),
        link.operate(HOME, "light.bed", "on"),
        link.networks("DE"),
        link.join("Home", "password"),
    ]
    connection, heard = accept()
    requests = (message for message in heard if isinstance(message, Request))
    for request in reversed([next(requests) for _ in futures]):
        fault = "refused" if request.password == "password" else None
        connection.sendall(wire.encode(Answer(request.number, fault, (lamp,), "done", (network,))))
    assert [future.result(20) for future in futures[:3]] == [(lamp,), "done", (network,)]
    assert futures[3].exception(20).fault == "refused"


def test_a_request_reaches_the_part_that_does_it(link):
    assert link.operate(HOME, "light.bed", "on").exception(20).fault == "unreachable"


def test_a_request_is_not_kept_for_a_later_companion(scripted):
    link, accept = scripted
    future = link.operate(HOME, "light.bed", "on")
    accept()[0].shutdown(socket.SHUT_RDWR)
    assert future.exception(20).fault == "no companion"
    _, heard = accept()
    assert not isinstance(next(heard), Request) and not isinstance(next(heard), Request)


def test_a_companion_that_reads_nothing_blocks_nothing(scripted, monkeypatch):
    monkeypatch.setattr(companion_client, "_SILENT_SECONDS", 0.5)
    link, accept = scripted
    link.order(WATCH)
    accept()[0].sendall(wire.encode(NumberedReport(1, Report())))
    until(lambda: link.report)
    for _ in range(20):
        link.order(Orders((notification("address", "x" * 500_000),)))
    assert link.networks("").exception(20).fault == "no companion"
    assert link.report is None


def test_without_the_service_a_request_fails(scripted, tmp_path):
    (tmp_path / "socket").unlink()
    assert scripted[0].networks("").exception(20).fault == "no companion"


def test_empty_orders_let_the_companion_go(scripted, monkeypatch):
    monkeypatch.setattr(companion_client, "_LINGER_SECONDS", 0.3)
    link, accept = scripted
    link.order(WATCH)
    _, heard = accept()
    assert next(heard).orders == WATCH
    link.order(Orders())
    assert [each.orders for each in heard if hasattr(each, "orders")] == [Orders()]
    until(lambda: "companion" not in [thread.name for thread in threading.enumerate()])


@pytest.mark.long
def test_on_a_laptop_a_hung_child_is_replaced(tmp_path, ntfy, topic, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )
    monkeypatch.setattr(companion_client, "_HUNG_SECONDS", 4.0)
    link = CompanionLink(tmp_path, is_service=False)
    assert first_result(link, notification(ntfy.address(topic))).state == "sent"
    children[-1].send_signal(signal.SIGSTOP)
    assert first_result(link, notification(ntfy.address(topic))).state == "sent"
    link.close()
    assert len(children) > 1
    until(lambda: all(child.returncode is not None for child in children))
    assert (tmp_path / "companion" / "journal").exists()
