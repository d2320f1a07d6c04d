"""Keeping users' text as text: in a mail, on a terminal, and in Slack and Mattermost."""

from __future__ import annotations

import html
import re

from ...errors import cut

_LONGEST_TEXT = 300
_LONGEST_IN_CHAT = 400


def one_line(text: str, limit: int = _LONGEST_TEXT) -> str:
    """Return a short line, with nothing that steers a terminal or turns the text around."""
    line = cut(" ".join(text.split()), limit)
    # Persian, the scripts of India and emoji need the two joiners.
    return "".join(it if it.isprintable() or it in "\u200c\u200d" else "\ufffd" for it in line)


def in_chat(text: str) -> str:
    """Return text as a span of code, the one way to quote that Slack and Mattermost share.

    Inside it neither reads emphasis or Markdown's links. Both still read ``<…>`` there.
    """
    escaped = html.escape(one_line(text).replace("`", "'"), quote=False)
    # A space of no width keeps "@channel" harmless even where the span is not understood.
    escaped = re.sub(r"(?<!\w)@", "@\u200b", escaped)
    whole_entities = re.sub(r"&[a-z]*…$", "…", cut(escaped, _LONGEST_IN_CHAT))
    return f"`{whole_entities}`" if whole_entities else ""
