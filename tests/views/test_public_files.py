"""Other producers' events, posted one at a time to a real server."""

from collections import Counter

import pytest
from codalib.util import sendPREMISEvent
from lxml import etree

from premis_event_service.common import identifiers
from tests.support.documents import NS, event_xml, schema, texts, total, tree


@pytest.fixture(scope="module")
def server(module_serve):
    return module_serve()


def content(element):
    """Every text and attribute of an event, by the name that it stands under."""
    found = Counter()
    for node in element.iter(etree.Element):
        name = etree.QName(node).localname
        name = "eventOutcomeDetailNote" if name == "eventOutcomeDetail" else name
        if text := "".join(node.xpath("text()")).strip():
            found[name, text] += 1
        if node is not element:
            found.update((name, attribute, value) for attribute, value in node.items())
    return Counter({key: n for key, n in found.items() if key[0] != "eventDateTime"})


def digits(date):
    return "".join(filter(str.isdigit, date))


def assert_whole_and_valid(shared, server, sent, location):
    path = location.removeprefix(server.url)
    expected = content(sent)
    kept_identifier = identifiers.as_uuid(texts(sent, "eventIdentifierValue")[0].strip())
    for version in (2, 3):
        served = tree(server.get(f"{path}?premis={version}")).find("a:content", NS)[0]
        schema(shared, version).assertValid(served)
        missing = {key[0] for key in expected - content(served)}
        assert missing <= (
            set() if kept_identifier else {"eventIdentifierType", "eventIdentifierValue"}
        )
        dates = texts(sent, "eventDateTime") + texts(served, "eventDateTime")
        assert digits(dates[1]).startswith(digits(dates[0]))
    original = tree(server.get(path.removeprefix("/APP").rstrip("/") + ".original.xml"))
    assert content(original) == expected


def test_every_public_event_is_taken_and_served_whole(shared, server):
    before = total(server.get("/APP/event/?count=1"))
    events = [
        event
        for path in sorted((shared / "corpus").glob("*.xml"))
        for event in etree.parse(path).iter(*(f"{{{NS[name]}}}event" for name in ("p2", "p3")))
    ]
    assert len(events) == 135
    for event in events:
        response = server.post("/APP/event/", etree.tostring(event, with_tail=False))
        assert response.status_code == 201, response.text
        assert_whole_and_valid(shared, server, event, response.headers["Location"])
    statuses = {}
    for path in sorted((shared / "examples").glob("event-*.xml")):
        response = server.post("/APP/event/", path.read_bytes())
        statuses[path.stem] = response.status_code
        if response.status_code == 201:
            sent = etree.parse(path).find("a:content", NS)[0]
            assert_whole_and_valid(shared, server, sent, response.headers["Location"])
    assert statuses == {
        "event-fixity": 409,
        "event-temp-identifier": 201,
        "event-unordered": 201,
        "event-v1-namespace": 201,
    }
    assert total(server.get("/APP/event/?count=1")) == before + 138


def test_the_manuals_agent_is_taken(shared, server):
    response = server.post("/APP/agent/", (shared / "examples" / "agent.xml").read_bytes())
    assert response.status_code == 201
    served = tree(server.get(response.headers["Location"].removeprefix(server.url)))
    schema(shared, 2).assertValid(served.find("a:content", NS)[0])
    assert texts(served, "agentType") == ["softw"]


def posted_case(cases, server, name):
    response = server.post("/APP/event/", (cases / f"{name}.xml").read_bytes())
    assert response.status_code == 201
    return f"/event/{texts(response, 'title')[0]}"


def test_a_detail_is_served_in_each_versions_own_place(cases, server):
    path = posted_case(cases, server, "v3-namespace-v2-shape") + ".premis.xml"
    assert tree(server.get(path)).findtext("p2:eventDetail", namespaces=NS) == "scanner 0.9"
    place = "p3:eventDetailInformation/p3:eventDetail"
    assert tree(server.get(f"{path}?premis=3")).findtext(place, namespaces=NS) == "scanner 0.9"


def test_an_empty_identifier_gets_a_uuid(cases, server):
    event = server.get(posted_case(cases, server, "empty-identifier") + ".json").json()
    assert identifiers.as_uuid(event["identifier"]) == event["identifier"]
    assert event["result"] == "unknown"


def test_a_repeated_agent_keeps_each_link_and_is_found_once(cases, server):
    event = server.get(posted_case(cases, server, "repeated-agent") + ".json").json()
    assert [(agent["value"], agent["roles"]) for agent in event["agents"]] == [
        ("scanner-2", ["executing program"]),
        ("scanner-2", ["hardware"]),
        ("lab", []),
    ]
    feed = server.get("/APP/event/?agent=scanner-2")
    assert (total(feed), texts(feed, "eventType")) == (1, ["capture"])


def test_unts_own_client_works(server):
    objects = [("ark:/67531/coda9", "ARK", None), ("ark:/67531/coda8", "ARK", "source")]
    response, _ = sendPREMISEvent(
        f"{server.url}/APP/event/", "replication", "mover", "Copied ✓", "success", "Fine", objects
    )
    served = server.get(response.headers["Location"].removeprefix(server.url))
    assert texts(served, "linkingObjectIdentifierValue") == ["ark:/67531/coda9", "ark:/67531/coda8"]
    # 4.0's clients parse the decoded text, which lxml refuses if it names an encoding.
    assert texts(etree.fromstring(served.content.decode()), "eventDetail") == ["Copied ✓"]


def test_a_chunked_body_is_read(server):
    body = event_xml("TEMP", objects=["chunked"])
    response = server.post("/APP/event", iter([body[:100], body[100:]]))
    assert response.status_code == 201
    assert texts(response, "linkingObjectIdentifierValue") == ["chunked"]
