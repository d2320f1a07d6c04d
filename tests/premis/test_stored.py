"""The short cuts through stored XML give what parsing and writing it would."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from premis_event_service import premis
from premis_event_service.records import Detail, EventRecord, Kept, Link, Outcome, Term
from tests.fuzz.properties import check_short_cuts
from tests.test_dates import DATES

PIECES = ["a", " ", "&", "<", ">", '"', "\r", "\n", "\t", "é", "&amp;", "</premis:eventDetail>"]
texts = st.lists(st.sampled_from(PIECES), max_size=3).map("".join)
uris = st.sampled_from(["", "http://example.org/?a=1&b=2"])
terms = texts.map(Term) | st.builds(Term, texts, texts, uris, uris)


def several(parts):
    return st.lists(parts, max_size=3).map(tuple)


details = several(st.builds(Detail, texts.map(str.strip).filter(bool), st.just(())))
links = several(st.builds(Link, terms, texts, several(terms), st.just(()), st.just("")))
records = st.builds(
    lambda identifier, *parts: EventRecord(Link(*identifier), *parts),
    st.tuples(terms, texts),
    terms,
    st.sampled_from([row[0] for row in DATES] + ["2020-05-13T09:14:55Z"] * len(DATES)),
    details,
    several(st.builds(Outcome, terms, details)),
    links,
    links,
)


@given(records, st.sampled_from([2, 3]))
def test_a_plain_event_is_read_and_converted_without_parsing(sent, version):
    record = premis.read_event(etree.fromstring(premis.write_event(sent, 3)))
    xml = premis.write_event(record, version)
    assert premis.read_stored(xml, version) == premis.read_event(etree.fromstring(xml))
    check_short_cuts(xml, version)


def test_converting_to_version_2_joins_the_details():
    record = EventRecord(Link(), Term(), "2020-05-13T09:14:55Z", (Detail("a"), Detail("b")))
    converted = premis.convert_stored(premis.write_event(record, 3), 3, 2)
    assert b"</premis:eventDateTime><premis:eventDetail>a\n\nb</premis:eventDetail></" in converted


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "more",
    [
        {"details": (Detail("", ("<log/>",)),)},
        {"kept": (Kept("event/@lang", "de"),)},
        {"objects": (Link(Term("local"), "map", xlink=(("href", "http://example.org/"),)),)},
    ],
)
def test_an_event_with_more_takes_the_long_way(more, version):
    xml = premis.write_event(EventRecord(Link(), Term(), "2020-05-13T09:14:55Z", **more), version)
    assert premis.read_stored(xml, version) is None
    assert premis.convert_stored(xml, version, 5 - version) is None


def test_the_short_cuts_hold_for_every_event_of_the_corpus(shared):
    documents = map(etree.parse, (shared / "corpus").glob("*.xml"))
    elements = [e for tree in documents for e in tree.iter() if premis.is_premis(e, "event")]
    assert len(elements) == 135
    for element in elements:
        for version in (2, 3):
            check_short_cuts(premis.write_event(premis.read_event(element), version), version)
