"""``verify``: the chain, then every row, link and derived table against it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from .. import ledger
from ..ledger import StoredAgent, StoredEvent, format
from ..ordinals import Ordinals
from ..progress import Progress, counted, unseen
from ..takeover import census, conversion
from .chain import Chain
from .checkpoints import Checkpoint
from .derived import DerivedTables
from .findings import Findings, named
from .rows import Complaint, Rows
from .snapshot import Inspector, history, snapshot


def verify(
    checkpoints: Iterable[Checkpoint] = (),
    using: str | None = None,
    progress: Progress = unseen,
    tell: Callable[[str], object] | None = None,
) -> Findings:
    """Check the store as it is at this moment. Writers may carry on meanwhile."""
    database, findings = Inspector(using), Findings(tell)
    chain = Chain(database, findings, checkpoints)
    suspects: list[tuple[str, str, str]] = []

    def complain(subject: str, identifier: str, what: str) -> None:
        findings.add(f"{named(subject, identifier)}: {what}.")

    def suspect(subject: str, identifier: str, what: str) -> None:
        suspects.append((subject, identifier, what))

    # MyISAM has no snapshots: its rows show writes that the walk does not.
    live_rows = bool(conversion.without_transactions(database))
    with snapshot(database):
        _compare(chain, suspect if live_rows else complain, progress)
    if suspects:
        with ledger.writing("verify", using):
            pass  # Whoever changed one of those rows has now committed its entry.
    for subject, identifier, what in suspects:
        if all(entry.number <= chain.size for entry in history(database, subject, identifier)):
            complain(subject, identifier, what)
    return findings


def _compare(chain: Chain, complain: Complaint, progress: Progress) -> None:
    database, findings = chain.database, chain.findings
    rows, tables = Rows(database, complain), DerivedTables(database, findings)
    for batch in chain.current(progress, "Verifying"):
        events = [entry for entry in batch if isinstance(entry, StoredEvent)]
        rows.compare_events(events)
        tables.compare_events(events)
        rows.compare_agents([entry for entry in batch if isinstance(entry, StoredAgent)])
        findings.events += len(events)
        findings.agents += len(batch) - len(events)
    listed = census.pending(database.alias) if chain.is_sound else None
    waiting = dict(zip((format.EVENT, format.AGENT), listed or (Ordinals(),) * 2, strict=True))
    unadopted = 0
    for subject, key, identifier in rows.strays():
        if key in waiting[subject]:
            unadopted += 1
        elif (subject, identifier) not in chain.damaged:
            complain(subject, str(identifier), "its row was slipped in, or its entry was removed")
    for _, identifier, name in rows.stray_links():
        complain(format.EVENT, str(identifier), f"it has no row, but a link to {name!r}")
    if listed:
        findings.add(f"Adoption has stopped with {counted(unadopted, 'row')} to go. Run `adopt`.")
    if chain.is_sound:  # Otherwise nobody knows what the totals should be.
        tables.compare_totals()
