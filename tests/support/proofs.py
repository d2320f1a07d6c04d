"""Ledgers of any size, made quickly."""

from premis_event_service import ledger
from premis_event_service.store import recording


def grow_to(size):
    """Append entries that hold no record, through the indexes, until the ledger has this many."""

    def work(writer):
        numbers = range(writer.size + 1, size + 1)
        recording.record(writer, [ledger.Draft("agent", "remove", f"a{n}", {}) for n in numbers])

    ledger.write(work, "test")
