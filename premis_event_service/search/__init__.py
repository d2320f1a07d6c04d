"""The one way out: every list of events, in every format, is a ``Search``.

- ``totals`` sums a tally where every filter suits one, and otherwise counts rows.
- ``orders`` pages on from the last event's sort value and ordinal, and reads the last pages
  backwards from the end. It sorts a few matches in Python. More are read in the order of a table's
  index, with a query for each identifier of an agent, month or facet where one query could not
  use that index.
- Kind and result are columns, because some tools write a new sentence as each outcome.
- ``lookups`` matches types and outcomes in Python, against every facet, so that they mean the same
  on every database.
- ``words`` asks each database's full-text index for the ASCII tokens of ``common.fulltext``. So the
  three databases agree, and InnoDB drops no short word.
- ``reading`` reads a page's events as a loop reaches them. Do not collect them in a list: a
  thousand may have 8 MiB each.
"""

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
