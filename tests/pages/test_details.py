"""An event's page, and the agents' pages."""

import pytest
from django.http import Http404

from premis_event_service import views
from tests.support.bulk import post_batch, premis_root
from tests.support.documents import UUID, agent_xml, event_xml, link, post, put, uuid_of
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

MORE = """<eventDetail>first line
  second line</eventDetail>
<eventOutcomeInformation><eventOutcome>Fail</eventOutcome><eventOutcomeDetail>
  <eventOutcomeDetailNote>digest differs</eventOutcomeDetailNote>
  <eventOutcomeDetailExtension><x:run xmlns:x="urn:x">42</x:run></eventOutcomeDetailExtension>
</eventOutcomeDetail></eventOutcomeInformation><shelf>B12</shelf>"""


def test_an_events_page_shows_all_of_it(client):
    post(client, agent_xml("checker", "The Checker"), "/APP/agent/")
    agents = [("checker", "executing program"), ("keeper", "authorizer", "validator")]
    sent = event_xml("TEMP", agents=agents, objects=[("a", "source"), "b"], more=MORE)
    identifier = post(client, sent)["Location"].split("/")[-2]
    page = Page(client, f"/event/{identifier}/")
    assert page.response.templates[0].name == "premis_event_service/event.html"
    assert page.context["record"].event_identifier == identifier
    assert page.of_class("lead") == ["Fail Success 2020-05-13 09:14:55 UTC"]
    assert page.of_class("list", "/li") == [
        "a Identifier type: local Role: source",
        "b Identifier type: local",
        "Success Stored as success",
        'Fail Stored as Fail digest differs Extension <x:run xmlns:x="urn:x">42</x:run>',
        "The Checker Identifier: checker Identifier type: local Role: executing program",
        "keeper Identifier: keeper Identifier type: local Role: authorizer Role: validator",
        'event/shelf <shelf xmlns="info:lc/xmlns/premis-v2">B12</shelf>',
    ]
    assert "first line\n  second line" in page.tree.xpath("//pre/text()")
    assert "Identifier as sent TEMP" in page.text
    assert (page.href("a"), page.href("The Checker")) == ("/object/?id=a", "/agent/checker/")
    for label in ("PREMIS 2", "PREMIS 3", "JSON", "Atom", "Original"):
        assert client.get(page.href(label)).status_code == 200


def test_an_unknown_event_raises_http404_and_an_unknown_agent_returns_404(rf):
    for identifier in (UUID, None, "\0"):
        with pytest.raises(Http404):
            views.humanEvent(rf.get("/"), identifier)
    for identifier in ("nobody", "\0"):
        assert views.humanAgent(rf.get("/"), identifier).status_code == 404


def test_only_staff_see_the_versions_of_a_replaced_or_removed_event(client, admin_client):
    post(client, event_xml(type="first draft"))
    put(client, f"/APP/event/{UUID}/", event_xml())
    assert "first draft" not in Page(client, f"/event/{UUID}/").text
    assert "first draft" in Page(admin_client, f"/event/{UUID}/").text
    client.delete(f"/APP/event/{UUID}/")
    assert "first draft" not in Page(client, f"/event/{UUID}/", 404).text
    assert "first draft" in Page(admin_client, f"/event/{UUID}/", 404).text


def test_agents_are_listed_by_name_and_read_as_dicts(client):
    post(client, agent_xml("a", "Zed"), "/APP/agent/")
    post(client, agent_xml("tools/b 2", "Abe"), "/APP/agent/")
    page = Page(client, "/agent/")
    assert page.response.templates[0].name == "premis_event_service/agent.html"
    assert [item["agent_identifier"] for item in page.context["agents"]] == ["tools/b 2", "a"]
    assert page.context["num_agents"] == 2
    one = page.follow("Abe")
    assert [item["agent_name"] for item in one.context["agents"]] == ["Abe"]
    assert one.context["num_agents"] == 1
    assert Page(client, "/agent/?count=1").follow("Next").of_class("type") == ["Zed"]


