"""A webhook of Microsoft Teams, whose workflows show only an Adaptive Card."""

from __future__ import annotations

import json
from typing import Any

from .messages import Message
from .webhooks import Webhook


class TeamsWebhook(Webhook):
    """The URL of a workflow that posts to a channel or a chat."""

    def body(self, message: Message) -> bytes:
        blocks = [
            _block(line.strip(), starts_paragraph=not line.startswith(" "))
            for line in message.card_text.splitlines()
            if line
        ]
        card = {"type": "AdaptiveCard", "version": "1.2", "body": blocks}
        if message.list_url:
            card["actions"] = [_open(message.list_url) | {"title": "All open failures"}]
        attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
        body = {"type": "message", "attachments": [attachment | {"contentUrl": None}]}
        return json.dumps(body, ensure_ascii=False).encode()


def _block(line: str, *, starts_paragraph: bool) -> dict[str, Any]:
    """Show a line as a ``TextRun``, in which Teams reads no Markdown."""
    run: dict[str, Any] = {"type": "TextRun", "text": line}
    if line.startswith(("http://", "https://")):  # No line begins with a user's text.
        run["selectAction"] = _open(line)
    spacing = "Medium" if starts_paragraph else "None"
    return {"type": "RichTextBlock", "spacing": spacing, "inlines": [run]}


def _open(url: str) -> dict[str, str]:
    return {"type": "Action.OpenUrl", "url": url}
