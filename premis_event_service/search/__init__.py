"""The one way out: every list of events, in every format, is a ``Search``."""

from .matches import Matches
from .query import ORDERS, Search, events_by_ordinal
from .walks import Position

__all__ = ["ORDERS", "Matches", "Position", "Search", "events_by_ordinal"]
