"""Which objects, and which agents' names, a document's structure gives its events."""

import pytest

from premis_event_service.documents import Document, Options
from tests.support.bulk import amd, event, mets, objects_of, premis_object, premis_root, section
from tests.support.documents import UUID, agent_xml, link


def found(xml, **options):
    with Document([xml.encode()], Options(**options)) as document:
        return list(document.events())


def linked(xml, **options):
    return [objects_of(one.record) for one in found(xml, **options)]


def package(*, own=(), pointer=(), admid="", objid=""):
    return mets(
        amd(
            "amd",
            section("t1", premis_object("pointing", events=pointer), tag="techMD"),
            section("t2", premis_object("named", "its-second-identifier"), tag="techMD"),
            section("d1", event("e1", objects=own)),
        ),
        f'<fileSec><file ID="file-1" ADMID="{admid}"/></fileSec>',
        objid=objid,
    )


@pytest.mark.parametrize(
    ("facts", "given", "expected"),
    [
        ({"own": ["own"], "pointer": ["e1"], "admid": "t2 d1", "objid": "aip"}, "x", ["own"]),
        ({"pointer": ["e1"], "admid": "t2 d1", "objid": "aip"}, "x", ["pointing"]),
        ({"admid": "t2 d1", "objid": "aip"}, "x", ["named"]),
        ({"admid": " amd\n missing", "objid": "aip"}, "x", ["pointing", "named"]),
        ({"admid": "t2", "objid": "aip"}, "x", ["x"]),
        ({"admid": "d1", "objid": "aip"}, "", ["aip"]),
        ({}, "", []),
    ],
)
def test_the_first_rule_that_applies_gives_the_objects(facts, given, expected):
    assert linked(package(**facts), object=given) == [expected]


def test_the_only_object_may_come_last_and_be_described_twice():
    assert linked(premis_root(event("1"), premis_object("a"), premis_object("a"))) == [["a"]]


def test_a_link_with_no_value_names_no_object():
    assert linked(premis_root(premis_object("a"), event("1", objects=[""]))) == [["", "a"]]


def test_a_pointer_may_spell_a_uuid_otherwise_and_slip_on_its_type():
    pointer = premis_object("a", events=[f"urn:uuid:{UUID.upper()}"], event_type="URN")
    assert linked(premis_root(pointer, premis_object("b"), event(UUID))) == [["a"]]


def test_a_pointer_does_not_reach_an_event_that_only_shares_its_value():
    other = event("1").replace(">UUID<", ">job<")
    objects = premis_object("a", events=["1"]), premis_object("b")
    assert linked(premis_root(*objects, event("1"), other)) == [["a"], []]


def test_a_local_number_that_repeats_stays_with_its_own_section():
    sections = [
        amd(f"amd-{name}", section(name, premis_object(name, events=["1"]), event("1")))
        for name in "ab"
    ]
    assert linked(mets(*sections)) == [["a"], ["b"]]


def test_mets_2_groups_are_reached_by_mdid():
    group = section("m1", premis_object("a"), tag="md") + section("m2", event("1"), tag="md")
    xml = mets(
        f'<mdSec><mdGrp ID="g">{group}</mdGrp></mdSec><file MDID="g"/>',
        objid="aip",
        namespace="http://www.loc.gov/METS/v2",
    )
    assert linked(xml) == [["a"]]


def test_each_mets_in_a_wrapper_has_its_own_ids_and_objid():
    def part(name):
        sections = section("t", premis_object(name)), section("d", event("1"))
        return mets(*sections, section("x", event("2")), '<div ADMID="t d"/>', objid=f"aip-{name}")

    assert linked(f"<list>{part('a')}{part('b')}</list>") == [["a"], ["aip-a"], ["b"], ["aip-b"]]


def test_an_event_repeated_beside_each_file_gets_all_their_objects_at_once():
    sections = [
        amd(f"amd-{name}", section(name, premis_object(name), event(UUID))) for name in "abc"
    ]
    files = "".join(f'<file ADMID="amd-{name}"/>' for name in "abc")
    assert linked(mets(*sections, files)) == [["a", "b", "c"], ["b"], ["c"]]


def test_an_agent_has_the_nearest_name_of_its_type_under_any_identifier():
    def part(number, name):
        agents = agent_xml("1", name, type="local"), agent_xml("1", "A code", type="code")
        return amd(f"a{number}", section(f"d{number}", event("e", agents=["1", "2", "3"]), *agents))

    second = agent_xml("x", "Scanner", link("agentIdentifier", "2"))
    events = found(mets(part(1, "Ann"), part(2, "Bo"), section("s", second)))
    names = [[agent.name for agent in one.record.agents] for one in events]
    assert names == [["Ann", "Scanner", "3"], ["Bo", "Scanner", "3"]]


def test_a_prefix_qualifies_only_local_identifiers():
    own = event("1", agents=["7", "http://x.org/7"], objects=["p 1", UUID, "ark:/1/b"])
    xml = premis_root(premis_object("o"), own, event("2"), agent_xml("7", "Seven"))
    first, second = (one.record for one in found(xml, prefix="box/"))
    assert objects_of(first) + objects_of(second) == ["box/p 1", UUID, "ark:/1/b", "box/o"]
    assert [(a.value, a.name) for a in first.agents] == [("box/7", "Seven"), ("http://x.org/7", "")]


@pytest.mark.parametrize(
    ("xml", "prefix"),
    [
        (premis_root(premis_object("o" * 256), event("1")), ""),
        (premis_root(premis_object("o" * 250), event("1")), "prefix"),
    ],
)
def test_an_inferred_identifier_that_is_too_long_refuses_its_event(xml, prefix):
    (refusal,) = found(xml, prefix=prefix)
    assert refusal.line == 3
    assert "has 256 characters. The limit is 255." in refusal.reason


def test_copies_of_a_uuid_do_not_each_repeat_every_object_that_points_at_it():
    parts = [premis_object(name, events=[UUID]) + event(UUID) for name in "abc"]
    assert linked(premis_root(*parts)) == [["a", "b", "c"], ["a"], ["a"]]
