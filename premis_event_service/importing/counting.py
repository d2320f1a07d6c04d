"""Counting each event of an import as what it is: new, stored before, deleted, or a repeat."""

from __future__ import annotations

from collections import Counter

from ..common import identifiers, instants
from ..documents.spool import scratch_tables
from ..store.recording import Prepared
from .object_plans import ObjectPlan
from .plans import DELETED, PURGED, Plan
from .report import Report

# The events that the current file has had, and the objects that any file has described.
_TABLES = """
    CREATE TABLE events (key INTEGER PRIMARY KEY);
    CREATE TABLE objects (name PRIMARY KEY) WITHOUT ROWID;
"""


class BatchCounter:
    """Adds each batch to a report, once it is stored."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._seen = scratch_tables(_TABLES)
        #: How much was found already stored, by the number of the import that stored it.
        self.existing_events: Counter[int] = Counter()
        self.existing_descriptions: Counter[int] = Counter()

    def close(self) -> None:
        self._seen.close()

    def start_file(self) -> None:
        """Forget the last file's events: a repeat is of another in the same file."""
        self._seen.execute("DELETE FROM events")

    def count_descriptions(self, plan: ObjectPlan) -> None:
        """Count each described object once, however many batches change it."""
        names = [(name,) for name, record in plan.records.items() if record]
        added = self._seen.executemany("INSERT OR IGNORE INTO objects VALUES (?)", names)
        self._report.objects_described += added.rowcount
        self.existing_descriptions.update(plan.imports_that_described())

    def count_events(self, plan: Plan, ready: dict[str, Prepared], file: str | None) -> None:
        report, uncounted = self._report, set(plan.new)
        report.created += len(plan.new)
        report.existing += len(plan.accepted) - len(plan.new)
        report.relinked += len(plan.relinked)
        tomorrow = instants.now() + instants.DAY
        for event in plan.accepted:
            key = [identifiers.key(event.name)]
            is_first = self._seen.execute("INSERT OR IGNORE INTO events VALUES (?)", key).rowcount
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
            elif not is_first:
                report.mark("repeat", file, event)
            elif event.found_as in (DELETED, PURGED):
                report.mark(event.found_as, file, event)
            elif event.created_by:
                self.existing_events[event.created_by] += 1
        for refusal in plan.refusals:
            report.refuse(file, refusal)
