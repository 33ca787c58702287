"""`speller send`."""

import pytest

from tests.rigs.servers import MailServer, ScriptedServer, free_port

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
