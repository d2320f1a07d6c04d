"""ORM calls, a host's and the admin's: rows are read before and after, to record the change."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import models, transaction

from .. import settings
from ..ledger import Writer
from ..models import Agent, Event, EventObjectLink, LinkObject
from ..sql import Database, chunks
from . import agreement, changes, fitting, rows
from .rows import EventRow


class Watch:
    """The rows that one ORM call, with any that it leads to, may change."""

    def __init__(self, database: Database) -> None:
        self.database = database
        #: Each row as it was, by primary key; None for a row that did not exist.
        self.events: dict[int, EventRow | None] = {}
        self.agents: dict[int, dict[str, str] | None] = {}
        #: Dates as the host gave them, with the offset that a column drops.
        self.dates: dict[int, datetime] = {}
        #: The identifiers of rows that are being inserted, whose keys are not known yet.
        self._expected: set[tuple[type[models.Model], str]] = set()

    def before_changing(self, model: type[models.Model], keys: Collection[Any]) -> None:
        if issubclass(model, Agent):
            self._note(self.agents, keys, rows.read_agents)
        elif issubclass(model, Event):
            self._note(self.events, keys, rows.read_events)
        else:
            column = "id" if issubclass(model, EventObjectLink) else "linkobject_id"
            wanted = [model._meta.pk.get_prep_value(key) for key in keys]
            links = self.database.select(EventObjectLink, "event_id", column, wanted)
            self._note_events({link[0] for link in links})

    def before_updating(
        self, model: type[models.Model], keys: Collection[Any], values: Mapping[str, Any]
    ) -> None:
        fitting.check_texts(self.database, _texts(values.values()))
        self.before_changing(model, keys)
        if issubclass(model, Event) and isinstance(name := values.get("event_identifier"), str):
            self._require_unlinked({name} - self._keys_of(Event, [name]).keys())
        if issubclass(model, EventObjectLink):
            target = values.get("event", values.get("event_id"))
            self._note_events([str(getattr(target, "event_identifier", target))] if target else [])
        elif issubclass(model, Event) and isinstance(values.get("event_date_time"), datetime):
            self.dates.update(dict.fromkeys(keys, values["event_date_time"]))

    def before_saving(self, instances: Sequence[Any]) -> None:
        if not instances:
            return
        model = type(instances[0])
        _give_identifiers(instances)
        fitting.check_texts(self.database, _texts(v for i in instances for v in vars(i).values()))
        self.before_changing(model, [row.pk for row in instances if row.pk is not None])
        if issubclass(model, EventObjectLink):
            self._note_events({str(link.event_id) for link in instances})
        elif issubclass(model, LinkObject):
            fitting.check_keys(self.database, LinkObject, [str(row.pk) for row in instances])
        else:
            # With a conflict on the identifier, bulk_create() can change a row that it never named.
            kind, names = _identified(instances)
            existing = self._keys_of(kind, names)
            self.before_changing(kind, existing.values())
            if kind is Event:
                self._require_unlinked({*names} - existing.keys())
            self._expected |= {(kind, name) for name in names if name not in existing}

    def after_saving(self, instances: Sequence[Any]) -> None:
        if instances and isinstance(instances[0], Event | Agent):
            kind, names = _identified(instances)
            keys = self._keys_of(kind, names)
            noted: dict[int, Any] = self.events if kind is Event else self.agents
            for name, instance in zip(names, instances, strict=True):
                if name in keys:
                    noted.setdefault(keys[name], None)
                    if isinstance(date := vars(instance).get("event_date_time"), datetime):
                        self.dates[keys[name]] = date

    def _require_unlinked(self, names: set[str]) -> None:
        # The links of an event that was renamed in this block follow it only at the block's end.
        former = (row.identifier for row in self.events.values() if row)
        agreement.require_no_links(self.database, names, former)

    def _keys_of(self, model: type[models.Model], names: Collection[str]) -> dict[str, int]:
        column = _IDENTIFIERS[model]
        found = self.database.select(model, f"{column}, {model._meta.pk.column}", column, names)
        return {row[0]: row[1] for row in found}

    def _note_events(self, names: Collection[str]) -> None:
        # A signal handler can link an event whose save() has not returned yet.
        names = [name for name in names if (Event, name) not in self._expected]
        self._note(self.events, self._keys_of(Event, names).values(), rows.read_events)

    def _note(self, noted: dict[int, Any], keys: Collection[Any], read: Any) -> None:
        keys = [int(key) for key in keys if key is not None and int(key) not in noted]
        found = read(self.database, keys)
        expected = {name for _, name in self._expected}
        for key in keys:
            row = found.get(key)
            name = row and (row.identifier if noted is self.events else row["agent_identifier"])
            noted[key] = None if name in expected else row


@contextmanager
def watching(using: str | None = None, by: str = "orm") -> Iterator[Watch]:
    """Record the ORM writes of a block in one transaction, with one entry for each event or agent.

    Every ``save()``, ``update()`` and ``delete()`` does this by itself. A host can put several in
    one block, to say who made them.
    """
    database = Database(using)
    state = vars(database.connection)
    with transaction.atomic(database.alias):
        if "premis_watch" in state:
            yield state["premis_watch"]
            return
        Writer(by, database.alias).lock()  # Nobody else may write between the two readings.
        watch = state["premis_watch"] = Watch(database)
        try:
            yield watch
        finally:
            del state["premis_watch"]
        writer = Writer(by, database.alias).lock()
        for ordinals in chunks(sorted(watch.events)):
            changes.record_events(writer, {key: watch.events[key] for key in ordinals}, watch.dates)
        changes.record_agents(writer, watch.agents)


_IDENTIFIERS: dict[type[models.Model], str] = {Event: "event_identifier", Agent: "agent_identifier"}


def _identified(instances: Sequence[Any]) -> tuple[type[models.Model], list[str]]:
    kind = Event if isinstance(instances[0], Event) else Agent
    return kind, [str(getattr(instance, _IDENTIFIERS[kind])) for instance in instances]


def _give_identifiers(instances: Sequence[Any]) -> None:
    """An event that is saved with no identifier gets one, as it would through the API."""
    for instance in instances:
        if isinstance(instance, Event) and not instance.event_identifier:
            instance.event_identifier = uuid.uuid4().hex
            instance.event_identifier_type = settings.EVENT_ID_TYPE_XML


def _texts(values: Iterable[Any]) -> Iterator[str]:
    return (value for value in values if isinstance(value, str))
