"""E-mail. Apprise parses the address, and knows the providers' servers.

It does not send, since it gives each attempt a new Message-ID, and cannot tell a wrong password
from a network that is down.
"""

import smtplib
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from email.header import Header
from email.mime.text import MIMEText
from email.utils import formataddr, formatdate
from typing import Any

from speller_companion.destinations import base
from speller_companion.destinations.base import Destination, NotToBeRepeated
from speller_companion.journal import digest
from speller_companion.log import log
from speller_companion.protocol import Fault, Notification, OutsideError

_SESSION_SECONDS = 120.0
_TAKING_SECONDS = 60.0  # a server may scan a mail before it answers, and a retry would double it
_LOGIN_SECONDS = 3600.0  # between checks of the password, lest the provider lock the account


class Mail(Destination):
    """A mail server, a sender and the recipients."""

    def __init__(self, parsed: Any) -> None:
        self._parsed = parsed
        self._sender: str = parsed.from_addr[1]
        self._recipients = [address for _, address in parsed.targets]
        self._copied_to = [*parsed.cc, *parsed.bcc]
        is_ascii = "".join([self._sender, *self._recipients, *self._copied_to]).isascii()
        has_typo = parsed.invalid_targets or not parsed.targets
        if has_typo or not is_ascii or not parsed.smtp_host:
            raise ValueError
        self._next_login = 0.0
        self._is_login_refused = False

    def send(self, part: Notification, before_sending: Callable[[], None]) -> None:
        with self._session() as smtp:
            self._log_in(smtp)
            _expect_success(smtp.mail(self._sender))
            answers = [smtp.rcpt(address) for address in self._recipients]
            copy_answers = [smtp.rcpt(address) for address in self._copied_to]
            refusals = [answer for answer in answers if not _is_success(answer)]
            # A recipient who may be taken later is waited for, or the rest would get it twice.
            is_put_off = any(code < 500 for code, _ in refusals)
            if not is_put_off and any(map(_is_success, answers + copy_answers)):
                before_sending()
                if smtp.sock:
                    smtp.sock.settimeout(_TAKING_SECONDS)
                _expect_success(smtp.data(self._mail(part).as_string()))
            if refusals:
                raise smtplib.SMTPResponseException(*min(refusals))  # any 4xx comes first
            if not all(map(_is_success, copy_answers)):
                log("A mail went without one of its copies, whose recipient was refused")

    def check(self) -> None:
        with self._session() as smtp:
            if time.perf_counter() >= self._next_login:
                self._log_in(smtp)
        if self._is_login_refused:
            raise OutsideError("refused")

    def _mail(self, part: Notification) -> MIMEText:
        mail = MIMEText(part.body, "plain", "utf-8")
        is_plain = part.title.isascii() and part.title.isprintable() and "=?" not in part.title
        subject = Header(part.title, "ascii" if is_plain else "utf-8", header_name="Subject")
        mail["Subject"] = subject.encode()
        mail["From"] = formataddr(self._parsed.from_addr)
        mail["To"] = ", ".join(map(formataddr, self._parsed.targets))
        for header, addresses in ("Cc", self._parsed.cc), ("Reply-To", self._parsed.reply_to):
            if addresses:
                mail[header] = ", ".join(sorted(addresses))
        mail["Date"] = formatdate(localtime=True)
        # It is the same in every attempt, so that a mailbox can drop a second copy.
        mail["Message-ID"] = f"<{digest(part.id)}@{self._sender.rpartition('@')[2]}>"
        return mail

    def _log_in(self, smtp: smtplib.SMTP) -> None:
        if not (self._parsed.user and self._parsed.password):
            return
        try:
            smtp.login(self._parsed.user, self._parsed.password)
        except smtplib.SMTPAuthenticationError as error:
            self._is_login_refused = error.smtp_code >= 500
            self._next_login = time.perf_counter() + _LOGIN_SECONDS
            raise
        self._is_login_refused = False
        self._next_login = time.perf_counter() + _LOGIN_SECONDS

    @contextmanager
    def _session(self) -> Iterator[smtplib.SMTP]:
        try:
            with (
                closing(self._connect()) as smtp,
                base.time_limit(_SESSION_SECONDS, lambda: base.shut_down(smtp.sock)),
            ):
                if self._parsed.secure_mode == "starttls":
                    smtp.starttls(context=base.tls_context())
                smtp.ehlo_or_helo_if_needed()
                yield smtp
                with suppress(OSError):
                    smtp.putcmd("quit")  # the mail is taken, so its answer is not waited for
        except OSError as error:
            fault = _fault_of(error)
            # Providers lock an account that is refused again and again.
            raise (NotToBeRepeated if fault == "refused" else OutsideError)(fault) from None
        except UnicodeError:  # smtplib takes only ASCII passwords
            raise OutsideError("invalid") from None

    def _connect(self) -> smtplib.SMTP:
        # Naming ourselves saves a look-up in the DNS, and keeps the computer's name private.
        where = (self._parsed.smtp_host, self._parsed.port, "[127.0.0.1]")
        if self._parsed.secure_mode == "ssl":
            return smtplib.SMTP_SSL(*where, timeout=base.ANSWER_SECONDS, context=base.tls_context())
        return smtplib.SMTP(*where, timeout=base.ANSWER_SECONDS)


def _is_success(answer: tuple[int, bytes]) -> bool:
    return 200 <= answer[0] < 300


def _expect_success(answer: tuple[int, bytes]) -> None:
    if not _is_success(answer):
        raise smtplib.SMTPResponseException(*answer)


def _fault_of(error: OSError) -> Fault:
    if isinstance(error, smtplib.SMTPResponseException):
        if 400 <= error.smtp_code < 500:
            return "busy"
        if isinstance(error, smtplib.SMTPConnectError) or not 500 <= error.smtp_code < 600:
            return "nonsense"
        return "too long" if error.smtp_code == 552 else "refused"
    if isinstance(error, smtplib.SMTPNotSupportedError):  # it offers no STARTTLS, or no login
        return "refused"
    return base.fault_of_connection(error)
