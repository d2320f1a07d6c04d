"""``reindex``: the derived tables afresh, from the ledger alone."""

from __future__ import annotations

from .. import ledger
from ..errors import Invalid
from ..ledger import StoredEvent, Writer
from ..models import Facet, KnownAgent
from ..models.derived import Derived
from ..ordinals import Ordinals
from ..progress import Progress, unseen
from ..sql import table
from ..store import derived
from .chain import Chain
from .findings import Findings, named
from .restoring import clear_the_way, restore, restore_dictionaries
from .snapshot import Inspector
from .tables import sound_agents, sound_facets


def reindex(
    using: str | None = None, progress: Progress = unseen, force: bool = False, rows: bool = False
) -> Findings:
    """Rebuild in one transaction: readers see the old tables until it ends, and writers wait.

    A damaged ledger is refused. With ``force``, its damaged entries are left out. With ``rows``,
    4.0's rows are made to match the ledger too. A row that has no entry is never touched.
    """

    def work(writer: Writer) -> Findings:
        database, findings, seen = Inspector(using), Findings(), Ordinals()
        _empty(database)
        if rows:
            restore_dictionaries(writer)
        for batch in Chain(database, findings).current(progress, "Reindexing"):
            events = []
            for event in (entry for entry in batch if isinstance(entry, StoredEvent)):
                if event.ordinal in seen:
                    findings.add(f"{named('event', event.identifier)}: another has its ordinal.")
                else:
                    seen.add(event.ordinal)
                    events.append(event)
            if findings.count and not force:
                break
            derived.update(writer, added=sorted(events, key=lambda event: event.ordinal))
            findings.events += len(events)
            findings.restored += restore(writer, batch) if rows else 0
        if findings.count and not force:
            raise Invalid(
                f"The ledger is damaged, so nothing was rebuilt. {findings.problems[0]} "
                "`verify` lists the rest. Restore a backup, or use --force to index what is sound."
            )
        findings.restored += clear_the_way(writer) if rows else 0
        return findings

    return ledger.write(work, "reindex", using)


def _empty(database: Inspector) -> None:
    """Facets and agents keep their numbers, which a search that is under way may hold."""
    database.delete(Facet, "id", sound_facets(database)[1])
    database.delete(KnownAgent, "id", sound_agents(database)[1])
    for model in Derived.__subclasses__():
        if model not in (Facet, KnownAgent):
            database.execute(f"DELETE FROM {table(model)}")
