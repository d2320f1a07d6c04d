"""Taking an import back, a few hundred entries to a transaction."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.db.models import Exists, Max, Min, OuterRef

from .. import ledger, store
from ..common.progress import Progress, counted, unseen
from ..documents.spool import Spool
from ..indexes.imports import OVERLAP, imports_with
from ..ledger import Entry, Writer, format, sql
from ..ledger.subjects.imports import UNDOING, UNDONE, UNDONE_BY, written_by
from ..models import EventObjectLink, LedgerEntry, LinkObject
from ..models.imports import ImportedEvent
from ..models.indexes import EventIndex
from ..store import describing, imports
from ..store.recording import Arrival
from .batches import MOST_BYTES, MOST_ITEMS
from .plans import object_names
from .undo_plans import Left, UndoPlan, UndoPlanner

_Planner = Callable[[Any], UndoPlan]


class Undo:
    """The undo of one import: ``rehearse`` or ``run`` it, then read ``counts`` and ``left``.

    Use it in a ``with`` statement. Raises ``NotFound`` if there is no such import.
    """

    def __init__(self, number: int) -> None:
        self.number, self.stored = number, imports.find(number)
        #: How many ``events``, ``links``, ``agents`` and ``descriptions`` are removed, and how many
        #: ``earlier_descriptions`` are put back.
        self.counts: Counter[str] = Counter()
        self.left: Spool[Left] = Spool()

    def __enter__(self) -> Undo:
        return self

    def __exit__(self, *exception: object) -> None:
        self.left.close()

    @property
    def has_work(self) -> bool:
        """Whether ``run`` would remove anything or change the import's state. Rehearse first."""
        return any(self.counts.values()) or self.stored.record.state != UNDONE

    def rehearse(
        self, progress: Progress = unseen, watch: Callable[[UndoPlan], object] | None = None
    ) -> None:
        """Count what ``run`` would do, and write nothing. ``watch`` is shown each batch's plan."""
        for make_plan, entries in self._batches(progress, "Checking"):
            plan = make_plan(entries)
            self._count(plan)
            if watch:
                watch(plan)

    def run(self, by: str, progress: Progress = unseen) -> None:
        """Take the import back. If that has been done already, write nothing."""
        last_entry = self.stored.record.last_entry
        for make_plan, entries in self._batches(progress, "Taking back"):
            # Planned before the lock is taken, which leaves other writers time between batches.
            ledger_size, _ = ledger.head()
            plan = make_plan(entries)
            if plan.has_work:
                if self.stored.record.state != UNDOING:
                    ledger.write(self._begin, by)
                    self.stored = imports.find(self.number)
                again = partial(make_plan, entries)
                plan = ledger.write(partial(self._carry_out, plan, ledger_size, again), by)
            self._count(plan)
        if self.stored.record.state != UNDONE:
            ledger.write(partial(self._end, last_entry), by)
        self.stored = imports.find(self.number)

    def changes(self) -> list[str]:
        """Name what is removed or put back, as in ["3 events", "1 agent"]."""
        nouns = {
            "events": ("event", ""),
            "links": ("link to an object", "links to objects"),
            "agents": ("agent", ""),
            "descriptions": ("description of an object", "descriptions of objects"),
            "earlier_descriptions": ("change to a description", "changes to descriptions"),
        }
        return [counted(self.counts[key], *noun) for key, noun in nouns.items() if self.counts[key]]

    def warnings(self) -> Iterator[str]:
        """Yield a sentence for each later import that found some of this one already stored."""
        later = imports.find_all(imports_with(sql.alias(), OVERLAP, self.number))
        for number, stored in sorted(later.items()):
            for overlap in stored.record.overlaps:
                if overlap.earlier == self.number and stored.record.state != UNDONE:
                    sizes = {"event": overlap.events, "description": overlap.descriptions}
                    what = " and ".join(counted(n, noun) for noun, n in sizes.items() if n)
                    yield (
                        f"Import {number} counted {what} of import {self.number} as existing. "
                        f"To keep what the two share, import the files of import {number} again "
                        "once this one is taken back."
                    )

    def _batches(self, progress: Progress, stage: str) -> Iterator[tuple[_Planner, list[Entry]]]:
        """Yield the import's entries in batches, each with the function that plans it."""
        record, planner = self.stored.record, UndoPlanner(self.stored)
        span = (record.first_entry, record.last_entry or ledger.head()[0])
        candidates = LedgerEntry.objects.using(sql.alias())
        candidates = candidates.filter(number__range=span, author=record.author)
        planners: dict[str, _Planner] = {
            format.EVENT: planner.plan_events,
            format.OBJECT: planner.plan_descriptions,
            format.AGENT: planner.plan_agents,
        }
        # Events go in order of date, if their file had one. An object's row then changes least.
        is_backward = self._is_newest_first()
        order, beyond = ("-number", "number__lt") if is_backward else ("number", "number__gt")
        with progress(stage, span[1] - span[0] + 1) as advance:
            for subject, make_plan in planners.items():
                rows = candidates.filter(subject=subject).order_by(order)
                rest = numbers = rows.values_list("number", flat=True)
                while page := list(rest[:MOST_ITEMS]):
                    yield from ((make_plan, entries) for entries in self._own_entries(page))
                    advance(len(page))
                    rest = numbers.filter(**{beyond: page[-1]})

    def _is_newest_first(self) -> bool:
        """Return whether the import's first event has a later date than its last."""
        own = ImportedEvent.objects.using(sql.alias()).filter(number=self.number)
        ends = own.aggregate(first=Min("ordinal"), last=Max("ordinal")).values()
        rows = sorted(sql.select(sql.alias(), EventIndex, ["ordinal", "instant"], "ordinal", ends))
        return len(rows) == 2 and bool(rows[0][1] > rows[1][1])

    def _own_entries(self, numbers: list[int]) -> Iterator[list[Entry]]:
        """Yield those of these entries that the import wrote, in lists of a limited size."""
        batch, size = [], 0
        for entry in ledger.read_entries(numbers):
            if entry.has_content and not entry.is_readable:
                raise entry.damage()
            if entry.has_content and written_by(entry) == self.number:
                batch.append(entry)
                size += sum(map(len, entry.parts))
            if size > MOST_BYTES:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def _carry_out(
        self, plan: UndoPlan, planned_at: int, plan_again: Callable[[], UndoPlan], writer: Writer
    ) -> UndoPlan:
        if writer.size != planned_at:  # Another writer came first.
            plan = plan_again()
        writer.facts = {UNDONE_BY: self.number, "reason": f"Import {self.number} was taken back."}
        unlinked = {name for event in plan.events for name in object_names(event)}
        changes = []
        for event, names in plan.links.values():
            objects = tuple(link for link in event.record.objects if link.value not in names)
            changes.append((event, Arrival(event.record._replace(objects=objects), event.original)))
            unlinked |= names
        if changes:
            store.events.replace_all(writer, changes)
        if plan.events:
            store.events.remove_all(writer, plan.events)
        _delete_unused_objects(writer.using, unlinked)
        if plan.descriptions:
            describing.write(writer, plan.descriptions, describing.latest(plan.descriptions))
        if plan.agents:
            store.agents.remove_agents(writer, plan.agents)
        return plan

    def _count(self, plan: UndoPlan) -> None:
        put_back = sum(map(bool, plan.descriptions.values()))
        self.counts.update(
            events=len(plan.events),
            links=sum(len(names) for _, names in plan.links.values()),
            agents=len(plan.agents),
            descriptions=len(plan.descriptions) - put_back,
            earlier_descriptions=put_back,
        )
        for left in plan.left:
            self.left.append(left)

    def _begin(self, writer: Writer) -> None:
        old = imports.find(self.number, writer.using)
        imports.save(writer, self.number, old.record._replace(state=UNDOING), old)

    def _end(self, last_entry: int, writer: Writer) -> None:
        old = imports.find(self.number, writer.using)
        # If the import was still running and has ended meanwhile, more of it is in the store.
        if old.record.last_entry == last_entry:
            record = old.record._replace(
                state=UNDONE, undone=writer.now, undone_by=writer.by, left=len(self.left)
            )
            imports.save(writer, self.number, record, old)


def _delete_unused_objects(using: str, names: set[str]) -> None:
    """Delete these objects' ``LinkObject`` rows, unless one still has an event or a role."""
    links = EventObjectLink.objects.filter(linkobject=OuterRef("pk"))
    unused = LinkObject.objects.using(using).filter(~Exists(links))
    for some in sql.chunks(names):
        rows = unused.filter(pk__in=some).values_list("pk", "object_role")
        sql.delete(using, LinkObject, "object_identifier", [n for n, role in rows if not role])
