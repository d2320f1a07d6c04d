"""Reading and writing the rows of ``KnownObject``, with the tables that follow from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ..common import identifiers, instants
from ..ledger import Damaged, sql
from ..ledger.damage import require_numbers
from ..models.objects import FixityTally, FurtherCopy, KnownObject, Standing
from . import fixity_status
from .base import add_to_tally
from .fixity_status import Copies, Cover, Moment

TALLY_KEY = ("standing", "month")
#: A kind's position here is stored, as its bit in ``KnownObject.kinds``. Add a new kind at the end.
_KINDS_BY_BIT = (
    "acc app cap com cop cre dea dec del der dig dis dsg dsp enc exe exp ext ffa fil fix for ima "
    "ine ing ins int ipc ipm ips mee mem mes mig mod nor pac poa prt qua rec red ref ren rep tra "
    "unp unq val vir"
)
KIND_BITS = {kind: 1 << position for position, kind in enumerate(_KINDS_BY_BIT.split())}

#: The columns that a ``State`` is read from, and those that ``row_of`` works out from them.
FACTS = (
    *("events", "kinds", "copies", "has_failures"),
    *("is_described", "is_disputed", "is_package", "package"),
    *("in_checked_package", "package_retired"),
)
CONCLUSIONS = ("own_standing", "standing", "check_instant", "check_ordinal", "newest_pass")


class State(NamedTuple):
    """All that an object's row depends on. By default nothing is known, and it has no row."""

    events: int = 0
    kinds: int = 0
    copies: Copies = {}
    has_failures: bool = False
    is_described: bool = False
    is_disputed: bool = False
    is_package: bool = False
    package: int | None = None
    cover: Cover = Cover()

    @property
    def is_known(self) -> bool:
        return bool(self.events or self.is_described or self.is_package)

    @property
    def may_be_retired(self) -> bool:
        return self.cover.retired is not None or bool(fixity_status.last_deletion(self.copies))

    def with_link(self, link: Mapping[str, Any], is_new_event: bool = True) -> State:
        """Return the state after one more row of ``ObjectEvent``."""
        at = link["counts_at"]
        moment = Moment(at, link["ordinal"], min(at, link["instant"]))
        copies = fixity_status.with_event(self.copies, link["copies"], link["effect"], moment)
        kinds = self.kinds | KIND_BITS.get(link["kind"], 0)
        has_failures = self.has_failures or link["result"] == "failure"
        events = self.events + is_new_event
        return self._replace(events=events, kinds=kinds, copies=copies, has_failures=has_failures)

    def without_events(self) -> State:
        return self._replace(events=0, kinds=0, copies={}, has_failures=False)


class Stored(NamedTuple):
    """An object's row as it was read."""

    number: int
    identifier: str
    state: State
    standing: int
    check_instant: int


def read(using: str, column: str, values: Collection[Any]) -> dict[str, Stored]:
    """Return the rows whose ``identifier`` or ``id`` is one of the values, by identifier."""
    columns = ["id", "identifier", "standing", "check_instant", *FACTS]
    found = {}
    for number, name, standing, instant, *facts in sql.select(
        using, KnownObject, columns, column, values
    ):
        require_numbers([standing, instant, *facts[:2]])
        events, kinds, copies, failed, described, disputed, is_package, package, *cover = facts
        flags = (bool(failed), bool(described), bool(disputed), bool(is_package))
        checked, retired = bool(cover[0]), cover[1]
        state = State(events, kinds, copies_in(copies), *flags, package, Cover(checked, retired))
        found[name] = Stored(number, name, state, standing, instant)
    return found


def copies_in(column: Any) -> Copies:
    """Return what ``KnownObject.copies`` holds. Raises ``Damaged`` if it cannot be read."""
    try:
        return fixity_status.decode(column)
    except ValueError:
        raise Damaged("an object's row cannot be read", status=503, remedy="`reindex`") from None


def save(using: str, before: Mapping[str, Stored], after: Mapping[str, State]) -> dict[str, int]:
    """Write objects' new states over the rows that they had, and return their numbers.

    A row of which nothing is known stays, uncounted, until ``delete_unknown``.
    """
    numbers = {name: before[name].number for name in after if name in before}
    after = {n: state for n, state in after.items() if n not in before or state != before[n].state}
    rows = {name: row_of(name, state) for name, state in after.items()}
    changed = [row | {"id": numbers[name]} for name, row in rows.items() if name in before]
    sql.insert_or_update(using, KnownObject, changed, ["id"], replace=FACTS + CONCLUSIONS)
    new = [row for name, row in rows.items() if name not in before]
    numbers |= sql.insert_numbered(using, KnownObject, new, "identifier")

    old = [before[name] for name in after if name in before]
    sql.delete(using, FurtherCopy, "object", [it.number for it in old if len(it.state.copies) > 1])
    further = [row for name, state in after.items() for row in further_copies(numbers[name], state)]
    sql.insert(using, FurtherCopy, further)

    counted = (row for name, row in rows.items() if after[name].is_known)
    totals = totals_of((row["standing"], row["check_instant"]) for row in counted)
    totals.subtract(totals_of((it.standing, it.check_instant) for it in old if it.state.is_known))
    add_to_tally(using, FixityTally, TALLY_KEY, totals)
    return numbers


def delete_unknown(using: str, numbers: Collection[int] | None = None) -> None:
    """Delete those of these rows, or of all, that have no event, description or member."""
    rows = KnownObject.objects.using(using).filter(events=0, is_described=False, is_package=False)
    for some in [rows] if numbers is None else (rows.filter(pk__in=c) for c in sql.chunks(numbers)):
        sql.delete(using, KnownObject, "id", list(some.values_list("pk", flat=True)))


def row_of(name: str, state: State) -> dict[str, Any]:
    """Return an object's identifier, its tail, ``FACTS`` and ``CONCLUSIONS``."""
    own, check = fixity_status.verdict(state.copies, state.is_disputed)
    standing = fixity_status.standing_in_package(own, state.is_package, state.cover, state.copies)
    values = (
        *(state.events, state.kinds, fixity_status.encode(state.copies), state.has_failures),
        *(state.is_described, state.is_disputed, state.is_package, state.package),
        *(state.cover.is_checked, state.cover.retired),
        *(own, standing, check.shown if check else 0, check.ordinal if check else 0),
        next(iter(_passes(state.copies)), None),
    )
    row = dict(zip(FACTS + CONCLUSIONS, values, strict=True))
    return {"identifier": name, "tail": tail_of(name), **row}


def further_copies(number: int, state: State) -> list[dict[str, int]]:
    """Return an object's rows of ``FurtherCopy``."""
    passes = _passes(state.copies)[1:] if len(state.copies) > 1 else []
    return [{"object": number, "place": n, "passed": at} for n, at in enumerate(passes, 2)]


def totals_of(rows: Iterable[tuple[int, int]]) -> Counter[tuple[Any, ...]]:
    """Count objects by ``TALLY_KEY``, from each one's standing and check instant."""
    return Counter((standing, instants.month_of(instant)) for standing, instant in rows)


def tail_of(identifier: str) -> int | None:
    _, slash, tail = identifier.rpartition("/")
    return identifiers.key(tail) if slash and tail else None


def _passes(copies: Copies) -> list[int]:
    """Return when each copy that stands as passed did so, the latest first."""
    verdicts = fixity_status.verdicts(copies).values()
    passed = (check.shown for standing, check in verdicts if check and standing == Standing.PASSED)
    return sorted(passed, reverse=True)
