"""Looking entries up, without holding more than a few large ones in memory."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, cast

from ..common import identifiers
from ..models import LedgerEntry, LedgerHead
from . import format, sql
from .damage import Damaged
from .entries import Entry, as_bytes
from .subjects import class_of, from_row
from .subjects.agent import StoredAgent
from .subjects.event import StoredEvent

#: A payload of more stored bytes than this is not read along with others, but when its turn comes.
LARGE_PAYLOAD = 16 * 1024

HEADER = ("number", "format", "recorded", "subject", "action", "identifier", "author")
#: The columns from which an ``Entry`` is built, then its payload's size. Pass the result to
#: ``with_payload``.
COLUMNS = (
    *HEADER,
    "hash",
    f"CASE WHEN LENGTH(payload) <= {LARGE_PAYLOAD} THEN payload END",
    "LENGTH(payload)",
)


def with_payload(using: str, row: Sequence[Any]) -> Sequence[Any]:
    """Return a row of ``COLUMNS`` as ``Entry`` takes it: with even a large payload, and no size."""
    number, *others, payload, size = row
    if (size or 0) > LARGE_PAYLOAD:
        [(payload,)] = sql.select(using, LedgerEntry, ["payload"], "number", [number])
    return number, *others, payload


def read_entries(numbers: Iterable[int], using: str | None = None) -> Iterator[Entry]:
    """Yield the entries with these numbers, in that order. It keeps none that it has yielded."""
    using = sql.alias(using)
    for some in sql.chunks(numbers, 1000):
        rows = {row[0]: row for row in sql.select(using, LedgerEntry, COLUMNS, "number", some)}
        for number in some:
            if number in rows:
                yield from_row(with_payload(using, rows[number]))


def entries_by_number(numbers: Collection[int], using: str | None = None) -> dict[int, Entry]:
    """Return the entries that have these numbers."""
    return {entry.number: entry for entry in read_entries(numbers, using)}


def history(subject: str, names: Iterable[str], using: str | None = None) -> list[Entry]:
    """Return every entry of these identifiers, oldest first. A UUID may have any spelling."""
    return _read_named(dict(_numbers(subject, names, using)), using)


def latest_entries(subject: str, names: Iterable[str], using: str | None = None) -> list[Entry]:
    """Return the last entry of each of these identifiers, even if it is a removal.

    4.0 took two spellings of a UUID for two events, so one name can have more than one.
    """
    latest = {identifier: number for number, identifier in _numbers(subject, names, using)}
    entries = _read_named({number: name for name, number in latest.items()}, using)
    for entry in entries:
        # A purge appends an entry of its own. An erased last entry is therefore damage.
        if subject == format.EVENT and not (entry.has_content or entry.action in format.ENDINGS):
            raise entry.damage()
    return entries


def require_intact(entries: Sequence[Entry], using: str | None = None) -> None:
    """Raise ``Damaged`` unless each payload is the one that was hashed."""
    numbers = [entry.number for entry in entries]
    rows = sql.select(
        sql.alias(using), LedgerEntry, ["number", "salt", "digest"], "number", numbers
    )
    seals = {number: (as_bytes(salt), as_bytes(digest)) for number, salt, digest in rows}
    for entry in entries:
        salt, digest = seals[entry.number]
        if format.digest(salt, b"\0".join(entry.parts)) != digest:
            raise entry.damage("was altered")


def find_event(identifier: str, using: str | None = None) -> StoredEvent | None:
    """Return the event that is in the store under this identifier, however a UUID is spelt."""
    return cast("StoredEvent | None", _find(format.EVENT, identifier, using))


def find_agent(identifier: str, using: str | None = None) -> StoredAgent | None:
    """Return the agent that is in the store under this identifier."""
    return cast("StoredAgent | None", _find(format.AGENT, identifier, using))


def find_agents(names: Iterable[str], using: str | None = None) -> dict[str, StoredAgent]:
    """Return those of these agents that are in the store and not damaged, by identifier."""
    entries = latest_entries(format.AGENT, names, using)
    return {e.identifier: cast(StoredAgent, e) for e in entries if e.has_content and e.is_readable}


def head(using: str | None = None) -> tuple[int, bytes]:
    """Return the number of entries, and the last one's hash."""
    rows = sql.select(sql.alias(using), LedgerHead, ["size", "hash"], "id", [LedgerHead.KEY])
    return checked_head(*rows[0]) if rows else (0, format.GENESIS)


def checked_head(size: Any, last_hash: Any) -> tuple[int, bytes]:
    """Return the head row's values. SQLite lets any column hold anything, so they are checked."""
    if not isinstance(size, int) or not as_bytes(last_hash):
        raise Damaged("the ledger's head cannot be read", status=503)
    return size, bytes(last_hash)


def last_change(using: str | None = None) -> tuple[bytes, int]:
    """Return the last entry's hash and instant."""
    entries = LedgerEntry.objects.using(sql.alias(using)).values_list("hash", "recorded")
    last_hash, recorded = entries.last() or (format.GENESIS, 0)
    if not isinstance(recorded, int):
        raise Damaged("the time of the ledger's last entry cannot be read", status=503)
    return as_bytes(last_hash), recorded


def _find(subject: str, identifier: str, using: str | None) -> Entry | None:
    latest = latest_entries(subject, [identifier], using)
    entries = [entry for entry in latest if entry.action not in format.ENDINGS]
    found = min(entries, key=lambda entry: entry.identifier != identifier, default=None)
    if found and not found.has_valid_time:
        raise found.damage()
    return found


def _numbers(subject: str, names: Iterable[str], using: str | None) -> list[tuple[int, str]]:
    """Return the number and identifier of each entry of these identifiers, oldest first."""
    normalise = identifiers.canonical if subject == format.EVENT else str.strip
    ways_to_write = class_of(subject).ways_to_write
    wanted = {written: name for name in map(normalise, names) for written in ways_to_write(name)}
    lookups = {format.lookup(subject, written) for written in wanted}
    columns = ["number", "identifier", "subject"]
    rows = sql.select(sql.alias(using), LedgerEntry, columns, "lookup", lookups)
    found = []
    for number, written, its_subject in rows:
        plain = normalise(str(written))
        if its_subject == subject and plain in wanted:  # Others may share a lookup number.
            found.append((number, written if wanted[plain] == plain else wanted[plain]))
    return sorted(found)


def _read_named(names: dict[int, str], using: str | None) -> list[Entry]:
    """Return entries by number, oldest first, each with the identifier that it was found by."""
    entries = list(read_entries(sorted(names), using))
    for entry in entries:
        if names[entry.number] != entry.written_as:
            entry.identifier = names[entry.number]
    return entries
