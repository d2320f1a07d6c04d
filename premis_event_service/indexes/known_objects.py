"""Reading and writing the rows of ``KnownObject``, with the tables that follow from them."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ..common import identifiers, instants
from ..ledger import Damaged, sql
from ..ledger.damage import require_numbers
from ..models.objects import FixityTally, KnownObject, Standing
from . import copy_rows, copy_states, fixity_status, good_copies
from .base import add_to_tally
from .copy_states import Copies, Moment
from .event_effects import Facts
from .fixity_status import Cover, PackageFailures

TALLY_KEY = ("standing", "month")
#: A kind's position here is stored, as its bit in ``KnownObject.kinds``. Add a new kind at the end.
_KINDS_BY_BIT = (
    "acc app cap com cop cre dea dec del der dig dis dsg dsp enc exe exp ext ffa fil fix for ima "
    "ine ing ins int ipc ipm ips mee mem mes mig mod nor pac poa prt qua rec red ref ren rep tra "
    "unp unq val vir"
)
KIND_BITS = {kind: 1 << position for position, kind in enumerate(_KINDS_BY_BIT.split())}


class State(NamedTuple):
    """All that an object's row depends on. By default nothing is known, and it has no row.

    Each field but ``copies`` and ``cover`` is stored as it is, in the column of its name.
    """

    # From its events.
    events: int = 0
    kinds: int = 0
    first_instant: int | None = None
    has_failures: bool = False
    has_package_checks: bool = False
    copies: Copies = {}
    # From the descriptions.
    is_described: bool = False
    is_disputed: bool = False
    is_package: bool = False
    package: int | None = None
    size: int | None = None
    format_key: int | None = None
    # From its packages.
    cover: Cover = Cover()

    @property
    def is_known(self) -> bool:
        return bool(self.events or self.is_described or self.is_package)

    @property
    def may_be_retired(self) -> bool:
        return self.cover.retired is not None or bool(fixity_status.last_deletion(self.copies))

    def with_link(self, link: Mapping[str, Any], is_new_event: bool = True) -> State:
        """Return the state after one more row of ``ObjectEvent``."""
        at, instant, facts = link["counts_at"], link["instant"], Facts.decode(link["facts"])
        moment = Moment(at, link["ordinal"], min(at, instant))
        is_first = self.first_instant is None or instant < self.first_instant
        return self._replace(
            events=self.events + is_new_event,
            kinds=self.kinds | KIND_BITS.get(link["kind"], 0),
            first_instant=instant if is_first and not facts.is_undated else self.first_instant,
            has_failures=self.has_failures or link["result"] == "failure",
            has_package_checks=self.has_package_checks or facts.is_of_package,
            copies=copy_states.with_event(
                self.copies, link["copies"], link["effect"], moment, facts
            ),
        )

    def without_events(self) -> State:
        return self._replace(**{name: State._field_defaults[name] for name in _FROM_EVENTS})


class Stored(NamedTuple):
    """An object's row as it was read."""

    number: int
    identifier: str
    state: State
    standing: int
    check_instant: int


_FROM_EVENTS = ("events", "kinds", "first_instant", "has_failures", "has_package_checks", "copies")
_PLAIN_COLUMNS = tuple(name for name in State._fields if name not in ("copies", "cover"))
_FLAGS = {name for name, default in State._field_defaults.items() if default is False}


@lru_cache(maxsize=64)
def cover_columns(cover: Cover) -> Mapping[str, Any]:
    """Return the columns of ``KnownObject`` that hold a cover."""
    return {
        "in_checked_package": cover.is_checked,
        "in_doubted_package": cover.is_doubted,
        "package_retired": cover.retired,
        "package_retired_until": cover.retired_until,
        "package_failures": json.dumps(dict(cover.failures)) if cover.failures else "",
    }


_READ = ["id", "identifier", "standing", "check_instant", "copies", *_PLAIN_COLUMNS]
_READ += cover_columns(Cover())


def read(using: str, column: str, values: Collection[Any]) -> dict[str, Stored]:
    """Return the rows whose ``identifier`` or ``id`` is one of the values, by identifier."""
    rows = sql.select(using, KnownObject, _READ, column, values)
    found = (stored(dict(zip(_READ, row, strict=True))) for row in rows)
    return {it.identifier: it for it in found}


def stored(row: Mapping[str, Any]) -> Stored:
    """Return what a row's columns hold. Raises ``Damaged`` if that cannot be read."""
    require_numbers([row["standing"], row["check_instant"], row["events"], row["kinds"]])
    retired = (row["package_retired"], row["package_retired_until"])
    require_numbers(it for it in (row["first_instant"], *retired) if it is not None)
    cover = Cover(
        is_checked=bool(row["in_checked_package"]),
        is_doubted=bool(row["in_doubted_package"]),
        retired=row["package_retired"],
        retired_until=row["package_retired_until"],
        failures=failures_in(row["package_failures"]),
    )
    state = State(
        copies=copies_in(row["copies"]),
        cover=cover,
        **{name: bool(row[name]) if name in _FLAGS else row[name] for name in _PLAIN_COLUMNS},
    )
    return Stored(row["id"], row["identifier"], state, row["standing"], row["check_instant"])


