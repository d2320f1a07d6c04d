"""Finding all the entries of one event, or of anything else that the ledger holds."""

from __future__ import annotations

from .. import ledger
from ..errors import NotFound, quoted
from ..ledger import Entry, format


def entries_of(
    identifier: str, using: str | None = None, subject: str = format.EVENT
) -> list[Entry]:
    """Return all the entries of one thing. Raises ``NotFound`` if the ledger never had it."""
    if subject == format.EVENT:
        entries = versions_of(identifier, using)
    else:
        entries = ledger.history(subject, [identifier], using)
    if not entries:
        raise NotFound(f"The ledger has no {subject} with id={quoted(identifier)}.")
    if not entries[-1].has_content and entries[-1].action not in format.ENDINGS:
        raise entries[-1].damage()
    return entries


def versions_of(identifier: str, using: str | None = None) -> list[Entry]:
    """Return an event's entries, oldest first, with those under identifiers that it had before."""
    entries = ledger.history(format.EVENT, [identifier], using)
    adopted = {e.identifier for e in entries if e.action in (format.ADOPT, format.UNRECORDED)}
    if len(adopted) > 1:  # 4.0 took two spellings for two events, and so they stay.
        entries = [entry for entry in entries if entry.identifier == identifier]
    found = {entry.number: entry for entry in entries}
    additions = [entry for entry in entries if entry.action == format.ADD]
    while additions:
        for entry in _before_renaming(additions.pop(), using):
            if found.setdefault(entry.number, entry) is entry and entry.action == format.ADD:
                additions.append(entry)
    return [found[number] for number in sorted(found)]


def _before_renaming(added: Entry, using: str | None) -> list[Entry]:
    """Return an event's entries from before the ORM changed its identifier, if it did."""
    if not (added.is_readable and "formerly" in added.facts):
        return []
    earlier = ledger.history(format.EVENT, [added.facts["formerly"]], using)
    ordinal = added.facts["ordinal"]
    return [e for e in earlier if e.is_readable and e.facts.get("ordinal") == ordinal]
