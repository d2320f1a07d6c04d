"""The rules by which a later success, or a deletion, clears a failure on one copy of an object."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from django.db.models import Q

from ..ledger import StoredEvent, sql
from ..models.objects import KnownObject, ObjectEvent
from ..premis.package_checks import STORAGE_TYPE
from . import aliases, descriptions, event_effects, object_links
from .derivations import products_of, roles_of
from .retirements import Retirements

_OBJECTS_PER_QUERY = 500
_FEW_AGENTS = 20
_STORAGE, _FIXITY = object_links.task_key("", STORAGE_TYPE), object_links.task_key("fix")


class FailedCopyRow(NamedTuple):
    """A row of ``FailedCopy``, without its number."""

    failure: int
    object: int
    copy: str
    is_product: bool
    task: int
    agents: str
    counts_at: int
    success: int | None = None
    success_at: int | None = None
    closed_by: int | None = None
    closed_at: int | None = None

    @property
    def tasks(self) -> tuple[int, ...]:
        """The tasks at which a success clears it. A fixity check shows that storage is back."""
        return (_STORAGE, _FIXITY) if self.task == _STORAGE else (self.task,)


class Success(NamedTuple):
    """A row of ``ObjectEvent`` that can clear failures. They sort by date."""

    instant: int
    ordinal: int
    object: int
    task: int
    copies: str
    agents: str


def rows_for(using: str, failures: Sequence[tuple[StoredEvent, str]]) -> list[FailedCopyRow]:
    """Return the rows of some failures, each given with its kind, as the store now stands."""
    names = object_links.names_in([event for event, _ in failures])
    meant = descriptions.resolve(using, names)
    columns = ["identifier", "id"]
    numbers = dict(sql.select(using, KnownObject, columns, "identifier", set(meant.values())))
    agents = {link.value for event, _ in failures for link in event.record.agents if link.value}
    same_as = aliases.identifiers_of(using, agents if names else ())
    rows = []
    for event, kind in failures:
        roles = roles_of(event.record)
        objects = {name: numbers.get(meant[name], 0) for name in roles}
        awaited = {objects[name] for name in roles.keys() - products_of(roles)}
        own = frozenset(name for it in event.record.agents for name in same_as.get(it.value, ()))
        needs = (object_links.task_of(event, kind), object_links.agent_keys(own))
        copies, counts_at = object_links.copies_in(event) or [""], event_effects.failed_at(event)
        rows += [
            FailedCopyRow(event.ordinal, number, copy, number not in awaited, *needs, counts_at)
            for number in sorted(set(objects.values()))
            for copy in copies
        ]
    return closed(using, with_successes(rows, later_successes(using, rows)))


def with_successes(
    rows: Sequence[FailedCopyRow], successes: Iterable[Success]
) -> list[FailedCopyRow]:
    """Give each row the first of these successes that clears it, unless it has an earlier one.

    Rows wait in queues by what they need, oldest first, so no success meets a row that it cannot
    clear. One that names no agent waits under "".
    """
    result = list(rows)
    queues: dict[tuple[int, str, int], dict[str, deque[int]]] = defaultdict(dict)
    for position, row in sorted(enumerate(rows), key=lambda pair: pair[1].counts_at):
        for task in row.tasks:
            for agent in str(row.agents).split(" "):
                queues[row.object, row.copy, task].setdefault(agent, deque()).append(position)
    for success in sorted(successes):
        for copy in success.copies.split("\n"):
            by_agent = queues.get((success.object, copy, success.task), {})
            for agent in ["", *success.agents.split()] if success.agents else list(by_agent):
                queue = by_agent.get(agent)
                while queue and rows[queue[0]].counts_at < success.instant:
                    position = queue.popleft()
                    result[position] = _with_success(result[position], success)
    return result


def _with_success(row: FailedCopyRow, success: Success) -> FailedCopyRow:
    if row.success and (row.success_at, row.success) <= (success.instant, success.ordinal):
        return row
    return row._replace(success=success.ordinal, success_at=success.instant)


def sharing_an_agent(agents: Collection[str]) -> Q:
    """Narrow a table with the column ``agents`` to the rows that may match one of these values."""
    keys = {key for value in agents for key in str(value).split(" ")}
    if "" in keys or len(keys) > _FEW_AGENTS:
        return Q()
    return reduce(or_, (Q(agents__contains=key) for key in keys), Q(agents=""))


def later_successes(using: str, rows: Sequence[FailedCopyRow]) -> Iterator[Success]:
    """Yield the successes in the store that may clear one of these rows."""
    if not rows:
        return
    links = ObjectEvent.objects.using(using).filter(
        sharing_an_agent({row.agents for row in rows}),
        task__in=sql.in_list({task for row in rows for task in row.tasks}),
        instant__gt=min(row.counts_at for row in rows),
    )
    for some in sql.chunks({row.object for row in rows}, _OBJECTS_PER_QUERY):
        found = links.filter(object__in=some).values_list(*Success._fields)
        # SQLite lets a column hold anything. ``verify`` reports such a row.
        yield from (Success(*it) for it in found if list(map(type, it)) == [int] * 4 + [str] * 2)


def closed(using: str, rows: Sequence[FailedCopyRow]) -> list[FailedCopyRow]:
    """Close each row by its success or by the deletion that retired it, whichever is first."""
    retirements, result = Retirements(using, {row.object for row in rows}), []
    deletions = {it: retirements.of(*it) for it in {(row.object, row.copy) for row in rows}}
    for row in rows:
        ends = [] if row.success is None else [(row.success_at, row.success)]
        if deletion := deletions[row.object, row.copy]:
            ends.append((deletion.shown, deletion.ordinal))
        at, by = min(ends, default=(None, None))
        result.append(row._replace(closed_by=by, closed_at=at))
    return result