def copies_in(column: Any) -> Copies:
    """Return what ``KnownObject.copies`` holds. Raises ``Damaged`` if it cannot be read."""
    try:
        return copy_states.decode(column)
    except ValueError:
        raise _unreadable() from None


def failures_in(column: Any) -> PackageFailures:
    """Return what ``KnownObject.package_failures`` holds, or raise ``Damaged``."""
    try:
        found = json.loads(column) if column != "" else {}
        return tuple((name, Moment(*map(int, check))) for name, check in found.items())
    except (ValueError, TypeError, AttributeError):
        raise _unreadable() from None


def _unreadable() -> Damaged:
    return Damaged("an object's row cannot be read", status=503, remedy="`reindex`")


def save(using: str, before: Mapping[str, Stored], after: Mapping[str, State]) -> dict[str, int]:
    """Write objects' new states over the rows that they had, and return their numbers.

    A row with no event, description or member is not counted, and stays until
    ``delete_unknown``.
    """
    numbers = {name: before[name].number for name in after if name in before}
    after = {n: state for n, state in after.items() if n not in before or state != before[n].state}
    rows = {name: row_of(name, state) for name, state in after.items()}
    _update(using, [(before[name], row) for name, row in rows.items() if name in before])
    new = [row for name, row in rows.items() if name not in before]
    numbers |= sql.insert_numbered(using, KnownObject, new, "identifier")

    old = [before[name] for name in after if name in before]
    copy_rows.replace(
        using,
        [row for it in old for row in copy_rows.rows_of(it.number, it.state.copies)],
        [row for name, it in after.items() for row in copy_rows.rows_of(numbers[name], it.copies)],
    )
    counted = (row for name, row in rows.items() if after[name].is_known)
    totals = totals_of((row["standing"], row["check_instant"]) for row in counted)
    totals.subtract(totals_of((it.standing, it.check_instant) for it in old if it.state.is_known))
    add_to_tally(using, FixityTally, TALLY_KEY, totals)
    return numbers


def _update(using: str, changes: list[tuple[Stored, dict[str, Any]]]) -> None:
    """Write over some rows. The one row of a usual POST is quicker to update than to upsert."""
    if len(changes) == 1:
        [(old, row)] = changes
        had = row_of(old.identifier, old.state)
        differing = {name: value for name, value in row.items() if value != had[name]}
        sql.update(
            using, KnownObject, [{"id": old.number, "standing": row["standing"], **differing}]
        )
    else:
        rows = [row | {"id": old.number} for old, row in changes]
        sql.insert_or_update(using, KnownObject, rows, ["id"], replace=CHANGING)


def delete_unknown(using: str, numbers: Collection[int] | None = None) -> None:
    """Delete those of these rows, or of all, that have no event, description or member."""
    rows = KnownObject.objects.using(using).filter(events=0, is_described=False, is_package=False)
    for some in [rows] if numbers is None else (rows.filter(pk__in=c) for c in sql.chunks(numbers)):
        sql.delete(using, KnownObject, "id", list(some.values_list("pk", flat=True)))


def row_of(name: str, state: State) -> dict[str, Any]:
    """Return every column of an object's row but its number."""
    copies = state.copies
    judged = fixity_status.verdicts(copies)
    own = fixity_status.verdict(copies, state.is_disputed, judged)
    standing, check = fixity_status.in_package(own.standing, state.is_package, state.cover, copies)
    check = check or own.check
    size = max((copy.size for copy in copies.values() if copy.size), default=None)
    sole_copy = next(iter(judged)) if len(judged) == 1 else None
    return {
        "identifier": name,
        "tail": tail_of(name),
        **{column: getattr(state, column) for column in _PLAIN_COLUMNS},
        "copies": copy_states.encode(copies),
        **cover_columns(state.cover),
        "checked_files": size.files if size else None,
        "checked_bytes": size.bytes if size else None,
        "sole_copy": sole_copy,
        "sole_copy_key": None if sole_copy is None else good_copies.key_of(sole_copy),
        "own_standing": own.standing,
        "own_instant": own.check.shown if own.check else 0,
        "own_ordinal": own.check.ordinal if own.check else 0,
        "standing": standing,
        "check_instant": check.shown if check else 0,
        "check_ordinal": check.ordinal if check else 0,
        "newest_pass": _newest_pass(copies, judged),
    }


def _newest_pass(copies: Copies, judged: Mapping[str, fixity_status.Verdict]) -> int | None:
    """Return when a good copy last passed. A single copy has no other to be compared with."""
    if len(judged) > 1:
        return next((at for at, _ in good_copies.passes([copies])), None)
    passes = (it.check for it in judged.values() if it.standing == Standing.PASSED)
    return next((check.shown for check in passes if check), None)


def totals_of(rows: Iterable[tuple[int, int]]) -> Counter[tuple[Any, ...]]:
    """Count objects by ``TALLY_KEY``, from each one's standing and check instant."""
    return Counter((standing, instants.month_of(instant)) for standing, instant in rows)


def tail_of(identifier: str) -> int | None:
    """Return the key of an identifier's last ``/`` segment, if it has more than one."""
    _, slash, tail = identifier.rpartition("/")
    return identifiers.key(tail) if slash and tail else None


#: The columns that do not follow from the identifier.
CHANGING = tuple(name for name in row_of("", State()) if name not in ("identifier", "tail"))
