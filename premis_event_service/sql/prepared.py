"""PostgreSQL takes longer to plan a small statement than to run it, so a POST's are prepared."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from itertools import count
from weakref import WeakKeyDictionary

from django.db import OperationalError

from .drivers import Driver, Query

_MARK = re.compile("%[sd]")
_MOST_STATEMENTS, _MOST_PARAMETERS = 150, 50
# The statement is not there; it is there already; a column of its result has changed.
_OUT_OF_STEP = ("26000", "42P05", "0A000")
# By the driver's connection, which a pool may hand from one of Django's to another.
_SESSIONS: WeakKeyDictionary[object, Prepared] = WeakKeyDictionary()


class NotPrepared(OperationalError):
    """The session is not the one that prepared the statements. The next try does without."""


class Prepared:
    """The statements that one session has prepared, each with the call that runs it."""

    def __init__(self) -> None:
        self._calls: dict[str, str] | None = {}

    @classmethod
    def for_transaction(cls, session: object) -> Prepared | None:
        """None for a session's first. It may be the only one, which preparing would slow down."""
        if (known := _SESSIONS.get(session)) is None:
            _SESSIONS[session] = cls()
        return known

    def calls(self, driver: Driver, queries: Sequence[Query]) -> Sequence[Query]:
        if (known := self._calls) is None:
            return queries
        return [(known.get(text) or self._add(driver, known, text), row) for text, row in queries]

    def check(self, error: BaseException) -> None:
        """A pooler such as PgBouncer hands each transaction to any of its sessions."""
        if self._calls is not None and getattr(error.__cause__, "sqlstate", "") in _OUT_OF_STEP:
            self._calls = None
            raise NotPrepared(str(error)) from error

    def _add(self, driver: Driver, known: dict[str, str], text: str) -> str:
        marks, numbers = _MARK.findall(text), count(1)
        recurs = len(marks) <= _MOST_PARAMETERS if marks else text.startswith("SELECT")
        if not recurs or len(known) >= _MOST_STATEMENTS:
            return text
        # Named for its text, a statement means the same in whichever session has it.
        name = f"premis_{hashlib.sha256(text.encode()).hexdigest()[:32]}"
        driver.run(f"PREPARE {name} AS {_MARK.sub(lambda _: f'${next(numbers)}', text)}", ())
        known[text] = f"EXECUTE {name}({', '.join(marks)})".removesuffix("()")
        return known[text]
