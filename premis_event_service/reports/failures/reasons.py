"""Shortening a failure's reason, so that what matters most is not what is lost."""

from __future__ import annotations

import re
from collections import Counter

#: A line in which a checker names one problem.
_PROBLEM = re.compile(r"(Changed|Missing|Unreadable|Extra|Manifest changed|Outside the package): ")
_TOTALS = re.compile(r"(?:[A-Z][\w -]*: [\d,]+\. ?)+")
#: 5.1 put its totals last, and only if it could not name every problem.
_TOTALS_AT_THE_END = re.compile(r".* did not fit in this event\. In all: (.*)")
_MORE = "…"
_SHORTEST_LINE = 80
#: So much of a line's start is kept, for the kind of problem and the path's first folder.
_START = 24


def with_totals(notes: list[str]) -> list[str]:
    """Put the totals before notes that name several problems, unless they begin with them."""
    if not notes or _TOTALS.fullmatch(notes[0]):
        return notes
    if noted := _TOTALS_AT_THE_END.fullmatch(notes[-1]):
        return [noted[1], *notes]
    lines = (_PROBLEM.match(line) for note in notes for line in note.splitlines())
    kinds = Counter(line[1] for line in lines if line)
    totals = " ".join(f"{kind}: {count:,}." for kind, count in sorted(kinds.items()))
    return [totals, *notes] if kinds.total() > 1 else notes


def shortened(reason: str, room: int) -> str:
    """Return as many whole lines as fit in ``room`` characters, and a last line "…" for the rest.

    A long line loses its middle, since it is the end of a path that names the file.
    """
    if len(reason) <= room:
        return reason
    lines = [line for line in reason.splitlines() if line.strip()]
    longest = room if len(lines) == 1 else max(room // 3, min(room, _SHORTEST_LINE))
    kept: list[str] = []
    for line in lines:
        short = _without_middle(line, longest)
        room -= len(short) + 1
        if kept and room < len(_MORE):
            return "\n".join([*kept, _MORE])
        kept.append(short)
    return "\n".join(kept)


def _without_middle(line: str, longest: int) -> str:
    if len(line) <= longest:
        return line
    start = min(_START, longest // 2) if "/" in line else longest // 2
    return line[:start] + _MORE + line[start + len(_MORE) - longest :]
