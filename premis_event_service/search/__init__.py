"""The one way out: every list of events, in every format, is a ``Search``."""

from .query import ORDERS, Position, Search, events_by_ordinal

__all__ = ["ORDERS", "Position", "Search", "events_by_ordinal"]
