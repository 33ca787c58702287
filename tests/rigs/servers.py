"""Real servers for the companion to reach, and servers that misbehave. All need `loopback`."""

import http.client
import json
import os
import shutil
import signal
import socket
import ssl
import subprocess
import threading
import time
from contextlib import closing, suppress
from email import message_from_bytes, policy

from tests.rigs.loopback import require_only_loopback

NO_NTFY = "ntfy's server is not installed: put conda-forge's on the PATH, or set SPELLER_NTFY"


def ntfy_program():
    return shutil.which(os.environ.get("SPELLER_NTFY", "ntfy"))


def until(condition, seconds=20):
    """Wait for something, and return it. The limit only keeps a failing test from hanging."""
    deadline = time.perf_counter() + seconds
    while not (result := condition()):
        assert time.perf_counter() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def free_port():
    require_only_loopback()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def make_certificate(folder, name):
    """A self-signed certificate for 127.0.0.1, and its key. $SSL_CERT_FILE makes it trusted."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    command += ["-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key


class NtfyServer:
    """ntfy's own server, with its cache on disk. It rations requests only if `is_rationed`."""

    def __init__(self, folder, *options, certificate=None, is_rationed=False):
        self.port = free_port()
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "server.yml").touch()
        self._command = [ntfy_program(), "serve", "--config", folder / "server.yml", *options]
        self._command += ["--listen-http", f"127.0.0.1:{self.port}", "-C", folder / "cache.db"]
        self._command += ["--cache-startup-queries", "pragma synchronous = off;"]
        if not is_rationed:
            self._command += ["--visitor-request-limit-exempt-hosts", "127.0.0.1"]
            self._command += ["--visitor-subscription-limit", "1000"]
        self._ports = [self.port]
        if certificate:
            self.tls_port = free_port()
            self._ports.append(self.tls_port)
            self._command += ["-L", f"127.0.0.1:{self.tls_port}"]
            self._command += ["--cert-file", certificate[0], "--key-file", certificate[1]]
        self.start()

    def start(self):
        require_only_loopback()
        self._process = subprocess.Popen(self._command, stderr=subprocess.DEVNULL)
        until(lambda: all(map(is_listening, self._ports)))

    def close(self):
        self._process.kill()
        self._process.wait()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)

    def address(self, topic, login=""):
        return f"ntfy://{login}{'@' * bool(login)}127.0.0.1:{self.port}/{topic}"

    def request(self, method, path, body="", headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=20)) as connection:
            connection.request(method, path, body.encode(), headers or {})
            response = connection.getresponse()
            assert response.status == 200, response.read()
            return [json.loads(line) for line in response]

    def messages(self, topic, headers=None):
        return self.request("GET", f"/{topic}/json?poll=1", headers=headers)

    def type(self, topic, text, headers=None):
        """What the app does with the text in its message bar."""
        self.request("POST", f"/{topic}", text, headers)

    def press(self, message):
        """What the app does when a notification's button is pressed."""
        (button,) = message["actions"]
        server, _, topic = button["url"].rpartition("/")
        assert server == f"http://127.0.0.1:{self.port}"
        self.type(topic, button["body"], button.get("headers"))


class MailServer:
    """aiosmtpd. It gives the `answers` first, and takes mail once they have run out."""

    def __init__(self, certificate=None, mode="insecure", password=None):
        self.port = free_port()
        self.mails = []
        self.answers = []
        self.refusals = {}  # the answer to each recipient who is not taken
        self.recipients = []  # of each mail
        self.on_mail = lambda: None  # called between keeping a mail and saying so
        self._mode = mode
        self._options = {}
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            self._options["ssl_context" if mode == "ssl" else "tls_context"] = context
        if password:
            self._options["auth_callback"] = lambda _how, _user, given: given == password.encode()
            self._options["auth_require_tls"] = False
        self.start()

    def start(self):
        from aiosmtpd.controller import Controller

        require_only_loopback()
        self._controller = Controller(
            self, "127.0.0.1", self.port, server_hostname="mail.test", **self._options
        )
        self._controller.start()

    def close(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    def address(self, login=""):
        options = f"mode={self._mode}&from=bed@example.org&to=anna@example.org"
        return f"mailto://{login}{'@' * bool(login)}127.0.0.1:{self.port}?{options}"

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        if self.answers:
            return self.answers.pop(0)
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        self.recipients.append(envelope.rcpt_tos)
        self.on_mail()
        return "250 OK"


class ScriptedServer:
    """Keeps each request's body, and answers with bytes or a function of it. None hangs."""

    def __init__(self, answer, speaks_first=False):
        require_only_loopback()
        self.answer = answer
        self.requests = []
        self._speaks_first = speaks_first
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                connection, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection):
        with suppress(OSError), connection, connection.makefile("rb") as stream:
            if not self._speaks_first:
                body = _read_request(stream)
                self.requests.append(body)
            if (answer := self.answer) is not None:
                connection.sendall(answer(body) if callable(answer) else answer)
                connection.shutdown(socket.SHUT_WR)
            stream.read()


def http_answer(status, body=b"", headers=b""):
    # ScriptedServer answers once. Unless told, a client may send its next request the same way.
    headers += b"Connection: close\r\nContent-Length: %d\r\n" % len(body)
    return b"HTTP/1.1 %d X\r\n%s\r\n%s" % (status, headers, body)


def http_redirect(status):
    return http_answer(status, headers=b"Location: /elsewhere\r\n")


def _read_request(stream):
    """An HTTP request's body."""
    stream.readline()
    return stream.read(int(http.client.parse_headers(stream).get("Content-Length", 0)))
