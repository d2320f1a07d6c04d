"""The formats of an export."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from .. import presentation
from ..ledger import StoredEvent, StoredObject
from ..search import Search
from ..search.object_lookups import object_names
from .descriptions import descriptions_for, every_description
from .premis_file import premis_pieces
from .spreadsheet import csv_chunks

FORMATS = ("premis", "csv", "jsonl")

_CHUNK = 64 * 1024
_PLAIN_COLUMNS = ("identifier", "date_time", "type", "kind", "result")
_LAST_COLUMNS = ("identifier_type", "sent_identifier", "added", "copy")
_LIST_COLUMNS = ("outcomes", "objects", "agents", "agent_names", "details", "outcome_notes")
_COLUMNS = (*_PLAIN_COLUMNS, *_LIST_COLUMNS, *_LAST_COLUMNS, "object_names", "resolves")


def export(
    search: Search, form: str, version: int = 3, events: Iterable[StoredEvent] | None = None
) -> Iterator[bytes]:
    """Yield a search's matches as a file.

    To show progress, pass a wrapper around ``search.walk()`` as ``events``.
    """
    events = search.walk() if events is None else events
    if form == "csv":
        return csv_chunks(_COLUMNS, _with_names(map(_csv_row, events)))
    if form == "jsonl":
        return _joined(f"{json.dumps(presentation.event_json(e))}\n".encode() for e in events)
    whole_store = replace(search, order="ordinal", descending=False) == Search()
    described: Iterable[StoredObject] = ()
    if version == 3:  # The schema wants objects first, so a search is read twice.
        described = every_description() if whole_store else descriptions_for(search.walk())
    return _joined(premis_pieces(events, version, all_agents=whole_store, described=described))


def _csv_row(event: StoredEvent) -> tuple[list[Any], list[str]]:
    """Return an event's cells, and its objects. Several values in one cell stand on a line each."""
    row, record = presentation.event_json(event), event.record
    lists = (
        [outcome["outcome"] for outcome in row["outcomes"] if outcome["outcome"]],
        [link.value for link in record.objects],
        [link.value for link in record.agents],
        [link.name for link in record.agents],
        row["details"],
        [note for outcome in row["outcomes"] for note in outcome["notes"]],
    )
    return [
        *(row[name] for name in _PLAIN_COLUMNS),
        *("\n".join(values).rstrip() for values in lists),
        *(row[name] for name in _LAST_COLUMNS),
        "\n".join(row["resolves"]),
    ], lists[1]


def _with_names(rows: Iterator[tuple[list[Any], list[str]]]) -> Iterator[list[Any]]:
    """Put the objects' names before each row's last cell, looking up a few rows at once."""
    while True:
        some, size = [], 0
        for cells, objects in rows:
            some.append((cells, objects))
            size += sum(len(cell) for cell in cells if cell)
            if size > 4 * _CHUNK:
                break
        if not some:
            return
        names = object_names({name for _, objects in some for name in objects})
        for cells, objects in some:
            own = (names.get(name, "").replace("\n", " ") for name in objects)
            yield [*cells[:-1], "\n".join(own).rstrip(), cells[-1]]


def _joined(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Join small pieces into chunks of about 64 KiB, to save writes."""
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) > _CHUNK:
            yield bytes(chunk)
            chunk.clear()
    if chunk:
        yield bytes(chunk)
