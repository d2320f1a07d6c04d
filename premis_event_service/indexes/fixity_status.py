"""Working out an object's fixity status from its events, in any order of arrival."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ..models.indexes import KnownObject
from ..spellings import Spelling
from ..vocabulary import Vocabulary

FAILED, UNCLEAR, PASSED, NEVER, RETIRED = (int(standing) for standing in KnownObject.Standing)


class Summary(NamedTuple):
    """An object's events, summed up in the columns of ``KnownObject``. The default has none."""

    events: int = 0
    standing: int = NEVER
    last_instant: int = 0
    check_instant: int = 0
    check_ordinal: int = 0
    check_standing: int = NEVER

    def with_event(self, instant: int, ordinal: int, effect: int | None) -> Summary:
        """Return the summary after one more event.

        At one instant the worse check counts, and so does a retirement: the answer must not
        depend on which of two events arrived first.
        """
        check = (self.check_instant, self.check_ordinal, self.check_standing)
        if effect in (FAILED, UNCLEAR, PASSED) and (
            self.check_standing == NEVER
            or (instant, -effect, ordinal)
            > (self.check_instant, -self.check_standing, self.check_ordinal)
        ):
            check = (instant, ordinal, effect)
        last = (instant, effect == RETIRED)
        if self.events:
            last = max(last, (self.last_instant, self.standing == RETIRED))
        return Summary(self.events + 1, RETIRED if last[1] else check[2], last[0], *check)


@lru_cache(maxsize=4096)
def effect_of(spelling: Spelling, vocabulary: Vocabulary) -> int | None:
    """Return the standing that a dated check or a retirement gives its objects."""
    kind, result = vocabulary.kind(spelling.type), vocabulary.result(spelling.outcomes)
    if kind == "fix" and spelling.dated:
        return {"success": PASSED, "failure": FAILED}.get(result, UNCLEAR)
    return RETIRED if kind in ("del", "dea") and result == "success" else None
