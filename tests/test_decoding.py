import pytest

from premis_event_service.common import decoding
from premis_event_service.errors import Invalid
from tests.support.sources import read, uuids_in

TABLE = "Date,Action,Staff\n2025-03-01,scan,Zoé £5 “a”\n"
UNICODE = ["utf-8", "utf-8-sig", *(f"utf-{n}{end}" for n in (16, 32) for end in ("", "le", "be"))]


@pytest.mark.parametrize("encoding", UNICODE)
def test_each_unicode_encoding_is_told_with_or_without_its_mark(encoding):
    assert decoding.decode(TABLE.encode(encoding)) == TABLE


def test_a_mark_outranks_the_default_and_other_bytes_are_kept():
    assert decoding.decode("é".encode("utf-8-sig"), "latin-1") == "é"
    assert decoding.decode(b"Zo\xe9", "latin-1") == "Zoé"
    assert decoding.decode(b"Zo\xe9") == "Zo\udce9"


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
def test_a_table_has_the_same_uuids_in_every_encoding(encoding):
    assert uuids_in(TABLE.encode(encoding)) == uuids_in(TABLE)


def test_binary_data_that_starts_with_zeros_is_not_taken_for_text():
    with pytest.raises(Invalid, match="binary data"):
        read(b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom" + bytes(range(256)))
