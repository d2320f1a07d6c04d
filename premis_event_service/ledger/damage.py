"""The refusal that a store gives when it has been changed behind the service's back."""

from __future__ import annotations

from collections.abc import Iterator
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
        """Of a row, which the ledger can put right."""
        which = f"for the {subject} {quoted(str(identifier))}"
        return cls(f"{which}, {what}", remedy="`reindex --rows`")


@contextmanager
def clashes_as_damage() -> Iterator[None]:
    """A writer checks its keys under the lock, so one that clashes was put there in SQL."""
    try:
        yield
    except IntegrityError as error:
        raise clash() from error


def clash() -> Damaged:
    what = "a key or a constraint of the database stood in the way of this write"
    return Damaged(what, status=503, remedy="`reindex --rows`")
