"""The one way out: every list of events, in every format, is a ``Search``."""

from ..indexes.aliases import agents_known_as
from .filters import FILTERS
from .matches import Matches
from .orders import ORDERS, Position
from .query import Search
from .reading import events_by_ordinal

__all__ = [
    "FILTERS",
    "ORDERS",
    "Matches",
    "Position",
    "Search",
    "agents_known_as",
    "events_by_ordinal",
]
