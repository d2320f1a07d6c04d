"""The few statements that writes and look-ups are made of.

They go round the ORM, which spends longer building a small query than the database does running
it. Names come from models and from this package; every value but a whole number is a parameter.
"""

from .drivers import Query, Row
from .prepared import NotPrepared
from .tables import CHUNK, Database, Lookup, Reads, chunks, marks, table

__all__ = [
    "CHUNK",
    "Database",
    "Lookup",
    "NotPrepared",
    "Query",
    "Reads",
    "Row",
    "chunks",
    "marks",
    "table",
]
