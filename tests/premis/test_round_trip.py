"""Whatever is sent, what is written is valid, and reads back as the same record."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from premis_event_service import premis, xmlinput
from premis_event_service.errors import Invalid
from premis_event_service.records import Detail, Kept, Link, Outcome, Term
from tests.support.documents import NS, agent_xml, event_xml, in_entry, link, schema, texts
from tests.test_dates import DATES

XLINK = "http://www.w3.org/1999/xlink"
XSI = "http://www.w3.org/2001/XMLSchema-instance"


def read(xml):
    return premis.read_event(xmlinput.parse(xml))


def written(maybe_shared, record, version, write=premis.write_event):
    element = etree.fromstring(in_entry(write(record, version)))[-1][0]
    schema(maybe_shared, version).assertValid(element)
    return element


def noted(content):
    return (
        "<eventOutcomeInformation><eventOutcomeDetail>"
        f"{content}</eventOutcomeDetail></eventOutcomeInformation>"
    )


def extended(content):
    return noted(f"<eventOutcomeDetailExtension>{content}</eventOutcomeDetailExtension>")


@pytest.mark.parametrize("date", [row[0] for row in DATES])
def test_every_spelling_of_a_date_is_served_valid_and_stored_whole(maybe_shared, date):
    record = read(event_xml(date=date))
    written(maybe_shared, record, 2)
    again = premis.read_event(written(maybe_shared, record, premis.lossless_version(record)))
    assert again.date_time == record.date_time


def test_padding_comments_order_and_missing_namespaces_do_not_matter():
    record = read(
        b"""<p:event xmlns:p="http://www.loc.gov/standards/premis/v1" xmlID="e1">
          <linkingObjectIdentifier><linkingObjectRole/>
            <linkingObjectIdentifierValue> map<!-- c -->-17 </linkingObjectIdentifierValue>
            <p:linkingObjectIdentifierType>local</p:linkingObjectIdentifierType>
          </linkingObjectIdentifier>
          <eventOutcomeInformation><eventOutcomeDetail> Bad sum </eventOutcomeDetail>
            <eventOutcome>Fail</eventOutcome></eventOutcomeInformation>
          <eventOutcomeInformation><eventOutcome/></eventOutcomeInformation>
          <eventDateTime> 2011-01-27 16:39:49 </eventDateTime><eventDetail/>
        </p:event>"""
    )
    assert record.objects == (Link(Term("local"), "map-17"),)
    assert record.outcomes == (Outcome(Term("Fail"), (Detail("Bad sum"),)),)
    assert (record.date_time, record.details, record.kept) == ("2011-01-27T16:39:49", (), ())


@pytest.mark.parametrize("ending", ["", "/v1"])
def test_premis_1_is_read_as_2(ending):
    namespace = f"http://www.loc.gov/standards/premis{ending}".encode()
    element = xmlinput.parse(event_xml().replace(NS["p2"].encode(), namespace))
    assert premis.is_premis(element, "event")
    assert premis.read_event(element) == read(event_xml())


def test_version_2_joins_details_and_moves_their_extensions(maybe_shared):
    details = (
        "<eventDetailInformation><eventDetail>one</eventDetail></eventDetailInformation>"
        "<eventDetailInformation><eventDetail>two</eventDetail><eventDetailExtension>"
        '<tape xmlns="urn:x">L6</tape></eventDetailExtension></eventDetailInformation>'
    )
    record = read(event_xml(more=details, version=3))
    assert texts(written(maybe_shared, record, 3), "eventDetail") == ["one", "two"]
    served = written(maybe_shared, record, 2)
    assert texts(served, "eventDetail") == ["one\n\ntwo"]
    assert served.findtext(".//{*}kept[@from='eventDetailExtension']/{urn:x}tape") == "L6"
    assert premis.read_event(served).details[0].extensions == record.details[1].extensions


def test_what_has_no_place_is_served_as_text(maybe_shared):
    more = '<operator xmlns="urn:x">A &amp; B</operator><eventDetail lang="de">Gut</eventDetail>'
    record = read(event_xml(more=more))
    assert record.kept == (
        Kept("event/{urn:x}operator", '<operator xmlns="urn:x">A &amp; B</operator>'),
        Kept("event/eventDetail/@lang", "de"),
    )
    assert texts(written(maybe_shared, record, 2), "kept") == [text for _, text in record.kept]


@pytest.mark.parametrize(
    "content",
    [
        "plain words",
        "<object>words</object>",
        f'<x:a xmlns:x="urn:x" xmlns:i="{XSI}" i:type="x:absent">words</x:a>',
        f'<x:a xmlns:x="urn:x" xmlns:l="{XLINK}" l:show="loud">words</x:a>',
        '<x:a xmlns:x="urn:x" xml:id="same">words</x:a>',
        '<x:a xmlns:x="urn:x">' * 250 + "words" + "</x:a>" * 250,
    ],
    ids=lambda content: content[:40],
)
def test_an_extension_that_could_not_validate_is_served_as_text(maybe_shared, content):
    record = read(event_xml(more=extended(content)))
    for version in (2, 3):
        (text,) = texts(written(maybe_shared, record, version), "kept")
        assert "words" in text


def test_an_extension_in_no_namespace_stays_there_inside_an_entry(maybe_shared):
    record = read(event_xml(more=extended('<log xmlns=""><line n="1">ok</line></log>')))
    assert written(maybe_shared, record, 2).find(".//log/line").get("n") == "1"


def test_a_link_is_xlink_in_version_2_and_simple_link_in_version_3(maybe_shared):
    attributes = (
        f'xmlns:l="{XLINK}" l:href="http://example.org/1" l:title="Map" LinkObjectXmlID="o"'
    )
    xml = event_xml(objects=["map"]).replace(
        b"<linkingObjectIdentifier>", f"<linkingObjectIdentifier {attributes}>".encode()
    )
    record = read(xml)
    assert dict(written(maybe_shared, record, 2)[-1].attrib) == {
        f"{{{XLINK}}}href": "http://example.org/1",
        f"{{{XLINK}}}title": "Map",
    }
    version_3 = written(maybe_shared, record, 3)
    assert dict(version_3[-1].attrib) == {"simpleLink": "http://example.org/1"}
    assert premis.read_event(version_3)._replace(version=2) == record


@pytest.mark.parametrize(
    "fields",
    [
        {"identifier": "x" * 256},
        {"type": "x" * 256},
        {"outcomes": ["x" * 256]},
        {"agents": ["x" * 256]},
        {"objects": [("map", "x" * 256)]},
    ],
)
def test_a_value_beyond_255_characters_is_refused(fields):
    with pytest.raises(Invalid, match=r"has 256 characters\. The limit is 255"):
        read(event_xml(**fields))


def test_an_agent_keeps_what_only_version_3_has(maybe_shared):
    more = "<agentVersion>1.2</agentVersion>" + link("linkingEnvironmentIdentifier", "os")
    record = premis.read_agent(xmlinput.parse(agent_xml(more=more)))
    assert premis.lossless_version(record) == 3
    assert texts(written(maybe_shared, record, 3, premis.write_agent), "agentVersion") == ["1.2"]
    assert (
        premis.read_agent(written(maybe_shared, record, 2, premis.write_agent)).agent_version
        == "1.2"
    )


CHILDREN = {
    "event": "eventIdentifier eventType eventDetail eventDetailInformation eventOutcomeInformation "
    "linkingAgentIdentifier linkingObjectIdentifier eventOutcome",
    "agent": "agentIdentifier agentName agentType agentVersion agentNote agentExtension "
    "linkingEventIdentifier linkingEnvironmentIdentifier",
    "eventDetailInformation": "eventDetail eventDetailExtension",
    "eventOutcomeInformation": "eventOutcome eventOutcomeDetail",
    "eventOutcomeDetail": "eventOutcomeDetailNote eventOutcomeDetailExtension mdSec",
}
ATTRIBUTES = ["authority", "valueURI", "simpleLink", "xmlID", "from", f"{{{XLINK}}}title"]
WORDS = st.sampled_from(["", " ", "a", " b\r\nc ", "<&>\"'", "é𝄞", "%zz", "http://a/#b", "]]>"])


@st.composite
def elements(draw, name, namespace, depth=0):
    element = etree.Element(name if name.startswith("{") else f"{{{namespace}}}{name}")
    names = CHILDREN.get(name, "").split()
    if name.endswith("Identifier"):
        names = [f"{name}Type", f"{name}Value", name.replace("Identifier", "Role")]
    strangers = ["{urn:x}other", "{}plain", "{urn:premis-event-service:extension:1}kept"]
    if not names or draw(st.integers(0, 9)) == 0:
        element.text = draw(WORDS)
    for attribute in draw(st.lists(st.sampled_from(ATTRIBUTES), max_size=1)):
        element.set(attribute, draw(WORDS))
    most = 0 if depth > 4 else 5 if names else 1
    for child in draw(st.lists(st.sampled_from(names * 4 + strangers), max_size=most)):
        element.append(draw(elements(child, namespace, depth + 1)))
    return element


@settings(max_examples=150)
@given(data=st.data(), version=st.sampled_from([2, 3]), name=st.sampled_from(["event", "agent"]))
def test_any_tree_is_served_valid_and_reads_back_the_same(maybe_shared, data, version, name):
    element = data.draw(elements(name, NS[f"p{version}"]))
    if name == "event":
        etree.SubElement(element, "eventDateTime").text = "2020-05-13"
        reader, writer = premis.read_event, premis.write_event
    else:
        element.append(etree.fromstring(link("agentIdentifier", "a")))
        reader, writer = premis.read_agent, premis.write_agent
    record = reader(xmlinput.parse(etree.tostring(element)))
    written(maybe_shared, record, 2, writer)
    for lossless in {3, premis.lossless_version(record)}:
        again = reader(written(maybe_shared, record, lossless, writer))
        assert again._replace(version=version) == record
