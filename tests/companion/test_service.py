"""The companion through kills, freezes and a failing disk."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from speller_companion import journal, wire
from speller_companion.journal import Journal
from speller_companion.protocol import Delivery, HomeAssistant, Orders
from speller_companion.wire import Answer, NumberedOrders, NumberedReport, Request
from tests.rigs.companion_process import first_result, notification, until_sent
from tests.rigs.servers import MailServer, ScriptedServer, until

pytestmark = pytest.mark.usefixtures("loopback")

SOON = {"service._STOPPED_SECONDS": 3.0}


@contextmanager
def bare_speller(path, *messages):
    """A connection that says these things and no more. Yields what it hears."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(20)
        until(lambda: connection.connect_ex(str(path)) == 0)
        connection.sendall(b"".join(map(wire.encode, messages)))
        with connection.makefile("rb") as lines:
            yield map(wire.decode, lines)


def test_a_kill_repeats_nothing_and_a_mail_in_doubt_keeps_its_id(own_companion, kept, ntfy, topic):
    companion, mailbox = own_companion(), kept(MailServer())
    link = kept(companion.link())
    certain = (notification(ntfy.address(topic)), notification(mailbox.address(), "certain"))
    link.order(Orders(certain))
    until_sent(link, *certain)
    mailbox.on_mail = companion.kill
    in_doubt = notification(mailbox.address(), "in doubt")
    link.order(Orders((*certain, in_doubt)))
    until(lambda: companion.process.returncode)
    mailbox.on_mail = lambda: None
    companion.start()
    until_sent(link, *certain, in_doubt)
    assert len(ntfy.messages(topic)) == 1
    first, second, again = (mail["Message-ID"] for mail in mailbox.mails)
    assert first != second == again


@pytest.mark.long
@pytest.mark.parametrize("urgency", ["call", "message"])
def test_what_a_hung_server_takes_late_is_not_sent_again(
    own_companion, own_ntfy, kept, topic, urgency
):
    server = own_ntfy()
    link = kept(own_companion({"destinations.base.ANSWER_SECONDS": 1}).link())
    server.freeze()
    wanted = notification(server.address(topic), urgency=urgency)
    assert first_result(link, wanted) == Delivery("waiting", "unreachable")
    server.thaw()
    until_sent(link, wanted)
    assert len(server.messages(topic)) == 1


@pytest.mark.long
def test_a_hung_mail_server_is_given_up_on(own_companion, kept):
    link = kept(own_companion({"destinations.base.ANSWER_SECONDS": 0.5}).link())
    port = kept(ScriptedServer(None, speaks_first=True)).port
    mail = notification(f"mailto://127.0.0.1:{port}?from=a@example.org")
    assert first_result(link, mail) == Delivery("waiting", "unreachable")


@pytest.mark.long
def test_a_call_gets_the_next_request_that_a_rationing_server_allows(link, own_ntfy, topic):
    ration = ("--visitor-request-limit-burst", "2", "--visitor-request-limit-replenish", "2s")
    address = own_ntfy(*ration, is_rationed=True).address(topic)
    letters = tuple(notification(address) for _ in range(10))
    link.order(Orders(letters))
    until(lambda: link.report and Delivery("waiting", "busy") in link.report.deliveries.values())
    call = notification(address, urgency="call")
    link.order(Orders((*letters, call)))
    until_sent(link, call)
    assert link.report.deliveries[letters[-1].id].state == "waiting"


def test_a_call_goes_although_nothing_can_be_written(own_companion, kept, ntfy, topic, tmp_path):
    (tmp_path / "state").write_text("a file where the folder should be")
    link = kept(own_companion().link())
    assert first_result(link, notification(ntfy.address(topic), urgency="call")).state == "sent"


def test_what_lay_in_the_buffer_for_an_hour_is_not_done(own_companion, kept, ntfy, topic):
    companion = own_companion()  # one that has had newer orders would just hang up
    link = kept(companion.link())
    home = kept(ScriptedServer(None))
    then = time.perf_counter() - 3600
    old_call = notification(ntfy.address(topic), "old", "call")
    where = HomeAssistant(f"http://127.0.0.1:{home.port}", "token")
    light = Request("operate", 2, then, where, "light.bed", "on")
    orders = NumberedOrders(1, then, Orders((old_call,)))
    with bare_speller(companion.socket, orders, light) as heard:
        assert next(each for each in heard if isinstance(each, Answer)) == Answer(2, "busy")
        time.sleep(0.3)
    first_result(link, notification(ntfy.address(topic), "new", "call"))
    assert [sent["message"] for sent in ntfy.messages(topic)] == ["new"]
    assert not home.requests


