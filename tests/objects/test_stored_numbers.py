"""Numbers that are stored in the tables, and must not change with the order of a list."""

from premis_event_service import vocabulary
from premis_event_service.indexes.known_objects import KIND_BITS


def test_every_kind_has_a_bit_that_fits_its_column():
    assert KIND_BITS.keys() == vocabulary.KINDS.keys()
    assert max(KIND_BITS.values()) < 2**63


def test_the_kinds_keep_the_bits_that_the_releases_stored():
    released = sorted(list(KIND_BITS)[:50])
    assert [KIND_BITS[kind] for kind in released] == [2**position for position in range(50)]
    assert (released[0], released[20], released[49]) == ("acc", "fix", "vir")
