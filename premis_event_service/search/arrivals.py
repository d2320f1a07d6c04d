"""The order of arrival, for filters that no index on arrival covers.

It is nearly the order of ordinals, which every filter has an index for. The two differ where 4.0
gave an edited event a new time, or a clock was put back, and the blocks say where that can be.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..models import Block
from . import blocks
from .scope import Scope
from .walks import Arm, Position, Walk

if TYPE_CHECKING:
    from .groups import ByOrdinal
    from .matches import Matches

_DEEPEST = 2000
_MOST_BLOCKS = 8
_SPARE = 10


def positions(matches: Matches, walk: Walk, by_ordinal: ByOrdinal) -> list[Position] | None:
    """None if the page is too deep, or the two orders too unlike, for this to be quick."""
    if walk.depth > _DEEPEST:
        return None
    after, whole = walk.after, walk._replace(offset=0, limit=walk.depth)
    # A few more than are wanted, since some may turn out to belong far away.
    nearest = whole._replace(column="ordinal", limit=walk.depth + _SPARE)
    nearest = nearest._replace(after=after and Position(after.ordinal, after.ordinal))
    ordinals = tuple(it.ordinal for it in by_ordinal(matches, nearest, matches.scope, None))
    likely = [Arm(Scope(ordinals=ordinals), "", False)] if ordinals else []
    found = whole.merge(likely)

    # Any other match that belongs on the page arrived between the cursor and the last of those.
    step = -1 if walk.descending else 1
    first = int(after.value) if after else None
    last = int(found[-1].value) if len(found) == walk.depth else None
    sides = []
    if after:
        side = _between(matches.scope, "ordinal", None, after.ordinal, step)
        sides.append(_between(side, "added", int(after.value) + step, last, step))
    if len(ordinals) == nearest.limit:
        side = _between(matches.scope, "ordinal", ordinals[-1] + step, None, step)
        sides.append(_between(side, "added", first, None if last is None else last - step, step))
    others, rows = [], 0
    for side in sides:
        survey = blocks.survey(matches.spans, side)
        for least, most in (*survey.inside, *survey.untallied, *survey.doubtful):
            others.append(Arm(side.within("ordinal", least, most), "", False))
            rows += most - least + 1
    if rows > _MOST_BLOCKS * Block.SIZE:
        return None
    return walk.merge(likely + others) if others else found[walk.offset :]


def _between(scope: Scope, column: str, first: int | None, last: int | None, step: int) -> Scope:
    """``first`` and ``last`` are in the direction of the walk."""
    return scope.within(column, *(first, last)[::step])
