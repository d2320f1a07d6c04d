"""Sending each destination the open failures that it has not had yet."""

from .destinations import Destination, Mailbox, NotSent
from .sending import preview, send_new_failures
from .teams import TeamsWebhook
from .webhooks import Webhook

__all__ = [
    "Destination",
    "Mailbox",
    "NotSent",
    "TeamsWebhook",
    "Webhook",
    "preview",
    "send_new_failures",
]
