"""A search for failures, newest first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Count, Min, Q, QuerySet

from ...indexes import facets
from ...indexes.failures import key_of
from ...indexes.known_objects import failures_in
from ...ledger import sql
from ...ledger.damage import require_numbers
from ...models.failures import OPEN, STATES, FailedCopy, Failure
from ...models.indexes import Facet
from ...models.objects import KnownObject
from ...search import FILTERS, menus, object_lookups
from ...search.fields import KindOrNoneField, Menu
from ...search.lookups import Lookups
from ..filters import END_DATE, START_DATE, Filter, OneOfField
from ..listing import Listing
from .rows import COLUMNS, FailureRow, failure_rows

#: The value of ``state`` that leaves no failure out.
ALL = "all"

_FEW_FAILURES = 5000


def _as_for_events(name: str, **changes: Any) -> Filter:
    """Borrow a filter from the search of events. ``Failure`` has the columns that it reads."""
    it = next(it for it in FILTERS if name in it.names)
    borrowed = Filter(
        name=name,
        field=it.field,
        help=it.help,
        condition=lambda value, search: it.condition(it.convert(value), search.lookups),
        aliases=tuple(other for other in it.names if other != name),
    )
    return replace(borrowed, **changes)


def _within(package: str, search: FailureSearch) -> Q:
    """Match the failures that name a package, or anything that is in it."""
    inside = object_lookups.within(package, search.using, with_itself=True)
    known = KnownObject.objects.filter(inside, has_failures=True).values("pk")
    copies = FailedCopy.objects.using(search.using).filter(object__in=known)
    own = Q(ordinal__in=object_lookups.few_or_all(copies, "failure", _FEW_FAILURES))
    return own | _by_packages(object_lookups.object_number(package, search.using), search.using)


def _on_object(identifier: str, search: FailureSearch) -> Q:
    number = object_lookups.object_number(identifier, search.using)
    copies = FailedCopy.objects.filter(object__in=[] if number is None else [number])
    return Q(ordinal__in=copies.values("failure")) | _by_packages(number, search.using)


def _by_packages(number: int | None, using: str) -> Q:
    """Match the checks of packages by which an object is failed, and the failures they repeat."""
    rows = sql.select(using, KnownObject, ["package_failures"], "id", [number] if number else [])
    checks = [check.ordinal for (text,) in rows for _, check in failures_in(text)]
    firsts = sql.select(using, Failure, ["repeat_of"], "ordinal", checks)
    return Q(ordinal__in=[*checks, *(first for (first,) in firsts if first)])


def _failed_facets() -> QuerySet[Facet]:
    return Facet.objects.using(sql.alias()).filter(result="failure", total__gt=0)


def _kinds() -> menus.Choices:
    """Offer the kinds that have failures."""
    codes = {code or menus.NO_KIND for code in _failed_facets().values_list("kind", flat=True)}
    found = [(code, label) for code, label in menus.KIND_LABELS.items() if code in codes]
    return [("", "Any"), *sorted(found, key=lambda it: (it[0] == menus.NO_KIND, it[1]))]


def _types() -> menus.Choices:
    """Offer the stored types that have failures."""
    one_of_each = _failed_facets().values("type_key").annotate(first=Min("pk"))
    numbers = list(one_of_each.values_list("first", flat=True)[: menus.MOST_TYPES])
    spellings = facets.spellings_of(sql.alias(), numbers).values()
    return menus.of_the_store(spelling.type.value for spelling in spellings)


class FailureSearch(Listing[FailureRow]):
    """The failures, newest first. Its filters mean what they do in a search of events."""

    key = "failures"
    columns = COLUMNS
    order = ("-instant", "-ordinal")
    defaults = {"state": OPEN}
    filters = (
        Filter(
            name="state",
            field=OneOfField({it: it for it in (*STATES, ALL)}, widget=forms.HiddenInput),
            help="the state of the failures (default: open)",
            condition=lambda state, _: Q() if state == ALL else Q(state=state),
            in_filename="{value}",
        ),
        _as_for_events(
            "kind",
            field=KindOrNoneField(required=False, widget=Menu(_kinds)),
            in_filename="{value}",
        ),
        _as_for_events(
            "type", field=forms.CharField(required=False, label="Stored type", widget=Menu(_types))
        ),
        _as_for_events("within", condition=_within),
        _as_for_events("start_date", in_filename=START_DATE.in_filename),
        _as_for_events("end_date", in_filename=END_DATE.in_filename),
        _as_for_events(
            "object",
            field=forms.CharField(required=False, widget=forms.HiddenInput),
            condition=_on_object,
        ),
        Filter(
            name="identifier",
            field=forms.CharField(required=False, label="Event", widget=forms.HiddenInput),
            # One that its sender gave may be shared by many failures, so it does not count.
            help="the failure's own identifier",
            condition=lambda identifier, _: Q(named=key_of(identifier)),
        ),
        _as_for_events("min_ordinal"),
    )

    def source(self) -> QuerySet[Failure]:
        return Failure.objects.only("instant")

    @cached_property
    def lookups(self) -> Lookups:
        return Lookups(self.using)

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many failures the other filters find in each state."""
        found = dict(self.queryset(without="state").values_list("state").annotate(Count("pk")))
        return {state: found.get(state, 0) for state in STATES}

    def read(
        self, found: Sequence[Failure], most_objects: int | None = None
    ) -> Iterator[FailureRow]:
        """Yield the rows of these failures, each with at most ``most_objects`` of its objects."""
        require_numbers(failure.instant for failure in found)
        return failure_rows([failure.ordinal for failure in found], most_objects)

    def first(self, limit: int, most_objects: int | None = None) -> list[FailureRow]:
        """Return the rows of the newest matches."""
        return list(self.read(self.find(limit), most_objects))


def is_out_of_date() -> bool:
    """Say whether the site's spellings have changed some events' meaning since ``reindex``."""
    return bool(Lookups().new_meanings)