@pytest.mark.long
def test_phones_are_told_once_of_a_stop_and_then_the_companion_leaves(own_companion, ntfy, topic):
    companion = own_companion(SOON | {"__main__._IDLE_SECONDS": 1.0})
    orders = Orders(if_speller_stops=(notification(ntfy.address(topic), "stopped", "warning"),))
    with bare_speller(companion.socket, NumberedOrders(1, time.perf_counter(), orders)) as heard:
        next(heard)
    assert ntfy.messages(topic) == []
    assert companion.process.wait(20) == 0
    assert [sent["message"] for sent in ntfy.messages(topic)] == ["stopped"]


@pytest.mark.long
def test_no_stop_is_told_after_a_freeze_or_a_proper_shutdown(own_companion, ntfy, topic):
    companion = own_companion(SOON | {"__main__._IDLE_SECONDS": 1.0})
    link, address = companion.link(), ntfy.address(topic)
    orders = Orders(if_speller_stops=(notification(address, "stopped", "warning"),))
    with bare_speller(companion.socket, NumberedOrders(1, time.perf_counter(), orders)) as heard:
        next(message for message in heard if isinstance(message, NumberedReport))
        companion.freeze()
        time.sleep(4)
        companion.thaw()
        time.sleep(1.5)
    link.order(orders)
    time.sleep(4)  # with nothing but heartbeats
    link.order(Orders((notification(address, "switched off", "notice"),)))
    link.close()
    assert [sent["message"] for sent in ntfy.messages(topic)] == ["switched off"]
    assert companion.process.wait(20) == 0
    assert len(ntfy.messages(topic)) == 1


@pytest.mark.long
def test_on_a_laptop_a_restarted_speller_is_not_called_stopped(own_companion, ntfy, topic):
    companion = own_companion(SOON | {"__main__._IDLE_SECONDS": 1.0})
    orders = Orders(if_speller_stops=(notification(ntfy.address(topic), "stopped", "warning"),))
    with bare_speller(companion.socket, NumberedOrders(1, time.perf_counter(), orders)) as heard:
        next(heard)
    successor = [sys.executable, "-m", "speller_companion", "--stdio", "--state", companion.state]
    subprocess.run(successor, input=b"", capture_output=True, check=True, timeout=20)
    assert companion.process.wait(20) == 0
    assert ntfy.messages(topic) == []


def test_phones_are_told_once_of_a_speller_that_keeps_restarting(own_companion, ntfy, topic):
    companion = own_companion({})
    address = ntfy.address(topic)
    for run in range(6):
        started = notification(address, f"run {run}", "notice")
        orders = Orders((started,), if_speller_stops=(notification(address, "stopped", "warning"),))
        with bare_speller(companion.socket, NumberedOrders(1, time.perf_counter(), orders)):
            until(lambda body=started.body: body in str(ntfy.messages(topic)))
        texts = [sent["message"] for sent in ntfy.messages(topic)]
        assert run >= 3 or "stopped" not in texts
    assert texts.count("stopped") == 1


def test_a_malformed_line_ends_only_its_own_connection(shared_companion, link, ntfy, topic):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(20)
        connection.connect(str(shared_companion.socket))
        connection.sendall(b'["NumberedOrders", [1, 0, "secret"]]\n')
        until(lambda: not connection.recv(4096))
    assert first_result(link, notification(ntfy.address(topic))).state == "sent"
    assert "secret" not in shared_companion.log.read_text()


def test_it_listens_where_it_is_told_and_feeds_the_watchdog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = [sys.executable, "-m", "speller_companion", "--socket", "socket", "--state", "state"]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(20)
        with subprocess.Popen(command, env=os.environ | {"NOTIFY_SOCKET": "notify"}) as process:
            try:
                assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
                with bare_speller("socket", NumberedOrders(7, 0.0, Orders())) as heard:
                    assert any(getattr(message, "number", None) == 7 for message in heard)
            finally:
                process.kill()


def test_a_traceback_quotes_nothing():
    script = "from speller_companion.log import *; silence_libraries(); {}['hunter' + '2']"
    logged = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "KeyError" in logged and "hunter" not in logged


def test_the_journal_survives_half_a_line_and_stays_small(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "_MOST_ENTRIES", 3)
    (tmp_path / "journal").write_bytes(b"\x00\xff\n" + journal.digest("cut").encode() + b" se")
    first = Journal(tmp_path)
    assert first.get("cut") == ""
    for key in "abcdefghij":
        first.set(key, "sent", patience=20)
        assert Journal(tmp_path).get(key) == "sent"
    assert [Journal(tmp_path).get(key) for key in "ghij"] == ["", "sent", "sent", "sent"]
    assert len((tmp_path / "journal").read_text().splitlines()) <= 7
