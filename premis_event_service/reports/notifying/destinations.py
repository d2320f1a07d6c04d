"""Where a message can go."""

from __future__ import annotations

import smtplib
from abc import ABC, abstractmethod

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
        letter = mail.compose(message.site_title, message.summary, message.mail_text, [self.name])
        try:
            sent = letter.send()
        except Exception as error:  # A host's own mail backend may raise anything.
            raise NotSent(one_line(_cause(error))) from None
        if not sent:
            raise NotSent("the mail backend sent nothing")

    def show(self, message: Message) -> str:
        return message.mail_text


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, said = next(iter(error.recipients.values()))
        return f"the mail server answered {code} {said.decode(errors='replace')}"
    if isinstance(error, OSError) and not isinstance(error, smtplib.SMTPException):
        return f"the mail server cannot be reached ({error.strerror or error})"
    return f"the mail was not taken ({error})"
