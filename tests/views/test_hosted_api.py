"""The API as 4.0's hosts use it: called directly, behind Apache, and with large events."""

import json
import re

import pytest
from lxml import etree

from premis_event_service import views
from tests.support.documents import NS, UUID, agent_xml, event_xml, post, put, tree, uuid_of

pytestmark = pytest.mark.django_db


def merged(path):
    """What Apache passes on."""
    return re.sub("/+", "/", path)


def test_a_setting_makes_an_agents_xml_its_entry(client, settings):
    post(client, agent_xml(), "/APP/agent/")
    assert tree(client.get("/agent/checker.xml")).tag == f"{{{NS['p2']}}}agent"
    settings.PREMIS_AGENT_XML_AS_ENTRY = True
    response = client.get("/agent/checker.xml")
    assert response.content == client.get("/APP/agent/checker/").content
    assert response["Content-Type"] == "application/atom+xml"
    assert tree(client.get("/agent/checker.premis.xml")).tag == f"{{{NS['p2']}}}agent"


@pytest.mark.parametrize(
    ("view", "arguments"),
    [
        (views.app, []),
        (views.app_event, []),
        (views.app_event, [UUID]),
        (views.app_agent, ["checker"]),
        (views.findEvent, ["a"]),
        (views.json_agent, ["checker"]),
        (views.json_event_search, []),
    ],
)
def test_a_view_called_directly_gives_head_the_headers_of_get(client, rf, view, arguments):
    post(client, event_xml(objects=["a"]))
    post(client, agent_xml(), "/APP/agent/")
    head, get = view(rf.head("/"), *arguments), view(rf.get("/"), *arguments)
    assert (head.status_code, head.content, dict(head.headers)) == (200, b"", dict(get.headers))


@pytest.mark.parametrize("name", ["http://example.org/a", "https://example.org/", "file:///a//b"])
def test_an_agent_is_reached_through_a_server_that_merges_slashes(client, name):
    post(client, agent_xml(name), "/APP/agent/")
    for path in (f"/agent/{name}/", f"/agent/{name}.json", f"/agent/{name}.xml"):
        assert client.get(merged(path)).status_code == 200, path
    entry = merged(f"/APP/agent/{name}/")
    put(client, entry, agent_xml(name, "Renamed"))
    assert client.delete(entry).content.decode() == f"Deleted {name}."


@pytest.mark.parametrize("event_type", ["", "fixity"])
def test_an_object_that_is_a_url_is_found_through_such_a_server(client, event_type):
    post(client, event_xml(objects=["https://example.org/maps/17"]))
    found = client.get(merged(f"/event/find/https://example.org/maps/17/{event_type}/"))
    assert found.status_code == 200


@pytest.mark.parametrize("removed", ["http:/example.org/a", "http://example.org/a"])
def test_a_repeated_delete_does_not_reach_an_agent_that_is_spelt_alike(client, removed):
    for name in (removed, "http://example.org/a/"):
        post(client, agent_xml(name), "/APP/agent/")
    statuses = [client.delete(merged(f"/APP/agent/{removed}/")).status_code for _ in range(2)]
    assert statuses == [200, 404]
    assert client.get("/APP/agent/http://example.org/a//").status_code == 200


def test_only_a_large_feed_or_json_page_is_streamed(client, monkeypatch):
    for number in range(5):
        post(client, event_xml(uuid_of(number), more=f"<eventDetail>{'x' * 10**6}</eventDetail>"))
    small, large = client.get("/APP/event/?count=2"), client.get("/APP/event/")
    assert (small.streaming, large.streaming) == (False, True)
    assert len(etree.fromstring(large.getvalue()).findall("a:entry", NS)) == 5
    assert client.get("/APP/event/", HTTP_IF_NONE_MATCH=large["ETag"]).status_code == 304

    whole = client.get("/event/search.json").json()
    monkeypatch.setattr("premis_event_service.views.streaming.STREAM_ABOVE", 200)
    streamed = client.get("/event/search.json")
    assert (streamed.streaming, json.loads(streamed.getvalue())) == (True, whole)
