"""Counting each event of an import as what it is: new, stored before, deleted, or a repeat."""

from __future__ import annotations

import sqlite3
from collections import Counter
from collections.abc import Mapping

from ..common import identifiers, instants
from ..documents.spool import scratch_tables
from ..ledger import sql
from ..records import ObjectRecord
from ..store.recording import Prepared
from .plans import DELETED, PURGED, Accepted, Plan
from .report import Report


class EventCounter:
    """Adds each batch to a report, once it is stored."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._seen = scratch_tables("CREATE TABLE seen (key INTEGER PRIMARY KEY);")
        #: How much was found already stored, by the number of the import that stored it.
        self.existing_events: Counter[int] = Counter()
        self.existing_descriptions: Counter[int] = Counter()

    def close(self) -> None:
        self._seen.close()

    def count(self, plan: Plan, ready: dict[str, Prepared], file: str | None) -> None:
        report, uncounted = self._report, set(plan.new)
        report.created += len(plan.new)
        report.existing += len(plan.accepted) - len(plan.new)
        report.relinked += len(plan.relinked)
        tomorrow = instants.now() + instants.DAY
        for event, is_repeat in zip(plan.accepted, self._repeats(plan.accepted), strict=True):
            report.identifiers.append(event.identifier, 50)
            if event.name in uncounted:
                uncounted.remove(event.name)
                record, instant = ready[event.name].record, ready[event.name].instant
                report.restored += event.found_as == DELETED
                report.undated += instant is None
                report.unlinked += not any(link.value for link in record.objects)
                report.not_understood.note(record)
                if instant is not None and instant > tomorrow:
                    report.mark("future", file, event)
            elif is_repeat:
                report.mark("repeat", file, event)
            elif event.found_as in (DELETED, PURGED):
                report.mark(event.found_as, file, event)
            elif event.created_by:
                self.existing_events[event.created_by] += 1
        for refusal in plan.refusals:
            report.refuse(file, refusal)

    def _repeats(self, events: list[Accepted]) -> list[bool]:
        """Return for each event whether this import has had it before, and remember them all."""
        keys = [identifiers.key(event.name) for event in events]
        seen: set[int] = set()
        for some in sql.chunks(keys):
            query = f"SELECT key FROM seen WHERE key IN ({', '.join('?' * len(some))})"
            seen.update(key for (key,) in self._seen.execute(query, some))
        self._seen.executemany("INSERT OR IGNORE INTO seen VALUES (?)", zip(keys))
        repeats = []
        for key in keys:
            repeats.append(key in seen)
            seen.add(key)
        return repeats


class DescribedObjects:
    """Counts each object that an import describes once, in however many batches it is changed."""

    def __init__(self) -> None:
        self._counted: sqlite3.Connection | None = None

    def count_new(self, records: Mapping[str, ObjectRecord | None]) -> int:
        """Note a batch's descriptions, and return how many are of objects not yet counted."""
        if self._counted is None:
            self._counted = scratch_tables("CREATE TABLE counted (name PRIMARY KEY) WITHOUT ROWID;")
        names = [(name,) for name, record in records.items() if record]
        return self._counted.executemany("INSERT OR IGNORE INTO counted VALUES (?)", names).rowcount

    def close(self) -> None:
        if self._counted:
            self._counted.close()
