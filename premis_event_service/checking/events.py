"""The fixity check that is logged, and what later runs read back from it."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from .. import __version__
from ..client import Client
from ..common.progress import counted
from ..records import Detail, EventRecord, Outcome, Term
from .manifests.manifest import Problem
from .packages import printable

AGENT = "premis-event-service check-files"
_MOST_NOTES = 1000
# Later releases read this from stored events, so it is a format.
_MANIFEST = re.compile("Manifest: sha256:([0-9a-f]{64}) (.*)")


@dataclass
class Check:
    """What was found in the packages of one object."""

    object: str
    #: Each package's kind and place, and how much of it was read.
    packages: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    #: The name of each manifest, by its SHA-256.
    manifests: dict[str, str] = field(default_factory=dict)
    #: Whether a manifest had changed, and ``--accept-manifest`` let that pass.
    accepted: bool = False

    @property
    def result(self) -> str:
        if any(problem.is_failure for problem in self.problems):
            return "failure"
        return "warning" if self.problems else "success"

    def summary(self) -> str:
        """Return the number of problems of each kind, as in ``Changed: 2. Extra: 1.``"""
        kinds = Counter(problem.kind for problem in self.problems)
        return " ".join(f"{kind}: {count:,}." for kind, count in sorted(kinds.items()))

    def lines(self) -> list[str]:
        """Return a line for each problem, with failures first."""
        ordered = sorted(self.problems, key=lambda it: (not it.is_failure, it))
        return [
            printable(f"{it.kind}: {it.path}" + (f" ({it.reason})" if it.reason else ""))
            for it in ordered
        ]

    def event(self, copy: str, room: int) -> EventRecord:
        """Return the event. Its notes name as many problems as fit in ``room`` bytes."""
        event = Client.event(
            "fixity check", outcome=self.result, object=self.object, agent=AGENT, copy=copy
        )
        details = [
            *self.packages,
            *(f"Manifest: sha256:{digest} {name}" for digest, name in self.manifests.items()),
            *(["A changed manifest was accepted."] if self.accepted else []),
            f"Version: {__version__}",
        ]
        notes = (*map(Detail, self._notes(room)), *event.outcomes[0].notes)
        return event._replace(
            details=tuple(Detail(printable(text)) for text in details),
            outcomes=(Outcome(Term(self.result), notes),),
        )

    def _notes(self, room: int) -> list[str]:
        named = []
        for line in self.lines():
            if (room := room - len(line.encode()) - 1) < 0:
                break
            named.append(line)
        # One to a note, unless the XML around each would then outweigh the names.
        step = len(named) // _MOST_NOTES + 1
        notes = ["\n".join(named[start : start + step]) for start in range(0, len(named), step)]
        if left_out := len(self.problems) - len(named):
            more = counted(left_out, "more problem")
            notes.append(f"{more} did not fit in this event. In all: {self.summary()}")
        return notes


def manifests_in(event: EventRecord) -> dict[str, str]:
    """Return the name of each manifest that an event notes, by its SHA-256."""
    noted = (_MANIFEST.fullmatch(detail.text) for detail in event.details)
    return {match[1]: match[2] for match in noted if match}
