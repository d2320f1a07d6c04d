"""Making the report's rows from the objects that it found."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import settings
from ...indexes import facets, fixity_status
from ...indexes.known_objects import copies_in, failures_in
from ...ledger import sql
from ...ledger.damage import require_numbers
from ...models import LedgerEntry
from ...models.indexes import EventIndex
from ...models.objects import Standing
from ...records import Term
from ...search import object_lookups
from ...vocabulary import RESULTS
from ...vocabulary.spellings import Spelling
from .rows import STATUSES, CopyRow, ReportRow, Worst
from .statuses import EveryCopy
from .worst import Worsts

#: What a row needs of a ``KnownObject``.
FIELDS = (
    *("id", "identifier", "package", "is_package", "standing", "check_instant", "check_ordinal"),
    *("copies", "package_failures"),
)


def judged(judge: EveryCopy, found: Sequence[Any]) -> dict[int, tuple[str, Worst]]:
    """Return the status and the worst of each of these objects, by its number."""
    statuses = judge.statuses(found)
    covered = [it for it in found if statuses.get(it.id) == "covered"]
    worsts = Worsts(judge, covered)
    result = {it.id: ("never", Worst("never")) for it in found}  # One may have just gone.
    result |= {number: (status, Worst(status)) for number, status in statuses.items()}
    return result | {it.id: ("covered", worsts.of(it.id, it.package)) for it in covered}


def report_rows(judge: EveryCopy, found: Sequence[Any], copy: str | None) -> list[ReportRow]:
    """Return the objects' rows. With ``copy``, that one's check is the deciding one."""
    require_numbers(known.check_ordinal for known in found)
    statuses = judged(judge, found)
    copies = {known.id: _copy_rows(judge, known, statuses[known.id][0], copy) for known in found}
    deciding = {known.id: (known.check_ordinal, known.check_instant) for known in found}
    for number, own in copies.items() if copy is not None else ():
        worst = min(own, key=lambda it: (STATUSES.index(it.status), it.check), default=None)
        deciding[number] = (worst.check.ordinal, worst.check.shown) if worst else (0, 0)
    checks = _checks({ordinal for ordinal, _ in deciding.values()})
    names = object_lookups.object_names([known.identifier for known in found])
    rows = []
    for known in found:
        (status, behind), (ordinal, instant) = statuses[known.id], deciding[known.id]
        outcome, event = checks.get(ordinal, (None, None))
        row = ReportRow(
            object=known.identifier,
            status=status,
            worst=behind,
            last_check=instant if ordinal else None,
            outcome=outcome,
            event=event,
            name=names.get(known.identifier, ""),
            copies=copies[known.id],
        )
        rows.append(row)
    return rows


def _copy_rows(judge: EveryCopy, known: Any, status: str, only: str | None) -> tuple[CopyRow, ...]:
    """Give each copy its status. It is retired or covered with its object, unless it is worse."""
    rows = {}
    is_doubted = only is not None or known.standing == Standing.COVERED
    coverable = ("overdue", "ok") if is_doubted else ("overdue",)
    for name, (standing, check) in fixity_status.verdicts(copies_in(known.copies)).items():
        assert check
        own = judge.status_of(standing, check.shown)
        is_overruled = status == "retired" or (status == "covered" and own in coverable)
        rows[name] = CopyRow(name, status if is_overruled else own, check)
    for name, check in failures_in(known.package_failures) if status != "retired" else ():
        if name not in rows or rows[name].status != "failed":
            rows[name] = CopyRow(name, "failed", check)
    if known.package_failures and only is None:
        rows = {name: it for name, it in rows.items() if not it.gives_way_to(rows.values())}
    return tuple(
        it for it in rows.values() if only is None or it.name.casefold() == only.casefold()
    )


def _checks(ordinals: set[int]) -> dict[int, tuple[Term | None, str | None]]:
    """Return the worst outcome and the identifier of each of these events."""
    using = sql.alias()
    indexed = sql.select(using, EventIndex, ["ordinal", "facet", "entry"], "ordinal", ordinals)
    numbers = [entry for _, _, entry in indexed]
    named = dict(sql.select(using, LedgerEntry, ["number", "identifier"], "number", numbers))
    spellings = facets.spellings_of(using, {facet for _, facet, _ in indexed})
    worst = {facet: _worst_outcome(spelling) for facet, spelling in spellings.items()}
    return {ordinal: (worst.get(facet), named.get(entry)) for ordinal, facet, entry in indexed}


def _worst_outcome(spelling: Spelling) -> Term:
    meanings = settings.vocabulary()
    return min(
        spelling.outcomes,
        key=lambda term: RESULTS.index(meanings.result([term], spelling.type)),
        default=Term(),
    )
