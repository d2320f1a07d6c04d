"""Recording a host's and the admin's ORM calls. Rows are read before and after, and compared."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import datetime
from typing import Any
from weakref import WeakKeyDictionary

from django.db import connections, transaction

from .. import ledger, settings
from ..ledger import sql
from ..models import Agent, Event, EventObjectLink, LinkObject
from . import mysql_limits, orm_changes, row_checks, rows
from .rows import EventRow

_IDENTIFIER_COLUMNS: dict[sql.Model, str] = {Event: "event_identifier", Agent: "agent_identifier"}


class Watch:
    """The rows that a block of ORM calls may change, each as it was before the block."""

    def __init__(self, using: str) -> None:
        self.using = using
        #: By primary key. None stands for a row that did not exist.
        self.events: dict[int, EventRow | None] = {}
        self.agents: dict[int, dict[str, str] | None] = {}
        #: Dates as the host gave them, with the offset that a column drops.
        self.dates: dict[int, datetime] = {}
        #: The rows that are being inserted, whose keys are not known yet, by identifier.
        self.inserting: set[tuple[sql.Model, str]] = set()

    def note(self, model: sql.Model, keys: Collection[Any]) -> None:
        """Read the events or agents that a change to these rows would change, unless noted."""
        if issubclass(model, Agent):
            new = [int(key) for key in keys if key is not None and int(key) not in self.agents]
            agents = rows.read_agents(self.using, new)
            for key in new:
                agent = agents.get(key)
                is_new = agent and (Agent, agent["agent_identifier"]) in self.inserting
                self.agents[key] = None if is_new else agent
        elif issubclass(model, Event):
            new = [int(key) for key in keys if key is not None and int(key) not in self.events]
            events = rows.read_events(self.using, new)
            for key in new:
                # A signal handler can change an event whose save() has not returned yet.
                event = events.get(key)
                is_new = event and (Event, event.identifier) in self.inserting
                self.events[key] = None if is_new else event
        else:
            column = "id" if issubclass(model, EventObjectLink) else "linkobject_id"
            values = [model._meta.pk.get_prep_value(key) for key in keys]
            links = sql.select(self.using, EventObjectLink, ["event_id"], column, values)
            self.note_events_named({name for (name,) in links})

    def note_events_named(self, names: Collection[str]) -> None:
        self.note(Event, _keys_of(self.using, Event, names).values())


#: The outermost watch of each connection that is inside one.
_watches: WeakKeyDictionary[Any, Watch] = WeakKeyDictionary()


@contextmanager
def watching(using: str | None = None, by: str = "orm") -> Iterator[Watch]:
    """Record the ORM writes of a block in one transaction, with one entry for each event or agent.

    Every ``save()``, ``update()`` and ``delete()`` does this by itself. A host can put several in
    one block, to say who made them.
    """
    using = sql.alias(using)
    connection = connections[using]
    if connection in _watches:
        with transaction.atomic(using):
            yield _watches[connection]
        return
    with ledger.writing(by, using):  # Nobody else may write between the two readings.
        watch = _watches[connection] = Watch(using)
        try:
            yield watch
        finally:
            del _watches[connection]
        # The block may have appended entries of its own, so the head is read again.
        writer = ledger.Writer(using, by, *ledger.head(using))
        for ordinals in sql.chunks(sorted(watch.events)):
            before = {ordinal: watch.events[ordinal] for ordinal in ordinals}
            orm_changes.record_events(writer, before, watch.dates)
        orm_changes.record_agents(writer, watch.agents)


@contextmanager
def deleting(using: str, model: sql.Model, read_keys: Callable[[], list[Any]]) -> Iterator[None]:
    """Record a ``delete()``. ``read_keys`` gives its rows' primary keys, under the lock."""
    with watching(using) as watch:
        watch.note(model, read_keys())
        yield


