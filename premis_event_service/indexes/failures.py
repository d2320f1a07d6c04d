"""The index of failures: whether each is open, cleared, resolved or a repeat.

``clearing``, ``closures`` and ``repeats`` have the rules. This finds what a change affects.

A new success is compared with the rows of ``FailedCopy``. Only a new failure, or the removal of the
success that cleared one, reads the object's later successes. An object's row says whether it has
any failure, so a write about sound objects costs this index no query.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import Q

from ..common import identifiers
from ..ledger import Damaged, StoredEvent, sql
from ..ledger.damage import require_numbers
from ..models.failures import FailedCopy, Failure, Resolution
from ..models.indexes import AgentEvent, KnownAgent
from ..models.objects import KnownObject
from ..premis.resolutions import as_named, is_acceptance, resolved_by
from . import clearing, closures, event_effects, packages, repeats
from .base import Change, Index
from .clearing import FailedCopyRow, Success
from .comparison import Comparison
from .events import EVENT_COLUMNS, event_columns, readable_events


class FailuresIndex(Index):
    """A change with no failure, no resolution and no object that has failed costs no query."""

    name = "failures"
    version = 2
    models = (Failure, FailedCopy, Resolution)

    def apply(self, change: Change) -> None:
        if not _concerns_failures(change):
            return
        using = change.using
        gone = [event.ordinal for event in _with_result("failure", change, change.removed_events)]
        series = _series_of(using, gone)
        sql.delete(using, Failure, "ordinal", gone)
        sql.delete(using, FailedCopy, "failure", gone)
        affected = (
            _apply_resolutions(change) | _apply_to_copies(change) | _apply_new_identifiers(change)
        )
        failures, copies = _new_rows(change)
        sql.insert(using, Failure, failures)
        _insert_copies(using, copies)
        closures.update(using, affected)
        series |= _series_of(using, affected) | {row["series"] for row in failures}
        closures.update(using, repeats.update(using, series - {None}))

    def expect(self, change: Change, comparison: Comparison) -> None:
        for row in _resolution_rows(change.added_events):
            comparison.expect(Resolution, row.values())
        try:
            failures, copies = _new_rows(change)
            firsts = repeats.firsts_in(change.using, {row["series"] for row in failures} - {None})
        except Damaged:
            comparison.reject(Failure)
            return
        for row in failures:
            if first := firsts.get(row["ordinal"]):
                row.update(closures.AS_A_REPEAT, repeat_of=first)
            comparison.expect(Failure, row.values())
        for copy in copies:
            comparison.expect(FailedCopy, copy)

    def read_tables(self, comparison: Comparison) -> None:
        own = ("entry", "named", *closures.COLUMNS, *repeats.COLUMNS, "repeat_of")
        comparison.find_rows(Failure, [*EVENT_COLUMNS, *own])
        comparison.find_rows(FailedCopy, FailedCopyRow._fields)
        comparison.find_rows(Resolution, ["ordinal", "named", "counts_at", "settles_at"])


def key_of(identifier: str) -> int:
    """Return what ``Failure.named`` holds for an event's identifier, in any spelling."""
    return identifiers.key(identifiers.canonical(as_named(identifier)))


def _concerns_failures(change: Change) -> bool:
    """Whether a change may affect a failure. Most are new events that went well."""
    events = change.added_events
    return bool(
        (change.removed_events or change.removed_agents or change.added_agents)
        or (change.failed_objects or change.described_failed_objects or change.retired_packages)
        or _with_result("failure", change, events)
        or any(resolved_by(event.record) for event in events)
    )


def _with_result(result: str, change: Change, events: Iterable[StoredEvent]) -> list[StoredEvent]:
    return [event for event in events if change.facets[event.spelling].result == result]


def _new_rows(change: Change) -> tuple[list[dict[str, Any]], list[FailedCopyRow]]:
    """Return the rows of ``Failure`` and of ``FailedCopy`` for the failures that a change adds."""
    events = _with_result("failure", change, change.added_events)
    if not events:
        return [], []
    copies = clearing.rows_for(change.using, [(e, change.facets[e.spelling].kind) for e in events])
    named = {event.ordinal: key_of(event.identifier) for event in events}
    closings = [(it.failure, it.is_product, it.closed_at, it.closed_by) for it in copies]
    closed = closures.columns_of(change.using, named, closings)
    rows = [
        event_columns(change, event)
        | {"entry": event.number, "named": named[event.ordinal], **closed[event.ordinal]}
        | {**repeats.columns_of(event), "repeat_of": None}
        for event in events
    ]
    return rows, copies


def _series_of(using: str, ordinals: Collection[int]) -> set[Any]:
    return {it for (it,) in sql.select(using, Failure, ["series"], "ordinal", ordinals)}


