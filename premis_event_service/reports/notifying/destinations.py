"""Where a message can go, and handing it over within a time limit."""

from __future__ import annotations

import smtplib
import ssl
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future, wait

from django.core.mail import EmailMessage
from django.db import connections

from ...common import identifiers
from ...errors import PremisError
from . import mail
from .markup import one_line
from .messages import Message

#: How many seconds sending one message may take.
TIMEOUT = 30


class NotSent(PremisError):
    """A destination has not taken its message, or has not said that it has."""


class Destination(ABC):
    """An address or a URL. ``name`` may be printed, and ``key`` stored."""

    def __init__(self, name: str, identity: str) -> None:
        self.name, self.key = name, identifiers.key(identity)

    @abstractmethod
    def send(self, message: Message) -> None:
        """Hand a message over, or raise ``NotSent``. This runs in a thread of its own."""

    @abstractmethod
    def show(self, message: Message) -> str:
        """Return what ``send`` would hand over, for a person to read."""


class Mailbox(Destination):
    """One address. It gets a mail of its own, so that a refusal concerns no other."""

    def __init__(self, address: str) -> None:
        super().__init__(address, f"mailto:{address.lower()}")

    def send(self, message: Message) -> None:
        send_mail(mail.compose(message.site_title, message.summary, message.mail_text, [self.name]))

    def show(self, message: Message) -> str:
        return message.mail_text


def send_mail(letter: EmailMessage) -> None:
    """Send a mail, or raise ``NotSent`` with the cause in words."""
    try:
        sent = letter.send()
    except Exception as error:  # A host's own mail backend may raise anything.
        raise NotSent(one_line(_cause(error)).rstrip(".")) from None
    if not sent:
        raise NotSent("the mail backend sent nothing")


def send_with_timeout(
    send: Callable[[], None], while_waiting: Callable[[], None] = lambda: None, pause: float = 0.5
) -> None:
    """Call ``send`` in a thread, and raise ``NotSent`` if it has not ended after ``TIMEOUT``.

    A socket's own timeout would not do: a host may set none, and a server may answer very slowly.
    """
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            send()
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)
        finally:
            connections.close_all()  # A host's mail backend may have opened one.

    deadline = time.monotonic() + TIMEOUT
    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], pause).done:
        if time.monotonic() > deadline:
            raise NotSent(f"there was no answer in {TIMEOUT} s")
        while_waiting()
    outcome.result()


def _cause(error: Exception) -> str:
    """Say in words why a mail was not sent."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return f"the mail server answered {_answer(*next(iter(error.recipients.values())))}"
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"the mail server refused the login: {_answer(error.smtp_code, error.smtp_error)}"
    if isinstance(error, smtplib.SMTPResponseException):
        return f"the mail server answered {_answer(error.smtp_code, error.smtp_error)}"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"the mail server's certificate is not trusted ({error.verify_message})"
    if isinstance(error, ssl.SSLError):
        return (
            "no TLS connection could be made: port 465 takes EMAIL_USE_SSL, and 587 EMAIL_USE_TLS"
        )
    if isinstance(error, OSError) and not isinstance(error, smtplib.SMTPException):
        return f"the mail server cannot be reached ({error.strerror or error})"
    return f"the mail was not taken ({error})"


def _answer(code: int, text: bytes | str) -> str:
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
