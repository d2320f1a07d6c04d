"""The order by identifier, for filters that leave too few events to pass over all the others.

Looking up each match's identifier is slow, but the indexes hold its first two digits. UUIDs are
spread evenly over those, so the total says how few of them should be enough for a page.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..identifiers import INITIALS, NO_INITIAL, initial
from .walks import Arm, Position, Walk

if TYPE_CHECKING:
    from .matches import Matches

_SPARE = 10


def positions(matches: Matches, walk: Walk) -> list[Position] | None:
    """None if the guess fell short, or the cursor's identifier has no initial."""
    first = INITIALS - 1 if walk.descending else 0
    if walk.after and (first := initial(str(walk.after.value))) == NO_INITIAL:
        return None
    reach = 1 + INITIALS * (walk.depth + _SPARE) * 5 // (4 * matches.total)
    least, most = (first - reach, first) if walk.descending else (first, first + reach)
    near = f"(e.initial BETWEEN {least} AND {most} OR e.initial = {NO_INITIAL})"
    arm = Arm(
        matches.bounded._replace(facets=tuple(matches.totals)), matches.narrowest, False, near
    )
    found = walk._replace(limit=walk.limit + _SPARE).merge([arm])
    to_the_end = least <= 0 if walk.descending else most >= INITIALS - 1
    # All that was left out comes after every identifier that was let in for its initial.
    if to_the_end or any(initial(str(it.value)) != NO_INITIAL for it in found[walk.limit - 1 :]):
        return found[: walk.limit]
    return None
