"""Storing a document's agents, objects and events, a few hundred to a transaction."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from .. import ledger, store
from ..documents import Found
from ..documents.described import Described
from ..documents.scanning import ScannedAgent
from ..errors import Invalid, PremisError
from ..ledger import Writer, sql
from ..sources import Source
from ..store import describing, mysql_limits, row_checks
from ..store.recording import Prepared
from . import plans
from .agent_plans import AgentPlan, plan_agents
from .batches import Batch, Item, batches
from .counting import BatchCounter
from .naming import SentIdentifiers, identified
from .object_plans import ObjectPlan
from .rehearsal import Rehearsal
from .report import Report

Result = TypeVar("Result")


class Importer:
    """Stores documents and sums up in ``report``. Use it in a ``with`` statement.

    With ``restore``, events that were deleted are stored again.
    """

    def __init__(
        self, by: str, *, may_change: bool = True, dry_run: bool = False, restore: bool = False
    ) -> None:
        self.by, self.may_change, self.restore = by, may_change, restore
        self.report = Report()
        self._rehearsal = Rehearsal() if dry_run else None
        self._counter = BatchCounter(self.report)
        self._sent_identifiers = SentIdentifiers()
        self._file: str | None = None
        self._renamed: set[tuple[str, str]] = set()

    def __enter__(self) -> Importer:
        return self

    def __exit__(self, *exception: object) -> None:
        self.report.close()
        self._counter.close()
        self._sent_identifiers.close()
        if self._rehearsal:
            self._rehearsal.close()

    def store(
        self,
        document: Source,
        file: str | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> None:
        """Store a source. ``progress`` is told how many more events have been dealt with."""
        self._file, self._renamed = file, set()
        self._counter.start_file()
        for reading in document.readings:
            self.report.explain(file, reading)
        for refusal in document.refusals():
            self.report.refuse(file, refusal)
        for line, location in document.unread_references():
            self.report.miss_reference(file, line, location)
        for agents in batches(document.agents()):
            self._store_batch(self._store_agents, agents)
        for described in batches(document.objects()):
            self._store_batch(partial(self._store_objects, document.is_verbatim), described)
        for events in batches(map(identified, document.derivable_events())):
            self._store_batch(self._store_events, events)
            if progress:
                progress(len(events.items))

    def _write(self, work: Callable[[Writer], Result]) -> Result:
        """Run one transaction. ``ImportRun`` overrides this, to mark its entries as an import's."""
        return ledger.write(work, self.by)

    def _before_storing(self, plan: plans.Plan, ready: dict[str, Prepared]) -> None:
        """Called before each batch's new events are stored. ``ImportRun`` overrides it."""

    def _store_batch(self, attempt: Callable[[Sequence[Item]], None], batch: Batch[Item]) -> None:
        for refusal in batch.refusals:
            self.report.refuse(self._file, refusal)
        if batch.items:
            self._store(attempt, batch.items)

    def _store(self, attempt: Callable[[Sequence[Item]], None], batch: Sequence[Item]) -> None:
        """Store a batch. If the store refuses it, halve it until the one item at fault is found."""
        try:
            attempt(batch)
        except PremisError as refusal:
            if refusal.status >= 500:
                raise
            if len(batch) == 1:
                self.report.refuse(self._file, Invalid(refusal.reason, line=batch[0].line))
            else:
                self._store(attempt, batch[: len(batch) // 2])
                self._store(attempt, batch[len(batch) // 2 :])

    def _store_events(self, batch: Sequence[Found]) -> None:
        # Planned before the lock is taken, so that a repeated import never takes it.
        ledger_size, _ = ledger.head()
        batch = self._sent_identifiers.matched(batch)
        plan = self._plan(batch)
        ready = _prepared(plan, {})

        def work(writer: Writer) -> None:
            nonlocal plan, ready
            if writer.size != ledger_size:  # Another writer came first.
                plan = self._plan(self._sent_identifiers.matched(batch))
                ready = _prepared(plan, ready)
            _write_events(writer, plan, ready)

        if self._rehearsal:
            mysql_limits.check_events(sql.alias(), list(ready.values()))
            self.report.relinked += self._rehearsal.amend(plan, batch)
            self.report.show(arrival.record for arrival in plan.new.values())
        self._before_storing(plan, ready)
        if not self._rehearsal and (plan.new or plan.relinked):
            self._write(work)
        self._counter.count_events(plan, ready, self._file)

    def _plan(self, batch: Sequence[Found]) -> plans.Plan:
        ignored = self._rehearsal.removed_among(batch) if self._rehearsal else ()
        return plans.plan(batch, may_change=self.may_change, restore=self.restore, ignored=ignored)

    def _store_objects(self, verbatim: bool, batch: Sequence[Described]) -> None:
        def work(writer: Writer) -> ObjectPlan:
            final = plan if writer.size == ledger_size else ObjectPlan(batch, verbatim)
            describing.write(writer, final.records, final.entries)
            return final

        ledger_size, _ = ledger.head()
        plan = ObjectPlan(batch, verbatim, self._rehearsal.objects if self._rehearsal else None)
        if plan.records and not self._rehearsal:
            plan = self._write(work)
        self._counter.count_descriptions(plan)
        for dispute in plan.disputes:
            self.report.dispute(self._file, *dispute)
        for notice in plan.notices:
            self.report.notice(self._file, *notice)

    def _store_agents(self, batch: Sequence[ScannedAgent]) -> None:
        new, names = plan_agents(batch, self._rehearsal)
        if self._rehearsal:
            mysql_limits.check_agents(sql.alias(), [(it.record, it.original) for it in new])
            self._rehearsal.add_agents(agent.record for agent in new)
        elif new:
            new, names = self._write(partial(_write_agents, batch))
        self.report.agents_created += len(new)
        for record, _, line in batch:
            agent, stored = (record.identifier, record.name), names.get(record.identifier)
            known = stored is None or stored in (name.value for name in record.names)
            if record.name and not known and agent not in self._renamed:
                self._renamed.add(agent)
                self.report.rename(
                    self._file, line, identifier=agent[0], name=agent[1], stored_name=stored or ""
                )


def _write_events(writer: Writer, plan: plans.Plan, ready: dict[str, Prepared]) -> None:
    if plan.relinked and plan.new:
        # MyISAM cannot roll back, so every refusal must come before the first write.
        changes = plan.relinked.values()
        mysql_limits.check_events(writer.using, [Prepared.of(new) for _, new in changes])
        row_checks.require_events(writer.using, [old for old, _ in changes])
    if plan.new:
        store.adding.add_all(writer, [ready[name] for name in plan.new])
    if plan.relinked:
        store.events.replace_all(writer, [*plan.relinked.values()])


def _write_agents(batch: Sequence[ScannedAgent], writer: Writer) -> AgentPlan:
    plan = plan_agents(batch)
    if plan.new:
        store.agents.add_agents(writer, [(agent.record, agent.original) for agent in plan.new])
    return plan


def _prepared(plan: plans.Plan, earlier: dict[str, Prepared]) -> dict[str, Prepared]:
    """Prepare a plan's new events, reusing what was done for an earlier plan."""
    same = {k: it for k, it in earlier.items() if (it.record, it.original) == plan.new.get(k)}
    return {name: same.get(name) or Prepared.of(new) for name, new in plan.new.items()}
