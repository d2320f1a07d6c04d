"""The index of known objects: each one's events, its package, and its fixity status.

``known_objects`` has the rows, ``object_links`` the events, ``packages`` what follows from the
descriptions, ``covers`` what packages hand down, and ``fixity_status`` the rules.

An object's row keeps the latest pass, failure and deletion of each copy, so a new event changes it
without reading its history. A removal, or a change in what an identifier means, works the row out
again from ``ObjectEvent``. A package's check updates its members' rows only where their cover
changes, so ``worst``, and statuses by one copy, are worked out when they are asked for.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ..ledger import Damaged, sql
from ..models.objects import Description, FixityTally, KnownObject, ObjectCopy, ObjectEvent
from . import copy_rows, covers, descriptions, known_objects, object_links, packages
from .base import Change, Index
from .comparison import Comparison, rows_of
from .covers import Covers
from .known_objects import State, Stored

_UNKNOWN = State()


class ObjectsIndex(Index):
    name = "objects"
    version = 4
    models = (KnownObject, ObjectEvent, FixityTally, ObjectCopy)

    def apply(self, change: Change) -> None:
        if change.removed_objects or change.added_objects:
            _apply_descriptions(change)
        if change.removed_events or change.added_events:
            _apply_events(change)

    def expect(self, change: Change, comparison: Comparison) -> None:
        using = change.using
        described = {it.identifier for it in change.added_objects}
        described |= {it.record.within for it in change.added_objects} - {""}
        meant = descriptions.resolve(using, object_links.names_in(change.added_events) | described)
        columns = ["identifier", "id"]
        numbers = dict(sql.select(using, KnownObject, columns, "identifier", set(meant.values())))
        if any(meant[name] not in numbers for name in described):
            comparison.reject(KnownObject)
        for event in change.added_events:
            for name, link in object_links.links_of(change, event):
                comparison.expect(ObjectEvent, [numbers.get(meant[name]), *link.values()])

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(ObjectEvent, object_links.COLUMNS)
        comparison.find_rows(ObjectCopy, copy_rows.CopyRow._fields)
        comparison.find_totals(FixityTally, known_objects.TALLY_KEY)
        # Each object's own row follows from its links and the descriptions, and the rest from that.
        columns, known_covers = list(known_objects.row_of("", _UNKNOWN)), Covers(comparison.using)
        for some in sql.chunks(comparison.rows(KnownObject, columns)):
            try:
                names = {number: str(name) for number, name, *_ in some}
                states = _expected_states(comparison.using, names, known_covers)
            except Damaged:
                comparison.reject(KnownObject)
                continue
            for number, *stored in some:
                right = known_objects.row_of(names[number], states[number])
                if stored != list(right.values()) or not states[number].is_known:
                    comparison.reject(KnownObject)
                for key in known_objects.totals_of([(right["standing"], right["check_instant"])]):
                    comparison.expect(FixityTally, key)
                for row in copy_rows.rows_of(number, states[number].copies):
                    comparison.expect(ObjectCopy, row)

    def before_rebuild(self, using: str) -> None:
        """Keep each object's number, which a running export or a report's cursor may hold."""
        rows = rows_of(KnownObject.objects.using(using), ["identifier", "tail"])
        tail_of = known_objects.tail_of
        damaged = [
            n for n, name, tail in rows if not isinstance(name, str) or tail != tail_of(name)
        ]
        sql.delete(using, KnownObject, "id", damaged)
        blank = known_objects.row_of("", _UNKNOWN)
        del blank["identifier"], blank["tail"]
        KnownObject.objects.using(using).update(**blank)
        for model in (ObjectEvent, FixityTally, ObjectCopy):
            sql.delete_all(using, model)

    def after_rebuild(self, using: str) -> None:
        known_objects.delete_unknown(using)


def _apply_events(change: Change) -> None:
    using = change.using
    names = object_links.names_in(change.removed_events + change.added_events)
    rows = known_objects.read(using, "identifier", names)
    # An identifier that means another object has no row of its own, except during a rebuild.
    unknown = {name for name in names if name not in rows or not rows[name].state.is_known}
    meant = {name: name for name in names} | descriptions.resolve(using, unknown)
    rows |= known_objects.read(using, "identifier", set(meant.values()) - names)

    states = {name: it.state for name, it in rows.items()} | _unlink(change, meant, rows)
    links = []
    for event in change.added_events:
        met = set()
        for name, link in object_links.links_of(change, event):
            own = meant[name]
            states[own] = states.get(own, _UNKNOWN).with_link(link, own not in met)
            links.append((own, link))
            met.add(own)
    numbers = known_objects.save(using, rows, states)
    change.new_links = [{"object": numbers[name], **link} for name, link in links]
    sql.insert(using, ObjectEvent, change.new_links)
    covers.hand_down(using, _changed_packages(change, rows, states), change.added_events)
    _note_for_failures(change, change.failed_objects, rows, states)
    if change.removed_events:
        known_objects.delete_unknown(using, [numbers[n] for n in states if not states[n].is_known])


def _unlink(
    change: Change, meant: Mapping[str, str], rows: Mapping[str, Stored]
) -> dict[str, State]:
    """Delete the removed events' links, and return the states that their objects now have."""
    links = [
        (rows[meant[name]], event)
        for event in change.removed_events
        for name in object_links.names_in([event])
        if meant[name] in rows
    ]
    keys = [{"object": it.number, "instant": e.instant, "ordinal": e.ordinal} for it, e in links]
    sql.delete_matching(change.using, ObjectEvent, keys)
    removed: dict[int, set[int]] = {}
    for row, event in links:
        removed.setdefault(row.number, set()).add(event.ordinal)
    before = {row.number: row.state for row, _ in links}
    states = object_links.after_removal(change.using, before, removed)
    return {row.identifier: states[row.number] for row, _ in links}


