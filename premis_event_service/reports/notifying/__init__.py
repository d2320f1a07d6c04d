"""Telling each destination of the open failures that it has not had yet."""

from .destinations import Destination, Mailbox, NotSent
from .sending import preview, tell
from .webhooks import Webhook

__all__ = ["Destination", "Mailbox", "NotSent", "Webhook", "preview", "tell"]