def _insert_copies(using: str, rows: Iterable[FailedCopyRow]) -> None:
    for some in sql.chunks(rows, 5000):
        sql.insert(using, FailedCopy, [row._asdict() for row in some])


def _resolution_rows(events: Iterable[StoredEvent]) -> list[dict[str, Any]]:
    return [
        {
            "ordinal": event.ordinal,
            "named": named,
            "counts_at": event.added if event_effects.is_doubtful(event) else event.instant,
            "settles_at": None if is_acceptance(event.record) else event_effects.failed_at(event),
        }
        for event in events
        for named in dict.fromkeys(map(key_of, resolved_by(event.record)))
    ]


def _apply_resolutions(change: Change) -> set[int]:
    """Keep the rows of ``Resolution``, and return the failures that they name."""
    old, new = _resolution_rows(change.removed_events), _resolution_rows(change.added_events)
    sql.delete(change.using, Resolution, "ordinal", {row["ordinal"] for row in old})
    sql.insert(change.using, Resolution, new)
    named = {row["named"] for row in old + new}
    return {it for (it,) in sql.select(change.using, Failure, ["ordinal"], "named", named)}


def _apply_to_copies(change: Change) -> set[int]:
    """Update the rows that a change to objects' events affects, and return their failures."""
    using, objects = change.using, change.failed_objects
    links = (it for it in change.new_links if it["task"] is not None and it["object"] in objects)
    successes = [Success(*(link[name] for name in Success._fields)) for link in links]
    stored = _rows_affected(change, successes)
    removed = {event.ordinal for event in change.removed_events}
    lost = {
        number: row._replace(success=None, success_at=None)
        for number, row in stored.items()
        if row.success in removed
    }
    successes += clearing.later_successes(using, list(lost.values()))
    rows = clearing.with_successes(list((stored | lost).values()), successes)
    now = dict(zip(stored, clearing.closed(using, rows), strict=True))
    changed = {number: row for number, row in now.items() if row != stored[number]}
    sql.update(using, FailedCopy, [{"id": n, **row._asdict()} for n, row in changed.items()])
    return {row.failure for row in changed.values()}


def _rows_affected(change: Change, successes: list[Success]) -> dict[int, FailedCopyRow]:
    """Read the rows of ``FailedCopy`` that a change may affect, by their numbers.

    A removal or a retirement may affect any row of its object. A success affects only those that
    wait for it, and an object may have thousands that do not.
    """
    using, columns = change.using, ["id", *FailedCopyRow._fields]
    wholly = set(change.failed_objects if change.removed_events else change.retired_objects)
    if change.retired_packages:
        wholly |= _failed_members(using, change.retired_packages)
    found = sql.select(using, FailedCopy, columns, "object", wholly)
    if others := [it for it in successes if it.object not in wholly]:
        waiting = FailedCopy.objects.using(using).filter(
            Q(success=None) | Q(success_at__gte=min(others).instant),
            clearing.sharing_an_agent({it.agents for it in others}),
            counts_at__lt=max(others).instant,
        )
        for some in sql.chunks({it.object for it in others}):
            found += waiting.filter(object__in=some).values_list(*columns)
    stored = {number: FailedCopyRow(*values) for number, *values in found}
    for row in stored.values():
        require_numbers([row.failure, row.counts_at, row.success or 0, row.success_at or 0])
    return stored


def _failed_members(using: str, numbers: Collection[int]) -> set[int]:
    """Return the objects that have a failure and are within these packages, however deep."""
    failed = KnownObject.objects.using(using).filter(has_failures=True)
    parts = (
        failed.filter(package__in=it) for it in sql.chunks(packages.with_inner(using, numbers))
    )
    return {number for part in parts for number in part.values_list("pk", flat=True)}


def _apply_new_identifiers(change: Change) -> set[int]:
    """Make new rows for the failures in which an identifier may now mean something else."""
    using = change.using
    rows = sql.select(using, FailedCopy, ["failure"], "object", change.described_failed_objects)
    agents = [agent.record.identifiers for agent in change.removed_agents + change.added_agents]
    for names in sql.chunks({link.value for links in agents if len(links) > 1 for link in links}):
        known = KnownAgent.objects.filter(identifier__in=names).values("pk")
        failed = AgentEvent.objects.using(using).filter(agent__in=known, result="failure")
        rows += failed.values_list("ordinal")
    kinds = dict(sql.select(using, Failure, ["ordinal", "kind"], "ordinal", {it for (it,) in rows}))
    for events in sql.chunks(readable_events(using, kinds), 100):
        sql.delete(using, FailedCopy, "failure", [event.ordinal for event in events])
        _insert_copies(using, clearing.rows_for(using, [(e, kinds[e.ordinal]) for e in events]))
    return set(kinds)
