"""Deciding what a batch of descriptions adds to those in the store, before anything is written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, cast

from ..documents.described import Described
from ..errors import quoted
from ..indexes.descriptions import claims
from ..ledger import Entry, StoredObject, format, sql
from ..ledger.subjects.imports import written_by
from ..premis import descriptions
from ..records import MAX_VALUE_LENGTH, ObjectRecord
from ..store import describing

_UNCHANGED = "unchanged"


class Pending(Protocol):
    """Changes that are planned but not in the store: a batch's, or those of a whole dry run."""

    def get(self, key: str, default: Any, /) -> Any: ...

    def __setitem__(self, key: str, value: Any, /) -> None: ...


class Dispute(NamedTuple):
    """An identifier that arrived with another digest."""

    line: int | None
    identifier: str
    algorithm: str


class ObjectPlan:
    """The descriptions that a batch changes.

    With ``verbatim``, they come from an export, and two that share an identifier are not merged.
    """

    def __init__(
        self, batch: Sequence[Described], verbatim: bool, pending: Pending | None = None
    ) -> None:
        #: The new descriptions by identifier. None stands for one that has become part of another.
        self.records: dict[str, ObjectRecord | None] = {}
        #: The latest entries that were looked up.
        self.entries: dict[str, Entry] = {}
        self.disputes: list[Dispute] = []
        #: The line of each thing that was left out, and why.
        self.notices: list[tuple[int | None, str]] = []
        self._pending: Pending = {} if pending is None else pending
        self._claims: dict[str, set[str]] = {}
        self._verbatim = verbatim
        self._unchanged: set[str] = set()
        #: The values of each object's identifiers. One may have thousands, and gain one at a time.
        self._values: dict[str, set[str]] = {}
        self._look_up({name for it in batch for name in _names_in(it.record)})
        for record, line, _ in batch:
            if short := self._without_long_identifiers(record, line):
                self._add(short, line)
        self._note_as_pending()

    def put_back(self, records: Mapping[str, ObjectRecord | None]) -> None:
        """Plan to give objects these descriptions, whatever they have now."""
        self._look_up(records)
        for name, record in records.items():
            self._remove(name)
            if record:
                self._extend(name, None, record)
        self._note_as_pending()

    def imports_that_described(self) -> Iterator[int]:
        """For each description that needed no change, yield the import that wrote it, if any."""
        entries = (self.entries[name] for name in self._unchanged & self.entries.keys())
        return filter(None, map(written_by, entries))

    def _add(self, new: ObjectRecord, line: int | None) -> None:
        name = new.identifier if self._verbatim else self._main_identifier(new.identifier)
        if name != new.identifier and not self._may_merge(self._current(name), new):
            name = new.identifier
        if name in self.entries and self.entries[name].action == format.PURGE:
            return
        stored = self._current(name)
        known = self._values_of(name)
        if new.within in known or new.within in _identifiers(new) | _paths(stored):
            new = new._replace(within="", within_date="")
        record = descriptions.merged(stored, new, known) if stored else new
        rivals = descriptions.rival_digests(stored, new) if stored else []
        if unsettled := [rival for rival in rivals if rival in record.disputed]:
            self.disputes.append(Dispute(line, name, unsettled[0][0]))
        if not self._verbatim:
            record = self._merge_aliases(record, self._gained(name, stored, record))
        before = stored or ObjectRecord(())
        if record.within != before.within and self._closes_loop(record):
            reason = f"{quoted(name)} was not put within {quoted(record.within)}"
            self.notices.append((line, f"{reason}: the packages would form a loop."))
            record = record._replace(within=before.within, within_date=before.within_date)
        if record != stored:
            self._extend(name, stored, record)
        else:
            self._unchanged.add(name)

    def _merge_aliases(self, record: ObjectRecord, new_identifiers: set[str]) -> ObjectRecord:
        """Merge in the descriptions that are stored under one of this object's new identifiers.

        The result is then the same whichever of the two arrived first.
        """
        for name in sorted(new_identifiers - {record.identifier}):
            other = self._current(name)
            if other is None or not descriptions.has_one_identifier(other) or self._owners(name):
                continue
            if self._may_merge(record, other) and not descriptions.rival_digests(record, other):
                record = descriptions.merged(record, other)
                record = record._replace(absorbed=(*record.absorbed, name))
                self._remove(name)
        return record

    def _may_merge(self, first: ObjectRecord | None, second: ObjectRecord) -> bool:
        """Return whether two descriptions may be merged: not if one is within the other."""
        return first is not None and (
            first.within != second.identifier and second.within != first.identifier
        )

    def _closes_loop(self, record: ObjectRecord) -> bool:
        package, own = record.within, _identifiers(record)
        for _ in range(describing.MOST_LEVELS):
            if not package or package in own:
                return bool(package)
            outer = self._current(self._main_identifier(package))
            package = outer.within if outer else ""
        return True

    def _without_long_identifiers(
        self, record: ObjectRecord, line: int | None
    ) -> ObjectRecord | None:
        def fits(text: str) -> bool:
            return len(text) <= MAX_VALUE_LENGTH

        named = (*_names_in(record), *record.sources, *record.derivatives)
        if not (long := [name for name in named if not fits(name)]):
            return record
        reason = f"An identifier has at most {MAX_VALUE_LENGTH} characters"
        self.notices.append((line, f"{reason}, so {quoted(long[0])} was left out."))
        short = record._replace(
            identifiers=tuple(link for link in record.identifiers if fits(link.value)),
            within=record.within if fits(record.within) else "",
            sources=tuple(filter(fits, record.sources)),
            derivatives=tuple(filter(fits, record.derivatives)),
        )
        return short if short.identifiers else None

    def _main_identifier(self, name: str) -> str:
        """Return the first identifier of the one object that has this name, or else the name."""
        owners = self._owners(name)
        return min(owners) if len(owners) == 1 and not self._current(name) else name

    def _current(self, name: str) -> ObjectRecord | None:
        if name in self.records:
            return self.records[name]
        pending = self._pending.get(f"object {name}", _UNCHANGED)
        if pending != _UNCHANGED:
            return cast("ObjectRecord | None", pending)
        self._look_up([name])
        entry = self.entries.get(name)
        return cast(StoredObject, entry).record if entry and entry.has_content else None

    def _owners(self, alias: str) -> set[str]:
        self._look_up([alias])
        owners = self._claims[alias] - self._pending.get(f"former {alias}", set())
        return owners | self._pending.get(f"alias {alias}", set())

    def _values_of(self, name: str) -> set[str]:
        if name not in self._values:
            record = self._current(name)
            self._values[name] = {link.value for link in record.identifiers} if record else set()
        return self._values[name]

    def _gained(self, name: str, old: ObjectRecord | None, new: ObjectRecord) -> set[str]:
        """Return the names that an object answers to once its description has been added to."""
        gained = _added_values(old, new) | _paths(new)
        return gained - _paths(old) - self._values_of(name)

    def _extend(self, name: str, old: ObjectRecord | None, new: ObjectRecord) -> None:
        """Plan a description that has all of ``old``'s identifiers, and perhaps more after them."""
        for alias in self._gained(name, old, new) - {name}:
            self._pending[f"alias {alias}"] = _at_most_two(self._owners(alias) | {name})
        self._values_of(name).update(_added_values(old, new))
        self._give_up(name, _paths(old) - _paths(new) - self._values_of(name))
        self.records[name] = new

    def _remove(self, name: str) -> None:
        self._give_up(name, _identifiers(self._current(name)))
        self.records[name], self._values[name] = None, set()

    def _give_up(self, name: str, aliases: set[str]) -> None:
        for alias in aliases - {name}:
            self._pending[f"former {alias}"] = self._pending.get(f"former {alias}", set()) | {name}
            self._pending[f"alias {alias}"] = self._pending.get(f"alias {alias}", set()) - {name}

    def _note_as_pending(self) -> None:
        for name, record in self.records.items():
            self._pending[f"object {name}"] = record

    def _look_up(self, names: Iterable[str]) -> None:
        if new := set(names) - self._claims.keys():
            self.entries |= describing.latest(new)
            claimed = claims(sql.alias(), new)
            self._claims |= {name: _at_most_two(claimed.get(name, set())) for name in new}


def _at_most_two(owners: set[str]) -> set[str]:
    """Keep two of an identifier's owners, who may be thousands. Two show that it is ambiguous."""
    return set(sorted(owners)[:2])


def _identifiers(record: ObjectRecord | None) -> set[str]:
    return set(descriptions.names_of(record)) if record else set()


def _added_values(old: ObjectRecord | None, new: ObjectRecord) -> set[str]:
    return {link.value for link in new.identifiers[len(old.identifiers) if old else 0 :]}


def _paths(record: ObjectRecord | None) -> set[str]:
    return set(descriptions.path_names(record)) if record else set()


def _names_in(record: ObjectRecord) -> set[str]:
    return (_identifiers(record) | {record.within}) - {""}
