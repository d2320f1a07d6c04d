"""``verify``: the chain, then every row, link and index against it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from .. import indexes, ledger
from ..common.progress import Progress, counted, unseen
from ..indexes.base import Change
from ..indexes.comparison import Comparison
from ..ledger import Entry, format, sql
from ..store import mysql_tables
from ..store.keys import KeySet
from ..store.row_comparison import Complain, RowComparison
from .chain import Chain
from .checkpoints import Checkpoint
from .findings import Findings, named
from .snapshot import snapshot
from .takeover import census


def verify(
    checkpoints: Iterable[Checkpoint] = (),
    using: str | None = None,
    progress: Progress = unseen,
    tell: Callable[[str], object] | None = None,
) -> Findings:
    """Check the store as it is at this moment. Writers may carry on meanwhile."""
    using, findings = sql.alias(using), Findings(tell)
    chain = Chain(using, findings, checkpoints)
    suspects: list[tuple[str, str, str]] = []

    def complain(subject: str, identifier: str, what: str) -> None:
        findings.add(f"{named(subject, identifier)}: {what}.")

    def suspect(subject: str, identifier: str, what: str) -> None:
        suspects.append((subject, identifier, what))

    # MyISAM has no snapshots: its rows show writes that the walk does not.
    live_rows = bool(mysql_tables.without_transactions(using))
    with sql.reading_damaged_text(using), snapshot(using):
        _compare(chain, suspect if live_rows else complain, progress)
    if suspects:
        with ledger.writing("verify", using):
            pass  # Whoever changed one of those rows has now committed its entry.
    for subject, identifier, what in suspects:
        if all(it.number <= chain.size for it in ledger.history(subject, [identifier], using)):
            complain(subject, identifier, what)
    return findings


def _compare(chain: Chain, complain: Complain, progress: Progress) -> None:
    using, findings = chain.using, chain.findings

    def blame(entry: Entry) -> None:
        findings.add(
            f"{named(entry.subject, entry.identifier)}: the search index does not match its "
            "entry. Run `reindex`."
        )

    rows, tables = RowComparison(using, complain), Comparison(using, blame)
    built = indexes.INDEXES if indexes.are_built(using) else []
    if not built:
        findings.add(str(indexes.NotBuilt()))
    for batch in chain.current(progress, "Verifying"):
        change = Change(using, removed=(), added=batch)
        rows.compare_events(change.added_events)
        rows.compare_agents(change.added_agents)
        for index in built:
            index.expect(change, tables)
        findings.events += len(change.added_events)
        findings.agents += len(change.added_agents)
        findings.objects += len(change.added_objects)
    _report_strays(chain, rows, complain)
    if not chain.is_sound:
        return  # A damaged chain cannot say what the indexes should hold.
    for index in built:
        index.read_tables(tables)
        for model in index.models:
            if not tables.matches(model):
                table = model._meta.db_table
                findings.add(f"The derived table {table} does not match the ledger. Run `reindex`.")


def _report_strays(chain: Chain, rows: RowComparison, complain: Complain) -> None:
    """Report the rows that have no entry. 4.0's are only counted, while adoption is under way."""
    listed = census.pending(chain.using) if chain.is_sound else None
    waiting = dict(zip((format.EVENT, format.AGENT), listed or (KeySet(), KeySet()), strict=True))
    unadopted = 0
    for subject, key, identifier in rows.strays():
        if key in waiting[subject]:
            unadopted += 1
        elif (subject, identifier) not in chain.damaged:
            complain(subject, str(identifier), "its row was slipped in, or its entry was removed")
    for _, identifier, name in rows.stray_links():
        complain(format.EVENT, str(identifier), f"it has no row, but a link to {name!r}")
    if listed:
        left = counted(unadopted, "row")
        chain.findings.add(f"Adoption has stopped with {left} to go. Run `adopt`.")