@contextmanager
def updating(
    using: str, model: sql.Model, read_keys: Callable[[], list[Any]], values: Mapping[str, Any]
) -> Iterator[None]:
    """Record a queryset's ``update(**values)``."""
    with watching(using) as watch:
        mysql_limits.check_texts(using, _texts(values.values()))
        keys, renamed = read_keys(), []
        watch.note(model, keys)
        if issubclass(model, EventObjectLink):
            target = values.get("event", values.get("event_id"))
            if hasattr(target, "resolve_expression"):  # As from bulk_update(): ask where it leads.
                for some in sql.chunks(keys):
                    links = EventObjectLink.objects.using(using).filter(pk__in=some)
                    watch.note_events_named([name for (name,) in links.values_list(target)])
            elif target:
                watch.note_events_named([str(getattr(target, "event_identifier", target))])
        elif issubclass(model, Event):
            renamed = keys if "event_identifier" in values else []
            if isinstance(name := values.get("event_identifier"), str):
                row_checks.require_no_links(using, {name} - _keys_of(using, Event, [name]).keys())
            if isinstance(date := values.get("event_date_time"), datetime):
                watch.dates.update(dict.fromkeys(keys, date))
        with _links_following(using, renamed):
            yield


@contextmanager
def saving(using: str, instances: Sequence[Any]) -> Iterator[None]:
    """Record a ``save()`` or a ``bulk_create()``."""
    with watching(using) as watch:
        _give_identifiers(instances)
        mysql_limits.check_texts(using, _texts(v for it in instances for v in vars(it).values()))
        first = instances[0] if instances else None
        if first is not None:
            watch.note(type(first), [it.pk for it in instances if it.pk is not None])
        if isinstance(first, EventObjectLink):
            watch.note_events_named({str(link.event_id) for link in instances})
        elif isinstance(first, LinkObject):
            mysql_limits.check_keys(using, LinkObject, [str(it.pk) for it in instances])
        with (
            _saving_records(watch, instances) if isinstance(first, Event | Agent) else nullcontext()
        ):
            yield


@contextmanager
def _saving_records(watch: Watch, instances: Sequence[Any]) -> Iterator[None]:
    """Follow events or agents by identifier, since a new row has no key until it is saved."""
    using, model = watch.using, Event if isinstance(instances[0], Event) else Agent
    named = {str(getattr(it, _IDENTIFIER_COLUMNS[model])): it for it in instances}
    # With a conflict on the identifier, bulk_create() can change a row that it never named.
    existing = _keys_of(using, model, named)
    watch.note(model, existing.values())
    new, renamed = named.keys() - existing.keys(), []
    if model is Event:
        row_checks.require_no_links(using, new)
        renamed = [named[name].pk for name in new if named[name].pk is not None]
    watch.inserting |= {(model, name) for name in new}
    with _links_following(using, renamed):
        yield
    noted: dict[int, Any] = watch.events if model is Event else watch.agents
    for name, key in _keys_of(using, model, named).items():
        noted.setdefault(key, None)
        if name in named and isinstance(date := vars(named[name]).get("event_date_time"), datetime):
            watch.dates[key] = date


@contextmanager
def _links_following(using: str, ordinals: Collection[int]) -> Iterator[None]:
    """Let the block change these events' identifiers, at which their links point."""
    links = [
        link
        for some in sql.chunks(ordinals)
        for link in EventObjectLink.objects.using(using)
        .filter(event__ordinal__in=some)
        .values_list("pk", "event__ordinal")
    ]
    connection = connections[using]
    # The other databases check a foreign key only at the commit.
    is_strict = links and not connection.features.can_defer_constraint_checks
    with connection.constraint_checks_disabled() if is_strict else nullcontext():
        yield
    columns, linked = ["ordinal", "event_identifier"], {ordinal for _, ordinal in links}
    names = dict(sql.select(using, Event, columns, "ordinal", linked))
    moved = [{"id": key, "event_id": names[ordinal]} for key, ordinal in links if ordinal in names]
    sql.update(using, EventObjectLink, moved)


def _keys_of(using: str, model: sql.Model, names: Collection[str]) -> dict[str, int]:
    """Return the primary keys of the events or agents that have these identifiers."""
    column = _IDENTIFIER_COLUMNS[model]
    return dict(sql.select(using, model, [column, str(model._meta.pk.column)], column, names))


def _give_identifiers(instances: Sequence[Any]) -> None:
    """Give a UUID to each event that has no identifier, as the API would."""
    for instance in instances:
        if isinstance(instance, Event) and not instance.event_identifier:
            instance.event_identifier = uuid.uuid4().hex
            instance.event_identifier_type = settings.EVENT_ID_TYPE_XML


def _texts(values: Iterable[Any]) -> Iterator[str]:
    return (value for value in values if isinstance(value, str))
