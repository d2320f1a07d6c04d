"""Pages of a list, and the query strings that lead from one to the next."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

from django.http import QueryDict

from ..errors import Invalid
from ..ledger import StoredEvent
from . import Matches, Position, Search, events_by_ordinal

_Item = TypeVar("_Item")

_LARGEST = 2**63 - 1
#: ``renumbered`` counts at most this many events.
_MOST_COUNTED = 5000


class PastTheEnd(Invalid):
    """``page`` names a page that the list does not have."""


class Cursor(NamedTuple):
    """The event next to a page. With it, a link stays right while events come and go."""

    order: str
    descending: bool
    #: The page that the cursor was made for. On any other it is ignored.
    offset: int
    #: Whether the page ends before the event, instead of starting after it.
    backward: bool
    value: int | str
    ordinal: int

    def encode(self) -> str:
        text = json.dumps(self, separators=(",", ":"))
        return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")

    @classmethod
    def decode(cls, text: str) -> Cursor:
        try:
            cursor = cls(*json.loads(base64.urlsafe_b64decode(text + "==")))
        except (ValueError, TypeError, RecursionError):
            cursor = None
        if cursor is None or not (
            _is_number(cursor.ordinal)
            and (_is_number(cursor.value) or _is_text(cursor.value))
            and isinstance(cursor.backward, bool)
        ):
            raise Invalid("This is not a cursor from one of the service's links.")
        return cursor


class Window(NamedTuple):
    """The part of a list that a request asks for. ``page`` counts from ``start``."""

    size: int
    start: int | None = None
    page: int | None = None
    cursor: Cursor | None = None

    @property
    def skipped(self) -> int:
        return (self.start or 1) - 1

    @property
    def offset(self) -> int:
        return self.skipped + ((self.page or 1) - 1) * self.size

    def last_page(self, total: int) -> int:
        return max(1, -((self.skipped - total) // self.size))

    def check(self, total: int) -> None:
        if (self.page or 1) > self.last_page(total):
            raise PastTheEnd(
                f"page: There is no page {self.page}. The last is {self.last_page(total)}."
            )


@dataclass
class Page(Generic[_Item]):
    """Some items of a list, and the list's exact total."""

    items: Collection[_Item]
    total: int
    window: Window
    has_next: bool
    #: For the links ``self``, ``previous`` and ``next``, where there is one.
    cursors: dict[str, Cursor] = field(default_factory=dict)
    #: Whether items precede the page. None where its number tells.
    preceded: bool | None = None
    #: How far the page has moved down the list since its cursor was made, if that was counted.
    shift: int = 0

    @property
    def number(self) -> int:
        return self.window.page or 1

    @property
    def last_number(self) -> int:
        return max(self.window.last_page(self.total), self.number + self.has_next)

    @property
    def start_index(self) -> int:
        return self.window.offset + self.shift + 1

    @property
    def has_previous(self) -> bool:
        return self.number > 1 if self.preceded is None else self.preceded

    def links(self, parameters: QueryDict, *, numbered: bool = False) -> dict[str, str]:
        """Return the query strings of ``self``, ``first``, ``last``, ``previous`` and ``next``.

        They go by ``start`` if the request did, unless they must be ``numbered``.
        """
        name, step, here, last = "page", 1, self.number, self.last_number
        if self.window.start and not self.window.page and not numbered:
            name, step, here = "start", self.window.size, self.window.start
            last = max(1, here + (self.total - here) // step * step)
        places = {"self": here, "first": 1, "last": last}
        if self.preceded or (here > 1 and self.preceded is None):
            places["previous"] = max(1, here - step)
        if self.has_next:
            places["next"] = here + step
        return {
            relation: query(parameters, name, place, self.cursors.get(relation))
            for relation, place in places.items()
        }


def query(parameters: QueryDict, name: str, place: int, cursor: Cursor | None = None) -> str:
    """Return a request's query string, with another ``page`` or ``start`` at its end."""
    changed = parameters.copy()
    for old in ("cursor", name):
        changed.pop(old, None)
    if cursor:
        changed["cursor"] = cursor.encode()
    changed[name] = str(place)
    return changed.urlencode()


def page_of(items: Sequence[_Item], total: int, window: Window) -> Page[_Item]:
    """Cut a page from a list that is short enough to slice, such as a queryset of agents."""
    window.check(total)
    end = window.offset + window.size
    return Page(
        list(items[window.offset : end]) if window.offset < total else [],
        total,
        window,
        end < total,
    )


def usable_cursor(search: Search, window: Window) -> Cursor | None:
    """Return the window's cursor, if it was made for this order and this page."""
    cursor = window.cursor
    wanted = (search.order, search.descending, window.offset)
    if cursor and (cursor.order, cursor.descending, cursor.offset) == wanted:
        return cursor if isinstance(cursor.value, str) == search.by_text else None
    return None


def total_of(search: Search, window: Window) -> int:
    """Count the matches. Raises ``PastTheEnd``, unless a cursor says where the page begins."""
    return _checked_total(search, search.matches(), window)


def _checked_total(search: Search, matches: Matches, window: Window) -> int:
    if not usable_cursor(search, window):
        window.check(matches.total)
    return matches.total


def page_of_events(
    search: Search, window: Window, matches: Matches | None = None
) -> Page[StoredEvent]:
    """Find a page of a search's events. Give its ``matches`` if they have been counted already."""
    matches = matches or search.matches()
    total, cursor = _checked_total(search, matches, window), usable_cursor(search, window)
    size, offset = window.size, window.offset
    after = Position(cursor.value, cursor.ordinal) if cursor else None
    preceded = None
    if cursor and cursor.backward:
        positions, has_next = matches.positions(size + 1, after=after, backward=True), True
        # Arrivals can put events before page 1, and removals can leave none before a later page.
        if len(positions) <= size or not window.skipped:
            preceded = len(positions) > size
        positions = positions[:size][::-1]
        if not positions:
            positions, has_next = matches.page(0, size)
    elif cursor:
        positions = matches.positions(size + 1, after=after)
        positions, has_next = positions[:size], len(positions) > size
    else:
        positions, has_next = matches.page(offset, size)

    cursors = {"self": cursor} if cursor else {}
    if positions:
        order = (search.order, search.descending)
        cursors["next"] = Cursor(*order, offset + size, False, *positions[-1])
        if offset >= size or preceded:
            cursors["previous"] = Cursor(*order, max(offset - size, 0), True, *positions[0])
    events = events_by_ordinal([position.ordinal for position in positions])
    return Page(events, total, window, has_next, cursors, preceded)


def renumbered(page: Page[StoredEvent], search: Search) -> Page[StoredEvent]:
    """Give a page that was reached by a cursor the row numbers that it has in the list now.

    Events that came or went have moved it. Its distance from the nearer end of the list is
    counted, unless that is thousands of events.
    """
    if "self" not in page.cursors or "next" not in page.cursors:
        return page
    last_event = Position(page.cursors["next"].value, page.cursors["next"].ordinal)
    from_the_top = page.has_next and page.window.offset < page.total // 2
    beyond = len(search.positions(_MOST_COUNTED, after=last_event, backward=from_the_top))
    if beyond == _MOST_COUNTED:
        return page
    last_row = beyond + 1 if from_the_top else page.total - beyond
    return replace(page, shift=max(last_row - len(page.items), 0) - page.window.offset)


def _is_number(value: object) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and abs(value) <= _LARGEST


def _is_text(value: object) -> bool:
    return isinstance(value, str) and not re.search("[\0\ud800-\udfff]", value)
