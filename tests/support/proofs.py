"""Ledgers of any size, made quickly, and the manual's verifier of proofs."""

from premis_event_service import ledger
from premis_event_service.store import recording
from tests.support.manual import code_blocks


def grow_to(size):
    """Append entries that hold no record, through the indexes, until the ledger has this many."""

    def work(writer):
        numbers = range(writer.size + 1, size + 1)
        recording.record(writer, [ledger.Draft("agent", "remove", f"a{n}", {}) for n in numbers])

    ledger.write(work, "test")


def without_root(checkpoint):
    """A checkpoint as releases without proofs gave it."""
    return {key: checkpoint[key] for key in ("size", "hash")}


def manuals_check():
    """The function ``check(content, trusted)`` of the manual's verifier."""
    names = {"__name__": "check_proof"}
    exec(code_blocks("proofs", "python")[0], names)
    return names["check"]
