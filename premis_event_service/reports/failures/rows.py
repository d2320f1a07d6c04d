"""What a list says of a failure, and of the event that closed it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ... import settings
from ...common import instants
from ...errors import cut
from ...indexes import fixity_status
from ...ledger import Damaged, StoredEvent, sql
from ...ledger.damage import require_numbers
from ...models.failures import OPEN, RESOLVED, STATES, Failure
from ...premis.copies import copies_of
from ...records import EventRecord, Term
from ...search import events_by_ordinal
from ...search.object_lookups import object_names
from ..columns import TEXT, TEXT_OR_NULL, Column, Json, list_of, text_from, values_of, with_meaning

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
    Column(
        "closed_at",
        TEXT_OR_NULL,
        lambda row: row.closure and instants.to_datetime(row.closure.instant).isoformat(),
    ),
    Column("closed_how", TEXT_OR_NULL, lambda row: row.closure and row.closure.how),
)


def failure_rows(ordinals: Sequence[int], most_objects: int | None = None) -> Iterator[FailureRow]:
    """Yield the rows of these failures, in that order. One that has gone is left out."""
    columns = ["ordinal", "state", "kind", "closed_by", "closed_at"]
    rows = sql.select(sql.alias(), Failure, columns, "ordinal", ordinals)
    found = {ordinal: facts for ordinal, *facts in rows}
    for state, kind, by, at in found.values():
        if state not in STATES or not isinstance(kind, str):
            raise Damaged("a failure's row cannot be read", status=503, remedy="`reindex`")
        require_numbers([by, at] if state != OPEN else [])
    closers = events_by_ordinal({by for state, _, by, _ in found.values() if state != OPEN})
    closures = {event.ordinal: _closure(event) for event in closers}

    def row(event: StoredEvent) -> FailureRow:
        state, kind, by, at = found[event.ordinal]
        closure = closures.get(by)
        if closure and state == RESOLVED:
            closure = closure._replace(instant=at, means="resolution")
        elif closure:
            means = "earlier deletion" if at < event.instant else closure.means
            closure = closure._replace(instant=at, means=means, reason="", agents="")
        return _row(event, state, kind, most_objects)._replace(closure=closure)

    return _with_names(map(row, events_by_ordinal([it for it in ordinals if it in found])))


def _row(event: StoredEvent, state: str, kind: str, most_objects: int | None) -> FailureRow:
    record, meanings = event.record, settings.vocabulary()
    terms = [outcome.term for outcome in record.outcomes]
    failed = (term for term in terms if meanings.result([term], record.type) == "failure")
    objects = list(dict.fromkeys(link.value for link in record.objects if link.value))
    shown = objects[:most_objects]
    return FailureRow(
        event=event.identifier,
        ordinal=event.ordinal,
        state=state,
        kind=kind,
        type=record.type,
        outcome=next(failed, Term()),
        reason=cut("\n".join(_notes(record) or _details(record)), LONGEST_REASON),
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
    is_deletion = settings.vocabulary().kind(record.type) in fixity_status.DELETIONS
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