def test_an_agents_page_has_its_recent_events_by_identifier_or_by_page(client):
    post(client, agent_xml("checker"), "/APP/agent/")
    add(client, 1, date="2021", agents=["checker"])
    add(client, 2, date="2022", agents=["http://testserver/agent/checker/"])
    add(client, 3, date="2023", agents=["http://example.org/agent/checker/"])
    page = Page(client, "/agent/checker/")
    assert page.events == [2, 1]
    assert page.follow("2 events with this identifier").events == [2, 1]
    assert Page(client, f"/event/{uuid_of(2)}/").href("Checker") == "/agent/checker/"


def test_an_event_is_never_credited_to_another_files_agent(client):
    for number, name in ((1, "Scanner"), (2, "Converter"), (3, None)):
        agents = [agent_xml("1", name, type="local")] if name else []
        post_batch(client, premis_root(event_xml(uuid_of(number), agents=["1"]), *agents))
    assert Page(client, f"/event/{uuid_of(1)}/").href("Scanner") == "/agent/1/"
    assert "Converter" in Page(client, f"/event/{uuid_of(2)}/").text
    for number in (2, 3):
        page = Page(client, f"/event/{uuid_of(number)}/")
        assert "Scanner" not in page.text
        assert page.tree.xpath("//a[@href='/agent/1/']") == []
    assert Page(client, "/agent/1/").events == [1]


@pytest.mark.parametrize(("identifier", "query"), [("staff:1", ""), ("1", "?prefix=box:")])
def test_a_colon_does_not_make_two_files_agents_one(client, identifier, query):
    for number, name in ((1, "Alice"), (2, "Bob")):
        sent = event_xml(uuid_of(number), agents=[identifier])
        post_batch(client, premis_root(sent, agent_xml(identifier, name)), query)
    path = Page(client, f"/event/{uuid_of(1)}/").href("Alice")
    assert Page(client, path).events == [1]
    assert Page(client, f"/event/{uuid_of(2)}/").tree.xpath(f"//a[@href='{path}']") == []


def test_a_posted_number_means_the_agent_of_its_type_but_a_files_undefined_one_does_not(client):
    post(client, agent_xml("42", "Erin", type="local"), "/APP/agent/")
    post(client, event_xml(uuid_of(1), agents=["42"]))
    post(client, event_xml(uuid_of(2), agents=["42"]).replace(b">local<", b">payroll<"))
    post_batch(client, event_xml(uuid_of(3), agents=["42"]))
    assert Page(client, f"/event/{uuid_of(1)}/").href("Erin") == "/agent/42/"
    assert Page(client, "/agent/42/").events == [1]


def test_a_files_undefined_number_may_mean_an_agent_that_this_service_numbered(client):
    post(client, agent_xml("42", "Erin"), "/APP/agent/")
    post_batch(client, event_xml(agents=["42"]))
    assert Page(client, f"/event/{UUID}/").href("Erin") == "/agent/42/"


def test_an_agents_page_has_the_events_that_name_its_further_local_identifier(client):
    agent = agent_xml("ag7", "Erin", link("agentIdentifier", "orcid-7"))
    post_batch(client, premis_root(event_xml(uuid_of(1), agents=["orcid-7"]), agent))
    assert Page(client, f"/event/{uuid_of(1)}/").href("Erin") == "/agent/ag7/"
    assert Page(client, "/agent/ag7/").events == [1]


def test_an_event_finds_its_agent_by_a_further_identifier(client):
    agent = agent_xml("OR-1", "Film lab", link("agentIdentifier", "urn:example:lab"))
    post_batch(client, premis_root(event_xml(agents=["urn:example:lab"]), agent))
    assert Page(client, f"/event/{UUID}/").href("Film lab") == "/agent/OR-1/"
