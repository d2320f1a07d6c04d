"""Local identifiers repeat within one document, and each means the nearest thing that has it."""

import pytest

from premis_event_service.documents import Document, Options
from premis_event_service.errors import Invalid
from tests.support.bulk import amd, event, mets, objects_of, premis_object, premis_root, section
from tests.support.documents import UUID, agent_xml, link


def records(xml, **options):
    with Document([xml.encode()], Options(**options)) as document:
        return [one.record for one in document.events() if not isinstance(one, Invalid)]


def linked(xml):
    return [objects_of(record) for record in records(xml)]


def names(xml):
    return [record.agents[0].name for record in records(xml)]


def agent(*arguments, **facts):
    return agent_xml(*arguments, **facts).decode()


def wrapped(*children):
    return f"<w>{''.join(children)}</w>"


def pointing(name, at="1", **facts):
    return premis_object(name, events=[at], **facts)


ONE = event("1", agents=["ag"])
SHAPES = {
    "mets": lambda *groups: wrapped(*(mets(section("d", group)) for group in groups)),
    "premis": lambda *groups: wrapped(*map(premis_root, groups)),
    "amdSec": lambda *groups: mets(*(amd("", section("", group)) for group in groups)),
    "digiprovMD": lambda *groups: mets(amd("a", *(section("", premis_root(g)) for g in groups))),
    "record": lambda *groups: wrapped(*(f"<record>{group}</record>" for group in groups)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_pointer_reaches_only_the_nearest_event(shape):
    groups = pointing("a") + ONE, ONE, ONE + pointing("b") + pointing("c")
    assert linked(SHAPES[shape](*groups)) == [["a"], [], ["b", "c"]]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_pointer_at_a_refused_event_goes_no_further(shape):
    groups = pointing("a") + premis_object("b") + event("1", date="soon"), ONE
    assert linked(SHAPES[shape](*groups)) == [[]]


@pytest.mark.parametrize("shape", ["premis", "amdSec", "digiprovMD", "record"])
def test_a_pointer_reaches_out_when_no_event_is_near(shape):
    assert linked(SHAPES[shape](ONE, pointing("a"), pointing("b", "2"))) == [["a"]]


def test_an_event_that_no_pointer_means_falls_to_the_later_rules():
    first = amd("a1", section("t1", pointing("f1")), section("d1", ONE))
    second = amd("a2", section("t2", premis_object("f2")), section("d2", ONE))
    assert linked(mets(first, second, '<file ADMID="a1"/><file ADMID="a2"/>')) == [["f1"], ["f2"]]
    assert linked(wrapped(mets(first, objid="A"), mets(ONE, objid="B"))) == [["f1"], ["B"]]


def test_a_slip_of_type_at_home_outranks_a_match_in_another_document():
    own = premis_root(pointing("a", event_type="job"), premis_object("b"), ONE)
    assert linked(wrapped(own, premis_root(ONE.replace(">UUID<", ">job<")))) == [["a"], []]


@pytest.mark.parametrize(("identifier", "expected"), [("1", []), (UUID, ["a"]), ("urn:e:1", ["a"])])
def test_only_a_global_pointer_passes_to_another_mets(identifier, expected):
    assert linked(wrapped(mets(pointing("a", identifier)), mets(event(identifier)))) == [expected]


def test_the_only_object_stays_in_its_mets_unless_it_is_the_wrappers():
    only = premis_object("a")
    assert linked(wrapped(mets(only), mets(ONE), premis_root(ONE))) == [[], []]
    assert linked(wrapped(premis_root(only), mets(ONE), premis_root(ONE))) == [[], ["a"]]
    assert linked(wrapped(only, mets(ONE))) == [["a"]]


def test_a_pointer_may_name_an_events_second_identifier():
    twice = event("1", more=link("eventIdentifier", "E2"))
    assert linked(premis_root(pointing("a", "E2"), premis_object("b"), twice)) == [["a"]]


@pytest.mark.parametrize(
    ("of_the_object", "of_the_event", "of_the_file"),
    [
        ('ID="t" ADMID="d"', 'ID="d"', "t"),
        ('ID="t"', 'ADMID="t"', ""),
        ('ID="t"', 'ID="d"', "#t #d"),
    ],
)
def test_an_admid_may_stand_on_a_section_and_have_hashes(of_the_object, of_the_event, of_the_file):
    xml = mets(
        f"<techMD {of_the_object}>{premis_object('a')}</techMD>",
        f"<digiprovMD {of_the_event}>{ONE}</digiprovMD>",
        section("other", premis_object("b")),
        f'<file ADMID="{of_the_file}"/>',
        objid="aip",
    )
    assert linked(xml) == [["a"]]


@pytest.mark.parametrize("type", ["local", "another"])
@pytest.mark.parametrize("shape", SHAPES)
def test_an_agent_has_the_name_of_its_nearest_definition(shape, type):
    groups = ONE + agent("ag", "Carol", type=type), ONE + agent("ag", "Dave", type=type)
    assert names(SHAPES[shape](*groups)) == ["Carol", "Dave"]


@pytest.mark.parametrize("shape", ["mets", "premis"])
def test_a_local_agent_takes_no_name_from_another_document(shape):
    groups = ONE + agent("ag", "Alice"), ONE, ONE + agent("other", "Bob")
    assert names(SHAPES[shape](*groups)) == ["Alice", "", ""]


def test_a_wrapper_may_list_agents_for_its_documents():
    documents = mets(ONE), premis_root(ONE, agent("other", "Bob"))
    assert names(wrapped(agent("ag", "Alice"), *documents)) == ["Alice", "Alice"]
    assert names(wrapped(premis_root(agent("ag", "Alice")), *documents)) == ["Alice", ""]


def test_a_prefix_separates_what_only_looks_like_a_uri():
    real = ["https://x.org/1", "URN:x:1", "info:a/1", "doi:10.1/2", "hdl:1/2", "mailto:a@x.org"]
    (record,) = records(event("1", agents=["staff:1", "uuid:abc", *real]), prefix="a/")
    assert [link.value for link in record.agents] == ["a/staff:1", "a/uuid:abc", *real]


def test_copies_of_an_agent_are_merged_but_namesakes_are_not():
    more = "<agentName>D.</agentName><agentType>person</agentType><agentNote>two</agentNote>"
    xml = premis_root(
        agent("d", "Dee", "<agentNote>one</agentNote>"),
        agent("d", "Eve", "<agentNote>hers</agentNote>"),
        agent("d", "Dee", link("agentIdentifier", "d2") + more + "<agentNote>one</agentNote>"),
        agent("urn:x:1", "Lab"),
        agent("urn:x:1", "Film lab"),
    )
    with Document([xml.encode()]) as document:
        agents = [one.record for one in document.agents()]
    assert [([name.value for name in one.names], one.notes) for one in agents] == [
        (["Dee", "D."], ("one", "two")),
        (["Eve"], ("hers",)),
        (["Lab", "Film lab"], ()),
    ]
    assert [link.value for link in agents[0].identifiers] == ["d", "d2"]
    assert agents[0].type.value == "person"
