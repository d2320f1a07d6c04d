"""``reindex``: building every index again, from the ledger alone."""

from __future__ import annotations

from .. import indexes, ledger
from ..common.progress import Progress, unseen
from ..errors import Invalid
from ..ledger import Entry, StoredEvent, Writer, sql
from ..store.keys import KeySet
from . import restoring
from .chain import Chain
from .findings import Findings, named


def reindex(
    using: str | None = None, progress: Progress = unseen, force: bool = False, rows: bool = False
) -> Findings:
    """Rebuild in one transaction: readers see the old tables until it ends, and writers wait.

    A damaged ledger is refused. With ``force``, its damaged entries are left out. With ``rows``,
    4.0's rows are made to match the ledger too. A row that has no entry is never touched.
    """
    alias = sql.alias(using)

    def work(writer: Writer) -> Findings:
        findings, ordinals = Findings(), KeySet()
        for index in indexes.INDEXES:
            index.before_rebuild(alias)
        if rows:
            restoring.restore_dictionaries(alias)
        for batch in Chain(alias, findings).current(progress, "Reindexing"):
            versions = [entry for entry in batch if _has_own_ordinal(entry, ordinals, findings)]
            if findings.count and not force:
                break
            indexes.apply(alias, added=versions, is_rebuild=True)
            findings.restored += restoring.restore_rows(alias, batch) if rows else 0
        if findings.count and not force:
            raise Invalid(
                f"The ledger is damaged, so nothing was rebuilt. {findings.problems[0]} "
                "`verify` lists the rest. Restore a backup, or use --force to index what is sound."
            )
        for index in indexes.INDEXES:
            index.after_rebuild(alias)
        indexes.mark_built(alias)
        if rows:
            restoring.advance_sequences(alias)
            findings.restored += restoring.delete_stray_links(alias)
        findings.events = len(ordinals)
        return findings

    with sql.reading_damaged_text(alias):
        return ledger.write(work, "reindex", alias)


def _has_own_ordinal(entry: Entry, taken: KeySet, findings: Findings) -> bool:
    """Note an event's ordinal as taken. If it was already, report that and return False."""
    if not isinstance(entry, StoredEvent):
        return True
    if entry.ordinal in taken:
        findings.add(f"{named('event', entry.identifier)}: another has its ordinal.")
        return False
    taken.add(entry.ordinal)
    return True
