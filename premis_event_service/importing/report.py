"""What an import did."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..documents.document import why_unread
from ..documents.spool import Spool
from ..errors import PremisError
from ..records import EventRecord
from ..reports.not_understood import NotUnderstood
from ..sources import Reading

PREVIEW_LENGTH = 20

Row = dict[str, Any]


class Report:
    """Counts and lists, summed over any number of documents. Close it when it has been read."""

    def __init__(self) -> None:
        self.created = self.existing = self.unlinked = self.agents_created = self.skipped = 0
        #: Existing events that were linked to a further object.
        self.relinked = 0
        #: Created events that have no usable date.
        self.undated = 0
        #: Descriptions that are new, or that gained something.
        self.objects_described = 0
        self.not_understood = NotUnderstood()
        self.identifiers: Spool[str] = Spool()
        self.refused: Spool[Row] = Spool()
        self.renamed_agents: Spool[Row] = Spool()
        self.unread_references: Spool[Row] = Spool()
        self.disputed: Spool[Row] = Spool()
        #: What was left out of a description, which is no refusal.
        self.notices: Spool[Row] = Spool()
        #: How each table or report was read: ``format``, ``columns``, ``remarks`` and ``sheet``.
        self.read_as: Spool[Row] = Spool()
        #: In a dry run, the first events that would be stored.
        self.preview: list[EventRecord] = []

    def explain(self, file: str | None, reading: Reading) -> None:
        columns = [{"header": header, "field": field} for header, field in reading.columns]
        row = _row(file, format=reading.format, columns=columns, remarks=list(reading.remarks))
        self.read_as.append(row | ({"sheet": reading.sheet} if reading.sheet else {}))

    def show(self, records: Iterable[EventRecord]) -> None:
        self.preview += islice(records, PREVIEW_LENGTH - len(self.preview))

    def refuse(self, file: str | None, refusal: PremisError) -> None:
        self.refused.append(_row(file, line=refusal.line, reason=refusal.reason))

    def rename(self, file: str | None, line: int | None, **agent: str) -> None:
        """Note an agent's ``identifier`` that came with another ``name`` than ``stored_name``."""
        self.renamed_agents.append(_row(file, line=line, **agent))

    def miss_reference(self, file: str | None, line: int | None, location: str) -> None:
        """Note an ``mdRef`` to PREMIS whose file was not at hand."""
        self.unread_references.append(_row(file, line=line, location=location))

    def dispute(self, file: str | None, line: int | None, identifier: str, algorithm: str) -> None:
        """Note an object's identifier that came with another digest."""
        reason = (
            f"The object {identifier!r} has another {algorithm} digest here than before, so it is "
            "disputed. If packages reuse identifiers, import them into an empty store with "
            "--qualify. Otherwise save its description in the admin."
        )
        row = _row(file, line=line, object=identifier, algorithm=algorithm, reason=reason)
        self.disputed.append(row)

    def notice(self, file: str | None, line: int | None, reason: str) -> None:
        self.notices.append(_row(file, line=line, reason=reason))

    def close(self) -> None:
        for spool in vars(self).values():
            if isinstance(spool, Spool):
                spool.close()

    def json(self, may_read: bool = True) -> Iterator[str]:
        """One JSON object, in pieces: its lists are as long as the import."""
        names = ["created", "existing", "unlinked", "agents_created", "objects_described"]
        names += [name for name in ("relinked", "skipped", "undated") if getattr(self, name)]
        yield json.dumps({name: getattr(self, name) for name in names}).removesuffix("}")
        yield from _json_list("identifiers", self.identifiers)
        yield from _json_list("refused", self.refused)
        if self.renamed_agents:
            hidden = () if may_read else ("stored_name",)
            rows = (
                {k: v for k, v in row.items() if k not in hidden} for row in self.renamed_agents
            )
            yield from _json_list("renamed_agents", rows)
        for name in ("unread_references", "disputed", "notices", "read_as"):
            if getattr(self, name):
                yield from _json_list(name, getattr(self, name))
        if self.not_understood:
            yield f', "not_understood": {json.dumps(self.not_understood.commonest())}'
        yield "}\n"

    def problems(self) -> Iterator[str]:
        """Yield ``file:line: reason`` for each refusal, and all else that needs a look."""
        for row in self.renamed_agents:
            yield _line(
                row,
                f"The agent {row['identifier']!r} is {row['name']!r} here, but "
                f"{row['stored_name']!r} in the store. Its events keep the name given here.",
            )
        for row in self.unread_references:
            yield _line(row, why_unread(row["location"]))
        for row in chain(self.disputed, self.notices, self.refused):
            yield _line(row, row["reason"])

    def summary(self) -> str:
        counts = {
            "Events created": self.created,
            "  with no object": self.unlinked,
            "  with no date": self.undated,
            "Events already stored": self.existing,
            "  linked to a further object": self.relinked,
            "Agents created": self.agents_created,
            "Objects described": self.objects_described,
            "  disputed": len(self.disputed),
            "Files skipped (no PREMIS)": self.skipped,
            "Refused": len(self.refused),
        }
        lines = [
            f"{label + ':':<30}{count:>10,}\n"
            for label, count in counts.items()
            if count or label.startswith(("Events", "Agents", "Refused"))
        ]
        sentences = chain(self.not_understood.sentences(), self.explanations())
        return "".join(lines + [f"{it}\n" for it in sentences])

    def explanations(self) -> Iterator[str]:
        """Yield the lines that say how each table or report was read."""
        for row in self.read_as:
            sheet = f"The sheet {row['sheet']!r} was read" if "sheet" in row else "Read"
            yield _line(row, f"{sheet} as {row['format']}.")
            columns = [f"{it['header']}: {it['field']}" for it in row["columns"]]
            yield from (_line({}, f"  {text}") for text in columns + row["remarks"])


def _row(file: str | None, **row: Any) -> Row:
    return row if file is None else {"file": file, **row}


def _json_list(name: str, items: Iterable[object]) -> Iterator[str]:
    yield f', "{name}": ['
    for index, item in enumerate(items):
        yield (", " if index else "") + json.dumps(item)
    yield "]"


def _line(row: Row, text: str) -> str:
    """A file's name may hold anything, a terminal's control codes too."""
    place = ":".join(str(part) for part in (row.get("file"), row.get("line")) if part)
    line = f"{place}: {text}" if place else text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
