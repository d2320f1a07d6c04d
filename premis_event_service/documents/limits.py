"""The limits that keep one event, or one file's refusals, from taking all the memory."""

from __future__ import annotations

from ..errors import Invalid
from ..records import EventRecord

#: The most elements in one event or agent. Each takes over 100 bytes, however short it is.
MAX_ELEMENTS = 1_000_000
#: The most objects, agents, details and outcomes that one event has between them.
MAX_PARTS = 100_000
#: By how many a file's refusals may outnumber its events.
MAX_REFUSALS = 100_000

PARTS = f"{MAX_PARTS:,} objects, agents, details and outcomes"


def check_parts(record: EventRecord) -> None:
    """Raise ``Invalid`` if an event has too many parts."""
    parts = len(record.objects) + len(record.agents) + len(record.details) + len(record.outcomes)
    if parts > MAX_PARTS:
        raise Invalid(f"This event is past the limit of {PARTS}.")


def too_many_refusals(first: str) -> str:
    return f"The file is past the limit of {MAX_REFUSALS:,} refusals. The first: {first}"
