import pytest
from django.urls import reverse

from premis_event_service.models import Event
from tests.support.documents import UUID, event_xml, post, texts, uuid_of

pytestmark = pytest.mark.django_db

FIXITY = "http://purl.org/net/untl/vocabularies/preservationEvents/#fixityCheck"


def test_search_json_has_4_0s_shape(client, settings):
    settings.TIME_ZONE = "America/Chicago"
    post(client, event_xml(date="2020-05-13T14:14:55Z", objects=["ark:/1/z", "ark:/1/b"]))
    response = client.get("/event/search.json?event_type=fix")
    href = "http://testserver/event/search.json?event_type=fix&page=1"
    assert response["Content-Type"] == "application/json"
    assert response.json() == {
        "feed": {
            "title": "Premis Event Search",
            "entry": [
                {
                    "identifier": UUID,
                    "event_type": "fixity check",
                    "outcome": "success",
                    "date": "2020-05-13 09:14:55",
                    "linked_objects": "ark:/1/b, ark:/1/z",
                }
            ],
            "link": [{"rel": rel, "href": href} for rel in ("self", "first", "last")],
            "opensearch:Query": {"event_type": "fix"},
            "opensearch:itemsPerPage": 200,
            "opensearch:startIndex": "1",
            "opensearch:totalResults": 1,
        }
    }
    settings.PREMIS_DATABASE_TIME_ZONE = "Europe/Berlin"
    (entry,) = client.get("/event/search.json").json()["feed"]["entry"]
    assert entry["date"] == "2020-05-13 16:14:55"


def test_an_event_as_json_has_the_worst_of_its_results(client):
    body = event_xml(
        "17",
        date="2020-05-13 09:14",
        outcomes=["Pass", "not ok"],
        agents=["checker"],
        objects=[("map", "source")],
        more="<eventDetail>sha256</eventDetail>",
    )
    (identifier,) = texts(post(client, body), "title")
    event = client.get(f"/event/{identifier}.json").json()
    assert event.pop("added").endswith("+00:00")
    assert event == {
        "copy": None,
        "resolves": [],
        "identifier": identifier,
        "identifier_type": "http://purl.org/net/untl/vocabularies/identifier-qualifiers/#UUID",
        "sent_identifier": "17",
        "type": "fixity check",
        "kind": "fix",
        "date_time": "2020-05-13T09:14:00",
        "details": ["sha256"],
        "result": "failure",
        "outcomes": [{"outcome": "Pass", "notes": []}, {"outcome": "not ok", "notes": []}],
        "agents": [{"type": "local", "value": "checker", "roles": []}],
        "objects": [{"type": "local", "value": "map", "roles": ["source"]}],
    }
    assert not Event.objects.get().is_good()


def test_the_original_is_the_element_as_it_came(client):
    body = event_xml(date="2020-05-13 09:14", more="\n  <!-- by hand -->")
    post(client, body)
    assert client.get(f"/event/{UUID}.original.xml").content == b'<?xml version="1.0"?>\n' + body


def test_find_gives_the_latest_event_on_exactly_that_object(client):
    history = [
        (FIXITY, "2021", "ark:/67531/coda1"),
        (FIXITY, "2019", "ark:/67531/coda1"),
        ("replication", "2022", "ark:/67531/coda1"),
        (FIXITY, "OPEN", "ark:/67531/coda1"),
        (FIXITY, "2023", "ark:/67531/coda10"),
        ("ingest", "2020", "ark:/1/twin"),
        ("ingest", "2020", "ark:/2/twin"),
        ("ingest", "2020", "box"),
        ("ingest", "2020", "box/ingest"),
        ("ingest", "2020", "http://example.org/folder/"),
        ("copy/move", "2019", "box"),
    ]
    for number, (type, date, name) in enumerate(history):
        post(client, event_xml(uuid_of(number), type=type, date=date, objects=[name]))
    expected = {
        "ark:/67531/coda1/fixity/": 0,
        "ark:/67531/coda1/FIXITY": 0,
        f"ark:/67531/coda1/{FIXITY.replace('#', '%23')}/": 0,
        "ark:/67531/coda1//": 2,
        "ark:/67531/coda1/": 2,
        "ark:/67531/coda1": 2,
        "coda1/fixity/": 0,
        "coda1//": 2,
        "coda1/": 2,
        "coda1": 2,
        "coda10/fixity/": 4,
        "box/ing/": 7,
        "box/copy%2Fmove/": 10,
        "box/ingest/": 8,
        "http://example.org/folder///": 9,
        "http://example.org/folder//ingest/": 9,
        "coda/fixity/": None,
        "CODA1/fixity/": None,
        "oda1//": None,
        "twin//": None,
        "coda1/migration/": None,
        "%00/%00/": None,
    }
    found = {}
    for path in expected:
        response = client.get(f"/event/find/{path}")
        assert response.status_code in (200, 404)
        found[path] = int(texts(response, "title")[0], 16) if response.status_code == 200 else None
    assert found == expected
    assert reverse("find-event", args=["coda1", "fix"]) == "/event/find/coda1/fix/"
    assert reverse("find-event", args=["coda1"]) == "/event/find/coda1//"
