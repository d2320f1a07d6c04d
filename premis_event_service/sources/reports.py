"""What the tools' reports share: one event for each file, which goes by its path."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..documents import Options
from ..errors import Invalid
from ..premis.descriptions import path_identifier
from ..premis.object_facts import read_digest, read_size
from ..records import MAX_NAME_LENGTH, MAX_VALUE_LENGTH, Link, ObjectRecord, Term
from .fields import event_of
from .paths import Paths, plain_path, writable
from .protocol import Item, Reading
from .refusals import NeedsOptions

SUCCESS, WARNING, FAILURE = "success", "warning", "failure"

#: The fields that a report may leave to ``--set``.
_FILLED = ("date_time", "detail", "note", "copy")
_LOCAL, _PROGRAM = Term("local"), (Term("executing program"),)
_PUID = re.compile(r"(?:x-)?fmt/\d{1,9}", re.IGNORECASE)


class Tool(NamedTuple):
    name: str
    #: The type of its events.
    type: str


def file_facts(
    size: str = "", format: str = "", puid: str = "", digests: Iterable[tuple[str, str]] = ()
) -> dict[str, Any]:
    """Return those fields of an ``ObjectRecord`` that a report gives."""
    return {
        "size": read_size(size),
        "format": writable(format)[:MAX_VALUE_LENGTH].strip(),
        "puid": puid.lower() if _PUID.fullmatch(puid) else "",
        "digests": tuple(sorted(dict(filter(None, (read_digest(*it) for it in digests))).items())),
    }


class Reporter:
    """Makes the events of one report. Set ``date`` and ``details`` as the report gives them."""

    def __init__(self, tool: Tool, options: Options) -> None:
        self.date = ""
        #: The tool's version, and the like.
        self.details: Sequence[str] = ()
        self._tool, self._agents = tool, (Link(_LOCAL, tool.name, _PROGRAM),)
        self._within = options.within.strip()
        self._defaults = {it: value for it, value in options.defaults if it in _FILLED}
        self._paths, self._has_prefixes = Paths(options), bool(options.strip_prefixes)
        self._unstripped = 0

    def item(
        self,
        path: str,
        outcome: str,
        notes: Sequence[str],
        original: bytes,
        line: int | None,
        *,
        usual_path: str = "",
        **facts: Any,
    ) -> Item | Invalid:
        """Return a file's event, or why it is refused. Raises if the report has no date.

        ``usual_path`` is how other tools spell the path, if that differs.
        """
        path = plain_path(path)
        self._unstripped += self._paths.stripped(path) is None
        name = self._paths.name_of(path)
        link = Link(_LOCAL, path_identifier(self._within, name))
        item = self.item_about(link, outcome, notes, original, line)
        if not name:
            return Invalid("The report names no file here.", line=line)
        if isinstance(item, Invalid):
            return item
        if usual_path:
            name = self._paths.name_of(plain_path(usual_path))
        usual = Link(_LOCAL, path_identifier(self._within, name)) if usual_path else link
        file = ObjectRecord((usual,), name[:MAX_NAME_LENGTH], **facts)
        return item._replace(file=file, is_qualified=bool(self._within))

    def item_about(
        self,
        subject: Link,
        outcome: str,
        notes: Sequence[str],
        original: bytes,
        line: int | None,
    ) -> Item | Invalid:
        """Return an event that describes no file."""
        fields = self._defaults | {"type": self._tool.type, "outcome": outcome}
        fields["date_time"] = self.date or fields.get("date_time", "")
        if not fields["date_time"]:
            raise NeedsOptions(
                f"This report of {self._tool.name} has no date.",
                "Say when the tool ran, as in --set date_time=2025-03-01.",
                options=["set_date_time"],
            )
        try:
            record = event_of(
                fields,
                details=[writable(detail) for detail in self.details],
                notes=[writable(note) for note in notes],
                agents=self._agents,
                objects=(subject,),
            )
        except Invalid as refusal:
            return Invalid(refusal.reason, line=line)
        return Item(record, original, line)

    def reading(self, *remarks: str) -> Reading:
        if self._has_prefixes and self._unstripped:
            remarks += (f"Paths that --strip-prefix does not start: {self._unstripped:,}.",)
        return Reading(f"a report of {self._tool.name}", remarks=remarks)
