"""Reading and writing the records of imports."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from django.db.models import Max

from .. import ledger
from ..errors import NotFound
from ..ledger import Draft, Writer, format
from ..ledger.subjects.imports import ImportRecord, StoredImport
from ..models.imports import KnownImport
from . import recording


def find_all(numbers: Iterable[int], using: str | None = None) -> dict[int, StoredImport]:
    """Return the latest entry of each of these imports that the ledger has."""
    entries = ledger.latest_entries(StoredImport.subject, map(str, numbers), using)
    return {it.import_number: it for it in cast("list[StoredImport]", entries) if it.has_content}


def find(number: int, using: str | None = None) -> StoredImport:
    """Return an import's latest entry. Raises ``NotFound``."""
    if found := find_all([number], using):
        return found[number]
    raise NotFound(f"There is no import {number}.")


def next_number(writer: Writer) -> int:
    """Return the number for a new import."""
    last = KnownImport.objects.using(writer.using).aggregate(last=Max("number"))["last"]
    number: int = (last or 0) + 1
    # The index lacks an import whose entry is damaged.
    while ledger.latest_entries(StoredImport.subject, [str(number)], writer.using):
        number += 1
    return number


def save(
    writer: Writer, number: int, record: ImportRecord, old: StoredImport | None = None
) -> None:
    """Record an import, in place of its ``old`` entry if it has one."""
    replaced = [old] if old else []
    ledger.require_intact(replaced, writer.using)
    action = format.REPLACE if old else format.ADD
    draft = Draft(StoredImport.subject, action, str(number), record.as_facts())
    recording.record(writer, [draft], replaced)
