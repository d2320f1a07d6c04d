import pytest
from django.test import Client
from django.urls import reverse

from premis_event_service import ledger, views
from premis_event_service.models import Event, LinkObject
from tests.support.documents import (
    NS,
    UUID,
    agent_xml,
    event_xml,
    in_entry,
    links,
    post,
    put,
    texts,
    titles,
    tree,
)

pytestmark = pytest.mark.django_db

PATH = f"/APP/event/{UUID}/"
URL = f"http://testserver{PATH}"
SPELLINGS = [
    UUID.upper(),
    "9e42cbd3-cc3b-4dfc-8885-22036bbc4491",
    "{9e42cbd3-cc3b-4dfc-8885-22036bbc4491}",
    "urn:uuid:9E42CBD3-cc3b-4dfc-8885-22036bbc4491",
]


@pytest.fixture
def client():
    return Client(enforce_csrf_checks=True)


def test_the_service_document_lists_both_collections(client):
    response = client.get("/APP")
    assert response["Content-Type"] == "application/atomsvc+xml"
    assert tree(response).xpath("app:workspace/app:collection/@href", namespaces=NS) == [
        "http://testserver/APP/event/",
        "http://testserver/APP/agent/",
    ]


@pytest.mark.parametrize("path", ["/APP/event/", "/APP/event"])
@pytest.mark.parametrize(
    "content_type", ["application/x-www-form-urlencoded", "multipart/mixed", ""]
)
def test_a_post_is_answered_with_the_stored_entry(client, path, content_type):
    response = client.generic("POST", path, in_entry(event_xml()), content_type)
    assert (response.status_code, response["Location"]) == (201, URL)
    assert response["Content-Type"] == "application/atom+xml"
    assert response["Content-Security-Policy"] == "sandbox; default-src 'none'"
    assert response["X-Content-Type-Options"] == "nosniff"
    assert (texts(response, "title"), texts(response, "id")) == ([UUID], [URL])
    assert texts(response, "edited") == texts(response, "updated") != []
    assert links(response) == {"edit": URL, "alternate": f"http://testserver/event/{UUID}/"}
    assert client.get(PATH).content == response.content


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_uuid_is_kept_as_sent_and_is_one_event_however_it_is_spelt(client, spelling):
    location = post(client, event_xml(spelling))["Location"]
    again = post(client, event_xml(UUID), status=409)
    assert again.content.decode() == f"An event with id='{spelling}' exists."
    assert again["Location"] == location
    assert texts(client.get(PATH), "eventIdentifierValue") == [spelling]
    assert client.get(location).status_code == 200


def test_any_other_identifier_is_replaced_and_still_found(client, settings):
    settings.EVENT_ID_TYPE_XML = "assigned"
    first, second = (post(client, event_xml("TEMP")) for _ in range(2))
    assigned = texts(first, "title") + texts(second, "title")
    assert [len(identifier) for identifier in set(assigned)] == [32, 32]
    assert texts(first, "eventIdentifierType") == ["assigned"]
    assert titles(client.get("/APP/event/?identifier=TEMP")) == assigned
    assert texts(client.get(f"/event/{assigned[0]}.original.xml"), "eventIdentifierValue") == [
        "TEMP"
    ]


def test_a_site_can_replace_uuids_too(client, settings):
    settings.PREMIS_ASSIGN_IDENTIFIERS = True
    assigned = texts(post(client, event_xml()), "title")
    assert assigned != [UUID]
    assert titles(client.get("/APP/event/", {"identifier": SPELLINGS[1]})) == assigned


def test_premis_3_is_answered_in_3_and_survives_a_get_and_a_put(client):
    details = "<eventDetail>one</eventDetail><eventDetail>two</eventDetail>"
    created = post(client, event_xml(more=details, date="2020-01-02/2020-01-03", version=3))
    assert tree(created).find("a:content/p3:event", NS) is not None
    assert texts(client.get(PATH), "eventDateTime") == ["2020-01-02"]
    edit = links(client.get(PATH))["edit"]
    replaced = put(client, edit, client.get(edit).content)
    assert texts(replaced, "eventDetail") == ["one", "two"]
    assert texts(replaced, "eventDateTime") == ["2020-01-02/2020-01-03"]


