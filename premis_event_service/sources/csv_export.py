"""The service's own CSV export, in which a cell has a line for each of its values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import zip_longest

from ..documents import Options
from ..documents.links import bare_link
from ..premis.resolutions import with_resolves
from ..records import Outcome, Term
from .fields import checked, event_of
from .json_events import with_identifiers
from .protocol import Item, Reading
from .rows import Row, Table, table_with
from .table_reader import TableReader, require_type_and_date
from .text import Input

_SIGNS = ("identifier", "datetime", "type", "added")
#: By plain header, the columns that no other table has.
_OWN_COLUMNS = {
    **dict.fromkeys(("kind", "result", "added", "objectnames"), "ignored"),
    "identifiertype": "identifier_type",
    "sentidentifier": "sent_identifier",
    "agentnames": "agent_names",
    "resolves": "resolves",
}
# The apostrophes that ``exporting.spreadsheet.as_text`` puts before what could start a formula.
_GUARD = re.compile(r"\A'(?=[\t\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])|(?<=[;\t\n])'(?=\"*[=+\-@])")


def find_export(file: Input) -> Table | None:
    return table_with(file, *_SIGNS)


class ExportReader(TableReader):
    reading = Reading("the service's own export", is_export=True)

    def __init__(self, table: Table, options: Options) -> None:
        super().__init__(table, options)
        own = {at: _OWN_COLUMNS[it] for at, it in enumerate(table.names) if it in _OWN_COLUMNS}
        self.fields = [(at, field) for at, field in self.fields if at not in own]
        self.fields += own.items()
        self.others = [at for at in self.others if at not in own]
        self._added_at = table.names.index("added")

    def item(self, row: Row) -> Item:
        cells = [_GUARD.sub("", cell) if "'" in cell else cell for cell in self.cells_of(row)]
        fields = self.defaults | {field: cells[at] for at, field in self.fields if cells[at]}
        is_exported = bool(cells[self._added_at])
        require_type_and_date({**fields, "type": "any"} if is_exported else fields)
        fields["date_time"] = self.dates.iso(fields["date_time"])
        names = fields.pop("agent_names", "").split("\n")
        agents = zip_longest(fields.pop("agent", "").split("\n"), names, fillvalue="")
        outcomes = [Outcome(Term(it)) for it in _lines("outcome", fields.pop("outcome", ""))]
        objects = [bare_link(it) for it in _lines("object", fields.pop("object", ""))]
        resolves = list(_lines("resolves", fields.pop("resolves", "")))
        record = event_of(
            fields,
            details=[f"{self.headers[at]}: {cells[at]}" for at in self.others if cells[at]],
            outcomes=outcomes,
            agents=[
                bare_link(checked("agent", value))._replace(name=name.strip())
                for value, name in agents
                if value.strip()
            ],
            objects=objects,
        )
        sent = (fields.get(name, "") for name in ("identifier_type", "sent_identifier"))
        record = with_identifiers(with_resolves(record, resolves), *sent)
        return Item(record, self.table.original(row), row.number, is_exported=is_exported)


def _lines(field: str, cell: str) -> Iterator[str]:
    return filter(None, (checked(field, line) for line in cell.split("\n")))
