"""What a list says of a failure, and of the event that closed it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import Count, Max

from ... import settings
from ...common import instants
from ...errors import cut
from ...indexes.event_effects import DELETIONS
from ...ledger import Damaged, StoredEvent, sql
from ...ledger.damage import require_numbers
from ...models import LedgerEntry
from ...models.failures import CLEARED, RESOLVED, STATES, Failure
from ...premis.copies import copies_of
from ...records import EventRecord, Term
from ...search import events_by_ordinal
from ...search.object_lookups import object_names
from ..columns import (
    COUNT,
    TEXT,
    TEXT_OR_NULL,
    Column,
    Json,
    list_of,
    text_from,
    values_of,
    with_meaning,
)
from .reasons import shortened, with_totals

#: A reason is cut here. The event has the rest.
LONGEST_REASON = 1000

_OBJECTS_AT_ONCE = 5000
_CLEARED_BY = {
    "success": "A later success",
    "deletion": "Deleted or deaccessioned",
    "earlier deletion": "Already deleted or deaccessioned when it failed",
}


class Closure(NamedTuple):
    """The event that closed a failure."""

    event: str
    #: The date as the event gives it.
    date_time: str
    #: When the closure counts.
    instant: int
    #: "resolution", or a key of ``_CLEARED_BY``.
    means: str
    #: A resolution's details and notes, and the names of its agents. Otherwise they are empty.
    reason: str = ""
    agents: str = ""

    @property
    def how(self) -> str:
        """Say in a phrase how the failure was closed."""
        if self.means == "resolution":
            by = f" by {self.agents}" if self.agents else ""
            return f"Resolved{by}: {self.reason}" if self.reason else f"Resolved{by}"
        return _CLEARED_BY[self.means]


class FailureRow(NamedTuple):
    """A failure. It keeps a few short texts of its event, which may be megabytes."""

    event: str
    ordinal: int
    state: str
    #: The code of its kind, or "".
    kind: str
    type: Term
    #: The first of its outcomes that is a failure.
    outcome: Term
    #: Its outcomes' notes or, with none, its details.
    reason: str
    date_time: str
    #: None if it has no usable date.
    instant: int | None
    #: As many identifiers as were asked for, each with the object's name or "".
    objects: dict[str, str]
    #: How many objects are left out.
    more_objects: int
    copy: str
    closure: Closure | None = None
    #: How often it came again, and the date of the last of those repeats.
    repeats: int = 0
    last_repeat: int | None = None
    #: If it is a repeat, the identifier of the first failure that said the same.
    repeat_of: str | None = None

    def as_json(self) -> Json:
        return values_of(COLUMNS, self)


COLUMNS = (
    Column("event", TEXT, lambda row: row.event),
    Column("kind", TEXT_OR_NULL, lambda row: row.kind or None),
    Column("date_time", TEXT, lambda row: row.date_time),
    Column("objects", list_of(TEXT), lambda row: list(row.objects)),
    Column("copy", TEXT_OR_NULL, lambda row: row.copy or None),
    Column("state", text_from(STATES), lambda row: row.state),
    Column("closed_by", TEXT_OR_NULL, lambda row: row.closure and row.closure.event),
    Column("type", TEXT, lambda row: row.type.value),
    Column("outcome", TEXT, lambda row: row.outcome.value or row.outcome.value_uri),
    Column("reason", TEXT_OR_NULL, lambda row: row.reason or None),
    Column(
        "names",
        with_meaning(list_of(TEXT_OR_NULL), "The name of each of `objects`."),
        lambda row: [name or None for name in row.objects.values()],
        cell=lambda row: "\n".join(it.replace("\n", " ") for it in row.objects.values()).rstrip(),
    ),
    Column("closed_at", TEXT_OR_NULL, lambda row: row.closure and _iso(row.closure.instant)),
    Column("closed_how", TEXT_OR_NULL, lambda row: row.closure and row.closure.how),
    Column("repeats", COUNT, lambda row: row.repeats),
    Column("last_repeat", TEXT_OR_NULL, lambda row: _iso(row.last_repeat)),
    Column("repeat_of", TEXT_OR_NULL, lambda row: row.repeat_of),
)


class _Indexed(NamedTuple):
    """What a row needs of ``Failure``."""

    ordinal: int
    state: str
    kind: str
    closed_by: int
    closed_at: int
    series: int | None
    repeat_of: int | None


def failure_rows(ordinals: Sequence[int], most_objects: int | None = None) -> Iterator[FailureRow]:
    """Yield the rows of these failures, in that order. One that has gone is left out."""
    rows = sql.select(sql.alias(), Failure, _Indexed._fields, "ordinal", ordinals)
    found = {it.ordinal: it for it in map(_Indexed._make, rows)}
    if any(it.state not in STATES or not isinstance(it.kind, str) for it in found.values()):
        raise Damaged("a failure's row cannot be read", status=503, remedy="`reindex`")
    closed = [it for it in found.values() if it.state in (CLEARED, RESOLVED)]
    require_numbers(number for it in closed for number in (it.closed_by, it.closed_at))
    closers = events_by_ordinal({it.closed_by for it in closed})
    closures = {event.ordinal: _closure(event) for event in closers}
    repeats = _repeats_of([it.ordinal for it in found.values() if it.series and not it.repeat_of])
    firsts = _identifiers_of({it.repeat_of for it in found.values() if it.repeat_of})

    def row(event: StoredEvent) -> FailureRow:
        it = found[event.ordinal]
        closure = closures.get(it.closed_by)
        if closure and it.state == RESOLVED:
            closure = closure._replace(instant=it.closed_at, means="resolution")
        elif closure:
            means = "earlier deletion" if it.closed_at < event.instant else closure.means
            closure = closure._replace(instant=it.closed_at, means=means, reason="", agents="")
        times, last = repeats.get(it.ordinal, (0, None))
        return _row(event, it.state, it.kind, most_objects)._replace(
            closure=closure, repeats=times, last_repeat=last, repeat_of=firsts.get(it.repeat_of)
        )

    return _with_names(map(row, events_by_ordinal([it for it in ordinals if it in found])))


def _repeats_of(firsts: Collection[int]) -> dict[int | None, tuple[int, int]]:
    """Return how often each of these failures came again, and when last, if it did."""
    repeats = Failure.objects.using(sql.alias()).filter(repeat_of__in=sql.in_list(firsts))
    totals = repeats.values_list("repeat_of").annotate(Count("pk"), Max("instant"))
    require_numbers(last for _, _, last in totals)
    return {first: (times, last) for first, times, last in totals}


def _identifiers_of(failures: Collection[int]) -> dict[int | None, str]:
    ordinals = dict(sql.select(sql.alias(), Failure, ["entry", "ordinal"], "ordinal", failures))
    named = sql.select(sql.alias(), LedgerEntry, ["number", "identifier"], "number", ordinals)
    return {ordinals[entry]: identifier for entry, identifier in named}


def _iso(instant: int | None) -> str | None:
    return None if instant is None else instants.to_datetime(instant).isoformat()


def _row(event: StoredEvent, state: str, kind: str, most_objects: int | None) -> FailureRow:
    record, meanings = event.record, settings.vocabulary()
    terms = [outcome.term for outcome in record.outcomes]
    failed = (term for term in terms if meanings.result([term], record.type) == "failure")
    objects = list(dict.fromkeys(link.value for link in record.objects if link.value))
    shown, texts = objects[:most_objects], with_totals(_notes(record)) or _details(record)
    return FailureRow(
        event=event.identifier,
        ordinal=event.ordinal,
        state=state,
        kind=kind,
        type=record.type,
        outcome=next(failed, Term()),
        reason=shortened("\n".join(texts), LONGEST_REASON),
        date_time=record.date_time,
        instant=event.instant if event.dated else None,
        objects=dict.fromkeys(shown, ""),
        more_objects=len(objects) - len(shown),
        copy=next(iter(copies_of(record)), ""),
    )


def how_resolved(resolution: StoredEvent) -> str:
    """Say in a phrase who resolved some failures, and why."""
    return _closure(resolution)._replace(means="resolution").how


def _closure(event: StoredEvent) -> Closure:
    """Describe an event that closed failures. Each failure's row then says by what means."""
    record = event.record
    is_deletion = settings.vocabulary().kind(record.type) in DELETIONS
    texts = [text.rstrip(".") for text in _details(record)]
    return Closure(
        event=event.identifier,
        date_time=record.date_time,
        instant=event.instant,
        means="deletion" if is_deletion else "success",
        reason=cut(". ".join([*texts, *_notes(record)]), LONGEST_REASON),
        agents=cut(", ".join(link.name or link.value for link in record.agents), LONGEST_REASON),
    )


def _with_names(rows: Iterable[FailureRow]) -> Iterator[FailureRow]:
    """Fill in the objects' names, looking them up for many rows at once."""
    waiting: list[FailureRow] = []
    identifiers: set[str] = set()
    for row in rows:
        waiting.append(row)
        identifiers.update(row.objects)
        if len(identifiers) > _OBJECTS_AT_ONCE:
            yield from _named(waiting, identifiers)
            waiting, identifiers = [], set()
    yield from _named(waiting, identifiers)


def _named(rows: list[FailureRow], identifiers: set[str]) -> Iterator[FailureRow]:
    names = object_names(identifiers)
    return (row._replace(objects={it: names.get(it, "") for it in row.objects}) for row in rows)


def _notes(record: EventRecord) -> list[str]:
    return [note.text for outcome in record.outcomes for note in outcome.notes if note.text]


def _details(record: EventRecord) -> list[str]:
    return [detail.text for detail in record.details if detail.text]
