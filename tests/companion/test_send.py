"""`speller send`."""

import pytest

from speller_runtime.cli import main
from tests.rigs.servers import MailServer, ScriptedServer, free_port, http_answer, http_redirect

pytestmark = pytest.mark.usefixtures("loopback")


@pytest.fixture
def anna_at(tmp_path):
    def write(address, more=""):
        (tmp_path / "data").mkdir(exist_ok=True)
        text = f'[[contact]]\nname = "Anna"\naddress = "{address}"\n{more}'
        (tmp_path / "data" / "outside.toml").write_text(text)

    return write


def test_it_reaches_a_phone(speller, anna_at, ntfy, topic):
    anna_at(ntfy.address(topic))
    result = speller.json("send", "--to", "anna", "Привет, Anna")
    assert result == {"to": "Anna", "sent": True, "fault": None}
    assert [sent["message"] for sent in ntfy.messages(topic)] == ["Привет, Anna"]


@pytest.mark.long
def test_the_same_mail_can_be_sent_twice(speller, anna_at, kept):
    server = kept(MailServer())
    anna_at(server.address())
    for _ in range(2):
        assert "took the message" in speller.text("send", "--to", "Anna", "Hello")
    assert len({mail["Message-ID"] for mail in server.mails}) == 2


def test_it_fails_when_no_server_took_it(speller, anna_at):
    anna_at(f"ntfy://anna:hunter2@127.0.0.1:{free_port()}/topic")
    assert speller.json("send", "--to", "Anna", "Hello", status=1)["fault"] == "unreachable"
    assert "cannot be reached" in speller.notices and "hunter2" not in speller.notices


@pytest.mark.long
def test_it_gives_up_on_a_hung_server(speller, anna_at, kept):
    anna_at(f"ntfy://127.0.0.1:{kept(ScriptedServer(None)).port}/topic")
    assert speller.json("send", "--to", "Anna", "Hello", status=1)["sent"] is False
    assert "may still deliver" in speller.notices and "was not sent" not in speller.notices


@pytest.mark.parametrize(
    ("kind", "answer", "words"),
    [
        ("ntfy", http_answer(400), "A port that expects HTTPS needs ntfys://"),
        ("ntfy", http_redirect(308), "redirects to HTTPS needs ntfys://"),
        ("jsons", http_answer(400), "a port without HTTPS needs"),
    ],
    ids=["400", "308", "no TLS"],
)
def test_it_names_the_usual_cause(speller, anna_at, kept, kind, answer, words):
    server = kept(ScriptedServer(answer, speaks_first=kind == "jsons"))
    anna_at(f"{kind}://127.0.0.1:{server.port}/topic")
    speller.json("send", "--to", "Anna", "Hello", status=1)
    assert words in speller.notices and "at its start" not in speller.notices


def test_a_text_may_begin_with_a_dash(speller, anna_at, ntfy, topic, tmp_path):
    anna_at(ntfy.address(topic))
    assert "after --" in speller.refusal("send", "--to", "Anna", "-help")
    assert main(["send", "--data", str(tmp_path / "data"), "--to", "Anna", "--", "-help"]) == 0
    assert [sent["message"] for sent in ntfy.messages(topic)] == ["-help"]


def test_on_a_device_it_says_what_it_has_not_tried(speller, anna_at, ntfy, topic, monkeypatch):
    monkeypatch.setattr("speller_runtime.commands.send.is_installed", lambda: True)
    anna_at(ntfy.address(topic))
    speller.text("send", "--to", "Anna", "Hello")
    assert "only at its start" in speller.notices


def test_bad_input_is_explained_without_a_secret(speller, anna_at):
    assert "outside.toml does not exist" in speller.refusal("send", "--to", "Anna", "Hello")
    anna_at("ntfy://127.0.0.1:1/topic", 'patient = "Somebody else"')
    assert "no contact for this patient" in speller.refusal("send", "--to", "Anna", "Hello")
    anna_at("pigeon://anna:hunter2@127.0.0.1:1/topic")
    assert "Did you mean Anna?" in speller.refusal("send", "--to", "Ana", "Hello")
    assert "Give a text" in speller.refusal("send", "--to", "Anna", " ")
    assert "UTF-8" in speller.refusal("send", "--to", "Anna", "caf\udce9")
    assert "address of Anna cannot be used" in speller.refusal("send", "--to", "Anna", "Hello")
    assert "hunter2" not in speller.notices
