"""The mail that ``notify`` and ``fixity --email`` send: to whom, and under what subject."""

from __future__ import annotations

from typing import Any

from django.conf import settings as host
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage
from django.core.validators import validate_email

from ...errors import Invalid
from ...models import SiteDetails
from .markup import one_line

_LONGEST_SUBJECT = 250


def recipients(given: list[str] | str) -> list[str]:
    """Return the addresses that ``--email`` gives, or else ``ADMINS``, or else the contact's."""
    lists = [given] if isinstance(given, str) else given
    addresses = [part.strip() for text in lists for part in text.split(",") if part.strip()]
    for address in addresses:
        try:
            validate_email(address)
        except ValidationError:
            raise Invalid(f"--email: {address!r} is not an email address.") from None
    admins: list[Any] = list(host.ADMINS)
    addresses = addresses or [admin if isinstance(admin, str) else admin[1] for admin in admins]
    if not addresses and (contact := SiteDetails.load().contact_email):
        addresses = [contact]
    if not addresses:
        raise Invalid(
            "--email has nobody to write to. Give an address, or set the contact in the admin."
        )
    return addresses


def compose(site_title: str, summary: str, body: str, to: list[str]) -> EmailMessage:
    """Return a mail whose subject is one line that shows as it is written."""
    # "=?" begins an encoded word (RFC 2047), which can stand for anything, even a line break.
    subject = one_line(f"{site_title}: {summary}", _LONGEST_SUBJECT).replace("=?", "= ?")
    return EmailMessage(subject, body, to=to)
