"""The events that ``check-files`` logs."""

from __future__ import annotations

import socket
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from .. import __version__
from ..client import Client
from ..common.progress import counted
from ..premis.package_checks import (
    LEFT,
    STORAGE_TYPE,
    PackageCheck,
    StorageCheck,
    with_packages,
    with_storage,
)
from ..records import Detail, EventRecord, Outcome, Term
from .escaping import printable
from .manifests.manifest import Problem
from .places import KnownPlace

AGENT = "premis-event-service check-files"
_MOST_NOTES, _MOST_ADVICE = 1000, 10
# Roughly the bytes of XML around a failed file's path and digest, and around an object.
_FAILED_BYTES, _OBJECT_BYTES = 70, 250


@dataclass
class Check:
    """What was found at the places of one object."""

    object: str
    packages: list[PackageCheck] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    #: Lines for the event's details. Those in ``remarks`` are printed too.
    details: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    #: What to do if a problem was intended. These lines end the notes, and are printed too.
    advice: list[str] = field(default_factory=list)

    @property
    def result(self) -> str:
        if any(problem.is_failure for problem in self.problems):
            return "failure"
        return "warning" if self.problems else "success"

    @property
    def is_fixity_check(self) -> bool:
        """Whether it says more than that the object has left some places."""
        return any(it.state != LEFT for it in self.packages)

    def summary(self) -> str:
        """Return the number of problems of each kind, as in ``Changed: 2. Extra: 1.``"""
        kinds = Counter(problem.kind for problem in self._ordered())
        return " ".join(f"{kind}: {count:,}." for kind, count in kinds.items())

    def lines(self) -> list[str]:
        """Return a line for each problem, with failures first."""
        return [
            printable(f"{it.kind}: {it.path}" + (f" ({it.reason})" if it.reason else ""))
            for it in self._ordered()
        ]

    def event(self, copy: str, room: int, date: datetime | None = None) -> EventRecord:
        """Return the event. It names as many problems and failed files as fit in ``room`` bytes."""
        kind = "fixity check" if self.is_fixity_check else STORAGE_TYPE
        event = Client.event(
            kind, outcome=self.result, object=self.object, agent=AGENT, copy=copy, date_time=date
        )
        manifests = (pair for package in self.packages for pair in package.manifests)
        details = [
            *self.details,
            *dict.fromkeys(f"Manifest: sha256:{digest} {name}" for name, digest in manifests),
            *self.remarks,
            *(
                f"No longer expected at {it.place}"
                for it in self.packages
                if it.state == LEFT and it.place
            ),
            f"Version: {__version__}",
        ]
        lines = self._lines_that_fit(room)
        notes = (*map(Detail, self._notes(lines)), *event.outcomes[0].notes)
        event = event._replace(
            details=tuple(Detail(printable(text)) for text in details),
            outcomes=(Outcome(Term(self.result), notes),),
        )
        room -= sum(len(line.encode()) + 1 for line in lines)
        return with_packages(event, self._packages(room))

    def _ordered(self) -> list[Problem]:
        return sorted(self.problems, key=lambda it: (not it.is_failure, it))

    def _lines_that_fit(self, room: int) -> list[str]:
        """Return as many of the problems' lines as fit in ``room`` bytes."""
        lines = []
        for line in self.lines():
            if (room := room - len(line.encode()) - 1) < 0:
                break
            lines.append(line)
        return lines

    def _notes(self, lines: list[str]) -> list[str]:
        # Each line is a note. Very many lines share notes, to save the XML around each.
        step = len(lines) // _MOST_NOTES + 1
        notes = ["\n".join(lines[start : start + step]) for start in range(0, len(lines), step)]
        if left_out := len(self.problems) - len(lines):
            notes.append(f"{counted(left_out, 'more problem')} did not fit in this event.")
        notes += map(printable, self.advice[:_MOST_ADVICE])
        return [self.summary(), *notes] if self.problems else []

    def _packages(self, room: int) -> Iterator[PackageCheck]:
        """Yield the packages, with as many of their failed files as fit in ``room`` bytes."""
        for package in self.packages:
            failed = []
            for file in package.failed:
                room -= len(file.path.encode()) + len(file.digest) + _FAILED_BYTES
                if room >= 0:
                    failed.append(file)
            yield package._replace(failed=tuple(failed))


def storage_events(
    check: StorageCheck, objects: Sequence[str], copy: str, note: str, room: int
) -> Iterator[EventRecord]:
    """Yield the events that say whether storage could be reached. Only one is ever a failure."""
    step = max(1, room // (_OBJECT_BYTES + max(len(it.encode()) for it in objects)) // 2)
    check = check._replace(host=socket.gethostname())
    for start in range(0, len(objects), step):
        outcome = "success" if check.is_available else "warning" if start else "failure"
        some = objects[start : start + step]
        event = Client.event(
            STORAGE_TYPE, outcome=outcome, object=some, agent=AGENT, copy=copy, note=note
        )
        yield with_storage(event, check)


def stand_in_deletion(known: KnownPlace) -> EventRecord:
    """Return the event that retires an object that only stood for something unreadable."""
    detail = (
        f"Nothing was deleted. This object only stood for {printable(known.place)} "
        "while that could not be read."
    )
    return Client.event(
        "deletion",
        outcome="success",
        object=known.object,
        agent=AGENT,
        copy=known.copy,
        detail=detail,
    )