def test_a_put_replaces_the_whole_event_but_not_its_arrival(client):
    post(
        client, event_xml(objects=["old"], agents=["someone"], more="<eventDetail>d</eventDetail>")
    )
    before = Event.objects.get()
    response = put(
        client, PATH.rstrip("/"), event_xml(SPELLINGS[1], type="ingest", objects=["new"])
    )
    after = Event.objects.get()
    assert (after.pk, after.event_added) == (before.pk, before.event_added)
    assert (after.event_identifier, after.event_type, after.event_detail) == (UUID, "ingest", "")
    assert after.link_objects_string() == "new"
    assert texts(response, "linkingAgentIdentifier") == []
    assert titles(client.get("/APP/event/?link_object_id=old")) == []
    assert titles(client.get("/APP/event/?link_object_id=new")) == [UUID]


def test_a_put_must_name_its_own_event(client):
    put(client, PATH, event_xml(), status=404)
    post(client, event_xml())
    assert b"names the event 'TEMP'" in put(client, PATH, event_xml("TEMP"), status=400).content
    assert texts(put(client, PATH, event_xml("")), "eventIdentifierValue") == [UUID]


def test_a_delete_answers_with_the_removed_entry(client):
    created = post(client, event_xml(objects=["map"]))
    assert client.delete(PATH).content == created.content
    assert [client.get(PATH).status_code, client.delete(PATH).status_code] == [404, 404]
    assert not Event.objects.exists()
    post(client, event_xml(objects=["map"]))


def test_conditional_requests(client):
    created = post(client, event_xml())
    first = created["ETag"]
    assert client.get(PATH, HTTP_IF_NONE_MATCH=first).status_code == 304
    assert client.get(PATH, HTTP_IF_MODIFIED_SINCE=created["Last-Modified"]).status_code == 304
    second = put(client, PATH, event_xml(type="second"), HTTP_IF_MATCH=first)["ETag"]
    assert client.get(PATH, HTTP_IF_NONE_MATCH=first).status_code == 200
    stale = put(client, PATH, event_xml(type="third"), status=412, HTTP_IF_MATCH=first)
    assert stale.content.startswith(b"If-Match does not hold")
    long_ago = "Mon, 01 Jan 2001 00:00:00 GMT"
    assert client.delete(PATH, HTTP_IF_UNMODIFIED_SINCE=long_ago).status_code == 412
    assert client.delete(PATH, HTTP_IF_MATCH=first).status_code == 412
    assert Event.objects.get().event_type == "second"
    assert client.delete(PATH, HTTP_IF_MATCH=f"W/{second}").status_code == 200


def test_a_change_within_the_same_second_is_not_hidden_by_a_304(client, monkeypatch):
    monkeypatch.setattr("premis_event_service.common.instants.now", lambda: 1_600_000_000_000_000)
    seen = post(client, event_xml())["Last-Modified"]
    put(client, PATH, event_xml(type="second"))
    assert texts(client.get(PATH, HTTP_IF_MODIFIED_SINCE=seen), "eventType") == ["second"]


def test_a_feed_is_not_sent_again_until_something_changes(client):
    tag = client.get("/APP/event/")["ETag"]
    assert client.get("/APP/event/", HTTP_IF_NONE_MATCH=tag).status_code == 304
    post(client, event_xml())
    assert client.get("/APP/event/", HTTP_IF_NONE_MATCH=tag).status_code == 200


