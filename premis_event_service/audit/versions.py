"""An event's entries, from its arrival on."""

from __future__ import annotations

from .. import ledger
from ..ledger import Entry, format
from ..models import LedgerEntry
from ..sql import CHUNK, Database, table


def versions_of(identifier: str, using: str | None = None, renamed: bool = True) -> list[Entry]:
    """Oldest first, under any spelling of its UUID, and if ``renamed`` any earlier identifier."""
    entries = ledger.history(format.EVENT, [identifier], using)
    adopted = {e.identifier for e in entries if e.action in (format.ADOPT, format.UNRECORDED)}
    if len(adopted) > 1:  # 4.0 took two spellings for two events, and so they stay.
        entries = [entry for entry in entries if entry.identifier == identifier]
    found = {entry.number: entry for entry in entries}
    additions = [entry for entry in entries if entry.action == format.ADD and entry.has_content]
    while renamed and additions:
        for entry in _before_renaming(additions.pop(), using):
            if found.setdefault(entry.number, entry) is entry and entry.action == format.ADD:
                additions.append(entry)
    return [found[number] for number in sorted(found)]


def _before_renaming(added: Entry, using: str | None) -> list[Entry]:
    """The ORM can change an identifier. One write then removes its ordinal and adds it again."""
    numbers = Database(using).fetch(
        f"SELECT number FROM {table(LedgerEntry)} WHERE number BETWEEN %s AND %s "
        "AND recorded = %s AND subject = %s AND action = %s",
        [added.number - 2 * CHUNK, added.number, added.recorded, format.EVENT, format.REMOVE],
    )
    ordinal = added.facts["ordinal"]
    for removal in ledger.entries_by_number([row[0] for row in numbers], using).values():
        if removal.facts.get("ordinal") == ordinal:
            earlier = ledger.history(format.EVENT, [removal.identifier], using)
            return [entry for entry in earlier if entry.facts.get("ordinal") == ordinal]
    return []
