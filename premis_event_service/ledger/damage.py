"""The refusal for a store whose tables were changed other than through the service."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import IntegrityError

from ..errors import Invalid, quoted


class Damaged(Invalid):
    """The store does not match its ledger: 409 if one event or agent is to blame, or else 503."""

    def __init__(self, what: str, *, status: int = 409, remedy: str = "") -> None:
        then = f", then {remedy}" if remedy else ""
        super().__init__(f"The store does not match its ledger: {what}. Run `verify`{then}.")
        self.status = status

    @classmethod
    def row(cls, subject: str, identifier: str, what: str) -> Damaged:
        """Return the refusal for a row that does not match its entry, which can restore it."""
        which = f"for the {subject} {quoted(str(identifier))}"
        return cls(f"{which}, {what}", remedy="`reindex --rows`")


@contextmanager
def clashes_as_damage() -> Iterator[None]:
    """Turn an ``IntegrityError`` into ``Damaged``. Writers check first, so raw SQL caused it."""
    try:
        yield
    except IntegrityError as error:
        what = "a key or a constraint of the database stood in the way of this write"
        raise Damaged(what, status=503, remedy="`reindex --rows`") from error


def require_numbers(values: Iterable[object]) -> None:
    """Raise ``Damaged`` unless these values from an index are whole numbers.

    SQLite lets any column hold anything.
    """
    if set(map(type, values)) - {int}:
        raise Damaged("an index holds a value that is no number", status=503, remedy="`reindex`")
