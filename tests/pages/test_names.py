"""Finding things by their names, and which events an agent's page has."""

import csv
import io

import pytest
from lxml import html

from premis_event_service.audit.verifying import verify
from premis_event_service.models import Agent
from tests.admin.forms import ADMIN, send, submit
from tests.support import adding
from tests.support.documents import NS, agent_xml, event_xml, post, uuid_of
from tests.support.objects import described
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db


@pytest.fixture
def maria(client):
    second = "<agentName>M. Łopez</agentName>"
    post(client, agent_xml("mg", "María García", second), "/APP/agent/")
    event = event_xml(uuid_of(1), agents=["mg"], objects=["ark:/1/a&b"]).decode()
    content = described("ark:/1/a&b", name="map 7.tif") + event
    post(client, f'<premis xmlns="{NS["p2"]}">{content}</premis>'.encode(), "/APP/batch/", 200)
    add(client, 2, objects=["other"])


@pytest.mark.parametrize(
    ("typed", "target"),
    [
        ("maria  GARCIA", "/agent/mg/"),
        ("m. lopez", "/agent/mg/"),
        ("https://x.example/p/object/?id=ark:/1/a%26b&page=2#top", "/object/?id=ark:/1/a%26b"),
        ("object?max_age_days=3&id=other", "/object/?id=other"),
    ],
)
def test_the_box_finds_any_name_of_an_agent_and_an_objects_page(client, maria, typed, target):
    assert client.get("/event/lookup/", {"q": typed})["Location"] == target


def test_the_box_offers_an_agent_for_part_of_its_name_while_it_is_stored(client, maria):
    assert (
        Page(client, "/event/lookup/?q=garcia").href("The agent María García (mg)") == "/agent/mg/"
    )
    client.delete("/APP/agent/mg/")
    Page(client, "/event/lookup/?q=garcia", 404)
    assert verify().problems == []


@pytest.mark.parametrize(
    ("query", "offer"),
    [
        ("object=map 7.tif", "map 7.tif (ark:/1/a&b)"),
        ("within=map 7.tif&kind=fix", "map 7.tif (ark:/1/a&b)"),
        ("agent=Garcia", "María García (mg)"),
    ],
)
def test_a_search_for_a_name_offers_what_has_it(client, maria, query, offer):
    assert Page(client, f"/event/search/?{query}").follow(offer).events == [1]


@pytest.mark.parametrize("column", ["Type", "Outcome"])
def test_a_download_has_the_order_of_the_page(client, column):
    spellings = ["http://z.example/#accession", "Virus check", "migration"]
    for number, value in enumerate(spellings, 1):
        add(client, number, type=value, outcomes=[value])
    page = Page(client, "/event/search/")
    for order in ([1, 3, 2], [2, 3, 1]):
        page = page.follow(column)
        rows = csv.DictReader(
            io.StringIO(client.get(page.href("CSV")).getvalue().decode("utf-8-sig"))
        )
        assert page.events == [int(row["identifier"], 16) for row in rows] == order
        entries = client.get(page.href("JSON")).json()["feed"]["entry"]
        assert [int(entry["identifier"], 16) for entry in entries] == order


def test_a_users_action_is_on_their_agents_page_whatever_its_name(client):
    post(client, agent_xml("jk", "Jo Kim"), "/APP/agent/")
    form = Page(adding.user_client("jk", first_name="Joanna"), "/event/record/?object=map")
    done = adding.submit(form, "Record", type="deletion", outcome="success")
    assert len(Page(client, "/agent/jk/").events) == 1
    assert Page(client, done["Location"]).href("Joanna") == "/agent/jk/"


def test_a_renamed_agents_identifier_is_taken_only_after_a_warning(admin_client, maria):
    change = f"{ADMIN}/agent/{Agent.objects.get().pk}/change/"
    submit(admin_client, change, agent_identifier="maria.garcia")
    new = {"agent_identifier": "mg", "agent_name": "Max G", "agent_type": "Personal"}
    warned = submit(admin_client, f"{ADMIN}/agent/add/", 200, **new).content.decode()
    assert "further identifier of María García (maria.garcia)" in warned
    assert Page(admin_client, "/agent/maria.garcia/").events == [1]
    (form,) = html.fromstring(warned).xpath("//form[@id='agent_form']")
    send(admin_client, f"{ADMIN}/agent/add/", dict(form.form_values()))
    assert "are listed under Max G" in Page(admin_client, "/agent/maria.garcia/").text
    assert "may be that agent’s" in Page(admin_client, "/agent/mg/").text


def test_an_agent_may_go_back_to_its_former_identifier(admin_client, maria):
    for identifier in ("maria.garcia", "mg"):
        change = f"{ADMIN}/agent/{Agent.objects.get().pk}/change/"
        submit(admin_client, change, agent_identifier=identifier)
    page = Page(admin_client, "/agent/mg/")
    assert (page.events, page.of_class("notice")) == ([1], [])