def _apply_descriptions(change: Change) -> None:
    """Follow descriptions that ``DescriptionsIndex`` has just taken in."""
    using = change.using
    records = [it.record for it in change.removed_objects + change.added_objects]
    old, new = map(descriptions.aliases_in, (change.removed_objects, change.added_objects))
    names = {record.identifier for record in records} | {alias for alias, _ in old ^ new}
    meant = descriptions.resolve(using, names | {it.within for it in records if it.within})
    former = _former_meanings(using, names, gained=new - old, lost=old - new)
    touched = set(meant.values()).union(*former.values())
    rows = known_objects.read(using, "identifier", touched)
    blanks = dict.fromkeys(set(meant.values()) - rows.keys(), _UNKNOWN)
    numbers = known_objects.save(using, {}, blanks) | {n: it.number for n, it in rows.items()}

    relinked: set[str] = set()
    for name in names:
        others = [rows[it] for it in former[name] - {meant[name]} if it in rows]
        if with_events := [it for it in others if it.state.events]:
            object_links.move(using, name, [it.number for it in with_events], numbers[meant[name]])
            relinked |= {meant[name], *(it.identifier for it in with_events)}
        if others:
            members = sql.select(using, Description, ["identifier"], "within", [name])
            touched.update(member for (member,) in members)

    rows = known_objects.read(using, "identifier", touched)
    states = {name: it.state for name, it in rows.items()}
    states = packages.as_described(using, states | _from_links(using, [rows[n] for n in relinked]))
    numbers = known_objects.save(using, rows, states)
    placed = known_objects.read(using, "identifier", touched)
    known_covers = Covers(using)
    final = _with_members_and_covers(using, placed, known_covers)
    known_objects.save(using, placed, final)
    # A file that comes or goes can change which of the others a failed check names.
    around = {it.package for it in (*(row.state for row in rows.values()), *final.values())}
    known_covers.read(around)
    failed = {it.number: it for package in around for it in known_covers.failed_around(package)}
    naming = {number for number, it in failed.items() if known_covers.failed_files(it)}
    covers.hand_down(using, naming.union(_changed_packages(change, rows, states)))
    _note_for_failures(change, change.described_failed_objects, rows, final)
    if not change.is_rebuild:
        known_objects.delete_unknown(using, numbers.values())


def _former_meanings(
    using: str, names: set[str], gained: set[tuple[str, str]], lost: set[tuple[str, str]]
) -> dict[str, set[str]]:
    """Return the objects that each name may have meant before the change: its own, or one other."""
    claims = descriptions.claims(using, names)
    for alias, owner in gained:
        claims[alias].discard(owner)
    for alias, owner in lost:
        claims[alias].add(owner)
    return {name: {name} | (claims[name] if len(claims[name]) == 1 else set()) for name in names}


def _from_links(using: str, rows: Collection[Stored]) -> dict[str, State]:
    states = object_links.summed_up(using, {it.number: it.state for it in rows})
    return {it.identifier: states[it.number] for it in rows}


def _changed_packages(
    change: Change, rows: Mapping[str, Stored], states: Mapping[str, State]
) -> list[int]:
    """Return the packages whose members' covers may have changed."""
    removed = {event.ordinal for event in change.removed_events}
    affects = covers.affects_members
    return [it.number for name, it in rows.items() if affects(it.state, states[name], removed)]


def _note_for_failures(
    change: Change, failed: set[int], rows: Mapping[str, Stored], states: Mapping[str, State]
) -> None:
    """Add the objects that have a failure to ``failed``, and note the retired packages."""
    for name, row in rows.items():
        for state in (row.state, states[name]):
            if state.has_failures:
                failed.add(row.number)
            if state.has_failures and state.may_be_retired:
                change.retired_objects.add(row.number)
            if state.is_package and state.may_be_retired:
                change.retired_packages.add(row.number)


def _with_members_and_covers(
    using: str, rows: Mapping[str, Stored], known: Covers
) -> dict[str, State]:
    """Return objects' states with whether each has members, and with its cover."""
    with_members = packages.with_members(using, [it.number for it in rows.values()])
    known.read({it.state.package for it in rows.values()})
    return {
        name: it.state._replace(
            is_package=it.number in with_members, cover=known.of(it.number, it.state.package)
        )
        for name, it in rows.items()
    }


def _expected_states(using: str, names: Mapping[int, str], known: Covers) -> dict[int, State]:
    """Return the states that the other tables call for, from objects' identifiers by number."""
    linked = object_links.summed_up(using, dict.fromkeys(names, _UNKNOWN))
    described = packages.as_described(using, {names[n]: state for n, state in linked.items()})
    rows = {str(n): Stored(n, name, described[name], 0, 0) for n, name in names.items()}
    return {
        int(number): state for number, state in _with_members_and_covers(using, rows, known).items()
    }
