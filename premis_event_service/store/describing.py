"""Storing and correcting objects' descriptions."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import cast

from .. import ledger
from ..errors import Invalid, quoted
from ..indexes.descriptions import resolve
from ..ledger import Draft, Entry, StoredObject, Writer, format, sql
from ..ledger.subjects.description import digest_of, is_digest
from ..models.objects import Description
from ..premis import descriptions
from ..records import Link, ObjectRecord, Term
from . import mysql_limits, recording

#: How deep packages may nest.
MOST_LEVELS = 100


def latest(names: Collection[str], using: str | None = None) -> dict[str, Entry]:
    """Return the last entry of each of these objects that has one, even if it is a purge."""
    return {it.identifier: it for it in ledger.latest_entries(format.OBJECT, names, using)}


def write(
    writer: Writer, records: Mapping[str, ObjectRecord | None], old: Mapping[str, Entry]
) -> None:
    """Record new descriptions in place of their ``old`` entries. None removes one."""
    replaced = {name: old[name] for name in records if name in old and old[name].has_content}
    ledger.require_intact(list(replaced.values()), writer.using)
    drafts = []
    for name, record in records.items():
        # All the entries of one description are written alike, so one that 5.1 began stays plain.
        is_plain = name in old and not is_digest(old[name].written_as)
        written_as = old[name].written_as if is_plain else digest_of(name)
        if record:
            action = format.REPLACE if name in replaced else format.ADD
            drafts.append(Draft(format.OBJECT, action, written_as, descriptions.as_facts(record)))
        elif name in replaced:
            drafts.append(Draft(format.OBJECT, format.REMOVE, written_as, {}))
    mysql_limits.check_descriptions(writer.using, drafts)
    recording.record(writer, drafts, list(replaced.values()))


def correct(identifier: str, *, by: str, **values: str) -> None:
    """Set an object's ``name`` or ``within``, which no import then changes, and end its dispute."""

    def work(writer: Writer) -> None:
        old = latest([identifier], writer.using)
        stored = record = ObjectRecord((Link(Term("local"), identifier),))
        if is_stored := identifier in old and old[identifier].has_content:
            stored = record = cast(StoredObject, old[identifier]).record
        for field in ("name", "within"):
            if values.get(field, getattr(stored, field)) != getattr(stored, field):
                corrected = tuple(sorted({*record.corrected, field}))
                record = record._replace(corrected=corrected, **{field: values[field]})  # type: ignore[arg-type]
        if record.within != stored.within:
            _refuse_loop(writer.using, record)
            record = record._replace(within_date="")
        record = record._replace(disputed=(), dismissed=record.dismissed + record.disputed)
        if record != stored or not is_stored:
            write(writer, {identifier: record}, old)

    ledger.write(work, by)


def _refuse_loop(using: str, record: ObjectRecord) -> None:
    package = record.within
    for _ in range(MOST_LEVELS):
        package = resolve(using, [package])[package]
        if package == record.identifier:
            raise Invalid(f"{quoted(record.within)} is this object, or is itself within it.")
        rows = sql.select(using, Description, ["within"], "identifier", [package])
        if not (package := rows[0][0] if rows else ""):
            return
    raise Invalid(f"Packages can nest only {MOST_LEVELS} deep.")