@pytest.mark.parametrize(
    "path", ["/APP/", "/APP/event/", "/APP/event/?page=9", "/APP/agent/", PATH, "/APP/event/no/"]
)
def test_head_has_gets_status_and_headers_and_no_body(client, path):
    post(client, event_xml())
    get, head = client.get(path), client.head(path)
    assert (head.status_code, head.content) == (get.status_code, b"")
    assert {"Content-Length": get["Content-Length"], **head.headers} == dict(get.headers)


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        ("POST", "/APP/", "GET, HEAD"),
        ("PUT", "/APP/event/", "GET, HEAD, POST"),
        ("DELETE", "/APP/agent/", "GET, HEAD, POST"),
        ("POST", PATH, "GET, HEAD, PUT, DELETE"),
        ("PATCH", "/APP/agent/a/", "GET, HEAD, PUT, DELETE"),
        ("POST", "/event/search.json", "GET, HEAD"),
    ],
)
def test_a_method_that_a_route_lacks_gets_405(client, method, path, allowed):
    response = client.generic(method, path)
    assert (response.status_code, response["Allow"]) == (405, allowed)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "empty"),
        (event_xml(objects=["map"])[:-20], "not well-formed"),
        (event_xml(type="Prüfung").decode().encode("latin-1"), "encoding UTF-8"),
        (b"<html/>", "this is <html> in no namespace"),
        (b"<event><eventDateTime>2020</eventDateTime></event>", "no namespace"),
        (agent_xml(), "this is <agent>"),
        (in_entry(b""), "content has 0 elements"),
        (in_entry(event_xml() + event_xml("TEMP")), "content has 2 elements"),
        (event_xml(date="", objects=["map"]), "Line 1: eventDateTime is missing"),
        (event_xml(date="03/04/2020"), "ambiguous"),
        (event_xml(objects=["map", "x" * 256]), "The limit is 255"),
    ],
    ids=range(11),
)
def test_a_bad_body_is_refused_with_its_cause_and_stores_nothing(client, body, cause):
    response = client.generic("POST", "/APP/event/", body)
    assert (response.status_code, response["Content-Type"]) == (400, "text/plain; charset=utf-8")
    assert cause in response.content.decode()
    assert (Event.objects.count(), LinkObject.objects.count(), ledger.head()[0]) == (0, 0, 0)


def test_a_bad_parameter_stops_a_post(client):
    assert post(client, event_xml(), "/APP/event/?premis=4", 400).content.startswith(b"premis:")
    assert not Event.objects.exists()


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", "/APP/event/", event_xml("")),
        ("PUT", PATH, event_xml(more="<eventDetail>changed</eventDetail>")),
        ("DELETE", PATH, b""),
        ("POST", "/APP/agent/", agent_xml("another")),
        ("PUT", "/APP/agent/checker/", agent_xml("checker")),
        ("DELETE", "/APP/agent/checker/", b""),
        ("POST", "/APP/batch/", event_xml("")),
    ],
)
def test_a_bad_host_stops_a_write_where_no_middleware_checks_it(
    client, settings, method, path, body
):
    settings.MIDDLEWARE = []
    post(client, event_xml())
    post(client, agent_xml("checker"), "/APP/agent/")
    assert client.generic(method, path, body, HTTP_HOST="unknown.example").status_code == 400
    assert ledger.head()[0] == 2
    assert client.generic(method, path, body).status_code in (200, 201)
    assert ledger.head()[0] == 3


def test_the_limit_on_a_body_is_the_apps_and_not_djangos(client, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    post(client, event_xml(more=f"<eventDetail>{'x' * 3_000_000}</eventDetail>"))
    response = post(client, b" " * (8 * 2**20 + 1), status=413)
    assert b"8 MiB (PREMIS_MAX_ENTRY_BYTES)" in response.content


@pytest.mark.parametrize("date", ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-14:00"])
def test_dates_at_the_ends_of_the_calendar_are_kept(client, settings, date):
    settings.TIME_ZONE = "America/Chicago"
    assert texts(post(client, event_xml(date=date, objects=["map"])), "eventDateTime") == [date]
    assert Event.objects.get().event_date_time.year == int(date[:4])
    assert client.get("/event/search.json").status_code == 200


def test_views_can_be_called_directly(rf):
    request = rf.post("/", event_xml(objects=["map"]), content_type="application/xml")
    assert views.app_event(request).status_code == 201
    assert texts(views.app_event(rf.get("/"), UUID), "title") == [UUID]
    assert texts(views.findEvent(rf.get("/"), "map"), "title") == [UUID]
    assert views.app_event(rf.head("/"), UUID).content == b""
    assert views.app_event(rf.get("/"), "absent").status_code == 404
    assert reverse("app-event-detail", args=[UUID]) == PATH
