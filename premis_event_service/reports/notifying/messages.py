"""What a message says. Its length is bounded, however many and large the failures are."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from ...common.progress import counted
from ...errors import cut
from ...ledger import Damaged
from ...models import SiteDetails
from ...presentation.wording import Words
from ..failures import FailureRow, failure_rows
from ..failures.reasons import shortened
from . import links
from .markup import in_chat, one_line

#: How many failures, and how many objects of each, a text lists.
MOST_LISTED, MOST_OBJECTS_LISTED = 20, 3
#: The same for a webhook's array.
MOST_ROWS, MOST_OBJECTS = 100, 10

# Each leaves room for the lines around the list. Slack asks for 4,000 characters at most.
_MAIL_CHARACTERS, _CHAT_CHARACTERS, _ARRAY_BYTES = 20_000, 3_300, 100_000
_LONGEST_NAME, _LONGEST_VALUE = 120, 255

#: Makes a user's text safe to stand in a message.
Quoting = Callable[[str], str]


class Message:
    """A message about some failures. It is worded at once, so another thread can send it."""

    def __init__(self, ordinals: Sequence[int]) -> None:
        self.total = len(ordinals)
        self.site_title = SiteDetails.load().title
        self.list_url = links.to_failures()
        self._words = Words()
        self._rows: list[FailureRow] = []
        for ordinal in ordinals[:MOST_ROWS]:
            with suppress(Damaged):  # It is still counted, and must not hold up the others.
                self._rows += failure_rows([ordinal], MOST_OBJECTS)
        self.summary = self._summary()
        self.mail_text = self._text(one_line, _MAIL_CHARACTERS) + "\n"
        self.card_text = self._text(one_line, _CHAT_CHARACTERS)
        self.webhook_body = self._webhook_body()

    def _summary(self) -> str:
        """Say in a phrase what is new, for a subject."""
        summary = counted(self.total, "new failure")
        if self.total > 1 or not self._rows:
            return summary
        (row,) = self._rows
        names = [name or identifier for identifier, name in row.objects.items()]
        of = f" of {names[0]}" if len(names) == 1 else ""
        return f"{summary}, {self._words.type(row.type)}{of}"

    def _webhook_body(self) -> bytes:
        rows = _as_many_as_fit(map(_json_row, self._rows), _ARRAY_BYTES, _json_size)
        text = self._text(in_chat, _CHAT_CHARACTERS)
        return _encoded({"text": text, "total": self.total, "failures": rows})

    def _text(self, quoting: Quoting, room: int) -> str:
        paragraphs = (self._paragraph(row, quoting, room) for row in self._rows[:MOST_LISTED])
        listed = _as_many_as_fit(paragraphs, room, len)
        parts = [f"{counted(self.total, 'new failure')} in {quoting(self.site_title)}", *listed]
        if more := self.total - len(listed):
            parts.append(f"And {more:,} more.")
        if self.list_url:
            parts.append(f"All open failures: {self.list_url}")
        else:
            parts.append("This message has no links, because PREMIS_SITE_URL is not set.")
        return "\n\n".join(parts)

    def _paragraph(self, row: FailureRow, quoting: Quoting, room: int) -> str:
        """Describe a failure. No line begins with a user's text, so none can be forged."""
        date = self._words.date_of(row.date_time, row.instant)["text"]
        lines = [f"Failed: {quoting(f'{self._words.type(row.type)}, {date}')}"]
        objects = list(row.objects.items())[:MOST_OBJECTS_LISTED]
        for identifier, name in objects:
            named = f"{cut(name, _LONGEST_NAME)} ({identifier})" if name else identifier
            lines.append(f"Object: {quoting(named)}")
        if more := len(row.objects) + row.more_objects - len(objects):
            lines.append(f"and {counted(more, 'more object')}")
        if row.copy:
            lines.append(f"Copy: {quoting(row.copy)}")
        if row.reason:
            first, *others = shortened(row.reason, max(room // 30, 300)).splitlines()
            lines.append(f"Reason: {quoting(first)}")
            lines += [f"  - {quoting(line)}" for line in others]
        else:
            lines.append(f"Outcome: {quoting(row.outcome.value or row.outcome.value_uri)}")
        lines.append(links.to_event(row.event) or f"Event: {quoting(row.event)}")
        return "\n  ".join(lines)


def _json_row(row: FailureRow) -> dict[str, Any]:
    """Return a row of ``failures.json``, with its long values cut."""
    values = row.as_json()
    for name in ("date_time", "copy", "outcome"):
        values[name] = values[name] and cut(values[name], _LONGEST_VALUE)
    values["names"] = [name and cut(name, _LONGEST_VALUE) for name in values["names"]]
    return values | ({"more_objects": row.more_objects} if row.more_objects else {})


def _as_many_as_fit(items: Iterable[Any], room: int, size: Callable[[Any], int]) -> list[Any]:
    """Return the first items, up to a total size. Each counts 2 more, for its separator."""
    taken = []
    for item in items:
        room -= size(item) + 2
        if room < 0:
            break
        taken.append(item)
    return taken


def _json_size(value: Any) -> int:
    return len(_encoded(value))


def _encoded(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode(errors="replace")
