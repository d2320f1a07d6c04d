"""What counts as the same event, and the UUIDs that are derived from it."""

import uuid

import pytest

from premis_event_service import premis, xmlinput
from premis_event_service.documents.content import derived_uuid, same_content
from tests.support.documents import event_xml

NAMESPACE = uuid.UUID("5d0c1c1e-6b0f-4c58-9d6e-7f3a2b8e41c7")
RICH = (
    "<eventDetail>Vérifié</eventDetail><shelf xmlns='urn:x'>4</shelf>"
    "<eventOutcomeInformation><eventOutcomeDetail><eventOutcomeDetailNote>n"
    "</eventOutcomeDetailNote><eventOutcomeDetailExtension><x:log xmlns:x='urn:x' b='2' a='1'>"
    " one <x:br/></x:log></eventOutcomeDetailExtension></eventOutcomeDetail>"
    "</eventOutcomeInformation>"
)


def read(**facts):
    return premis.read_event(xmlinput.parse(event_xml(facts.pop("identifier", "7"), **facts)))


@pytest.mark.parametrize(
    ("facts", "name", "digits"),
    [
        (
            {"objects": ["b", "a"]},
            '[[["fixity check","","",""],"2020-05-13T09:14:55+00:00",["",[]],'
            '[[["success","","",""],[]]],[],[]],["UUID","7"],["a","b"]]',
            "2572b5e74843543e9f71486e4446ec4b",
        ),
        (
            {"date": "20200513", "outcomes": [], "agents": [("1", "tool")], "more": RICH},
            '[[["fixity check","","",""],"2020-05-13",["V\\u00e9rifi\\u00e9",[]],'
            '[[["","","",""],[["n",[["urn:x","log",[["a","1"],["b","2"]],'
            '["one",["urn:x","br",[],[]]]]]]]]],'
            '[[["local","","",""],"1",[["tool","","",""]],[]]],'
            '[["event/{urn:x}shelf",[["urn:x","shelf",[],["4"]]]]]],["UUID","7"],[]]',
            "e69b55b36e5355658dc27b963d058101",
        ),
    ],
)
def test_derived_uuids_never_change(facts, name, digits):
    assert derived_uuid(read(**facts)) == uuid.uuid5(NAMESPACE, name).hex == digits


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({}, {"version": 3}),
        ({}, {"date": "2020-05-13 10:14:55.000+0100"}),
        ({"date": "20200513T091400"}, {"date": "2020-05-13 09:14"}),
        ({"date": "20200513"}, {"date": "2020/05/13"}),
        ({"date": "2020-05-13T09:14Z/open"}, {"date": "2020-05-13T09:14:00+00:00/OPEN"}),
        ({"objects": ["a", "b"]}, {"objects": [("b", "source"), "a"]}),
    ],
)
def test_spelling_does_not_change_a_derived_uuid(one, other):
    assert derived_uuid(read(**one)) == derived_uuid(read(**other))


def test_each_difference_that_matters_changes_a_derived_uuid():
    changes = [
        {},
        {"identifier": "8"},
        {"objects": ["a"]},
        {"agents": ["a"]},
        {"agents": [("a", "role")]},
        {"type": "Fixity check"},
        {"outcomes": ["failure"]},
        {"date": "2020-05-13T09:14:55"},
        {"date": "2020-01-01"},
        {"date": "2020"},
        {"more": RICH},
        {"more": RICH.replace("b='2'", "b='3'")},
    ]
    assert len({derived_uuid(read(**change)) for change in changes}) == len(changes)


def test_an_event_is_the_same_as_what_version_2_keeps_of_it():
    record = read(date="2020-05-13/2020-05-20", version=3)
    served = premis.read_event(xmlinput.parse(premis.write_event(record, 2)))
    assert served.date_time == "2020-05-13"
    assert same_content(record, served)
    assert not same_content(record, read(date="2020-05-13/2020-05-21", version=3))
    assert not same_content(record, read(date="2020-05-13/2020-05-21"))
