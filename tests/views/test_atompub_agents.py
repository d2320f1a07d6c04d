import pytest
from django.http import Http404

from premis_event_service import views
from premis_event_service.models import Agent
from tests.support.documents import agent_xml, link, links, post, put, texts, titles, total

pytestmark = pytest.mark.django_db

AGENTS = "/APP/agent/"
PATH = f"{AGENTS}checker/"
URL_TYPE = "http://purl.org/net/untl/vocabularies/identifier-qualifiers/#URL"


def test_an_agent_is_created_replaced_and_deleted(client):
    created = post(client, agent_xml(more="<agentType>hardware</agentType>"), AGENTS)
    assert created["Location"] == f"http://testserver{PATH}"
    assert (texts(created, "title"), texts(created, "agentType")) == (["Checker"], ["hardware"])
    assert post(client, agent_xml(), AGENTS, 409)["Location"] == created["Location"]
    assert b"names the agent 'other'" in put(client, PATH, agent_xml("other"), 400).content
    put(client, PATH, agent_xml(name="Stale"), 412, HTTP_IF_MATCH='"other"')
    put(client, PATH, agent_xml(name="Renamed"), HTTP_IF_MATCH=created["ETag"])
    assert list(Agent.objects.values_list("agent_name", "agent_type")) == [("Renamed", "")]
    assert client.delete(PATH).content == b"Deleted checker."
    assert [client.get(PATH).status_code, client.delete(PATH).status_code] == [404, 404]
    put(client, PATH, agent_xml(), 404)
    assert not Agent.objects.exists()


def test_an_agent_needs_an_identifier(client):
    assert b"no agentIdentifierValue" in post(client, agent_xml(" "), AGENTS, 400).content


def test_every_identifier_name_and_note_survives_a_get_and_a_put(client):
    more = link("agentIdentifier", "0000-0001", type="ORCID") + "<agentName>Second</agentName>"
    more += "<agentNote>one</agentNote><agentNote>two</agentNote>"
    post(client, agent_xml(more=more, type="local"), AGENTS)
    for source in (PATH, "/agent/checker.premis.xml"):
        served = put(client, PATH, client.get(source).content)
        assert texts(served, "agentIdentifierType") == ["PES:Agent", "local", "ORCID"]
        assert texts(served, "agentName") == ["Checker", "Second"]
        assert texts(served, "agentNote") == ["one", "two"]


@pytest.mark.parametrize(
    "identifier",
    ["http://example.org/a/", "Canon DR-X10C", "a/b", "50% ?#é", "tool.json", "two\nlines"],
)
def test_an_agent_is_reachable_whatever_its_identifier_holds(client, identifier):
    created = post(client, agent_xml(identifier), AGENTS)
    page = links(created)["alternate"]
    for url in (created["Location"], created["Location"].rstrip("/"), f"{page[:-1]}.xml"):
        assert texts(client.get(url), "agentIdentifierValue") == [identifier]
    assert client.get(f"{page[:-1]}.json").json()["id"] == page
    assert client.get(page).status_code == 200


def test_a_repeated_delete_does_not_reach_another_agent(client):
    for identifier in ("trail", "trail/"):
        post(client, agent_xml(identifier), AGENTS)
    assert [client.delete(f"{AGENTS}trail/").status_code for _ in range(2)] == [200, 404]
    assert Agent.objects.get().agent_identifier == "trail/"


def test_a_client_cannot_resolve_dots_in_an_identifier_away(client):
    location = post(client, agent_xml("a/../b"), AGENTS)["Location"]
    assert location == f"http://testserver{AGENTS}a%2F..%2Fb/"
    assert texts(client.get(location), "agentIdentifierValue") == ["a/../b"]


def test_identifiers_that_differ_in_case_are_two_agents(client):
    for identifier in ("a", "A", "á"):
        post(client, agent_xml(identifier, name=identifier), AGENTS)
    assert texts(client.get(f"{AGENTS}A/"), "agentName") == ["A"]


def test_an_agents_other_formats(client, rf):
    Agent.objects.create(
        agent_identifier="checker",
        agent_name="Checker",
        agent_type="Software",
        agent_note="Nightly",
    )
    page = "http://testserver/agent/checker/"
    assert texts(client.get("/agent/checker.xml"), "agentIdentifierType") == ["PES:Agent"]
    bare = client.get("/agent/checker.premis.xml")
    assert bare["Content-Type"] == "application/xml"
    assert texts(bare, "agentIdentifierType") + texts(bare, "agentIdentifierValue") == [
        URL_TYPE,
        page,
    ]
    assert client.get("/agent/checker.json").json() == {
        "id": page,
        "name": "Checker",
        "type": "Software",
        "note": "Nightly",
    }
    assert views.agentXML(rf.get("/"), "absent").status_code == 404
    with pytest.raises(Http404):
        views.json_agent(rf.get("/"), "absent")


def test_the_feed_is_by_name_and_twenty_a_page(client):
    Agent.objects.bulk_create(
        Agent(agent_identifier=f"id-{30 - n}", agent_name=f"Name {n:02}") for n in range(25, 0, -1)
    )
    first = client.get(AGENTS)
    assert texts(first, "title")[0] == "Agent Entry Feed"
    assert (total(first), titles(first)) == (25, [f"Name {n:02}" for n in range(1, 21)])
    assert titles(client.get(links(first)["next"])) == [f"Name {n}" for n in range(21, 26)]
    assert titles(client.get(f"{AGENTS}?start=3&count=2")) == ["Name 03", "Name 04"]
    assert titles(client.get(f"{AGENTS}?start=99")) == []
    assert client.get(f"{AGENTS}?page=3").status_code == 400
