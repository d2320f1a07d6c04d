"""What a check has found."""

from __future__ import annotations

from collections.abc import Callable

from ..ledger.subjects import class_of

_KEPT = 1000


class Findings:
    """Counts and problems. ``tell`` gets each problem at once, since there may be millions."""

    def __init__(self, tell: Callable[[str], object] | None = None) -> None:
        self._tell = tell
        #: The first problems, each a sentence, and the number of all.
        self.problems: list[str] = []
        self.count = 0
        #: How much was checked.
        self.entries = self.events = self.agents = self.objects = 0
        #: Entries that ``adopt --unrecorded`` made, or the like. They are no problem, but a mark.
        self.unrecorded = 0
        #: Rows that ``reindex --rows`` wrote again.
        self.restored = 0

    def add(self, sentence: str) -> None:
        self.count += 1
        if len(self.problems) < _KEPT:
            self.problems.append(sentence)
        if self._tell:
            self._tell(sentence)


def named(subject: str, identifier: object) -> str:
    """Return ``Event '…'``, safe to print whatever was written into the table."""
    return f"{class_of(subject).label} {identifier!r}"
