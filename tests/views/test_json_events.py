"""JSON on APP/event/, search.jsonl, and originals that are not XML."""

import json

import pytest
from django.urls import reverse

from premis_event_service import ledger, store
from premis_event_service.records import EventRecord, Link, Term
from tests.support.documents import UUID, event_xml, post, put, texts, uuid_of
from tests.support.pages import MARKUP, Page, add

pytestmark = pytest.mark.django_db

URL = f"/APP/event/{UUID}/"
EVENT = {"identifier": UUID, "type": "virus check", "date_time": "2025-04-03T10:00:00+02:00"}


def body(**changes):
    return json.dumps(EVENT | changes, ensure_ascii=False).encode()


@pytest.mark.parametrize("content_type", ["application/json", "application/xml", "text/plain"])
def test_a_post_of_json_is_answered_in_json(client, content_type):
    sent = body(outcome="fail", note="Zoé’s disk", object="CD-001")
    response = client.post("/APP/event/", sent, content_type)
    served = client.get(response["Content-Location"])
    assert (response.status_code, response["Content-Type"]) == (201, "application/json")
    assert response["Location"] == f"http://testserver{URL}"
    assert (response.json(), response.json()["result"]) == (served.json(), "failure")
    entry = client.get(URL)
    assert (response["ETag"], response["Last-Modified"]) == (entry["ETag"], entry["Last-Modified"])
    assert texts(entry, "eventOutcomeDetailNote") == ["Zoé’s disk"]


def test_xml_that_is_labelled_as_json_is_answered_in_xml(client):
    response = client.post("/APP/event/", event_xml(), "application/json")
    assert (response.status_code, response["Content-Type"]) == (201, "application/atom+xml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_json_as_people_save_it_is_read_and_its_original_is_utf_8(client, encoding):
    text = body(detail="Zoé").decode()
    assert post(client, f"\r\n {text}\r\n".encode(encoding)).json()["details"] == ["Zoé"]
    original = client.get(f"/event/{UUID}.original")
    assert (original["Content-Type"], original.content) == ("application/json", text.encode())


def test_a_repeat_is_a_409_and_a_local_identifier_is_replaced(client):
    post(client, event_xml())
    assert post(client, body(identifier=UUID.upper()), status=409)["Location"].endswith(URL)
    event = post(client, body(identifier="7")).json()
    assert (event["sent_identifier"], len(event["identifier"])) == ("7", 32)


def test_a_put_of_json_has_the_conditions_of_xml(client):
    put(client, URL, body(), 404)
    tag = post(client, event_xml(agents=[("me", "implementer")], objects=["map"]))["ETag"]
    event = client.get(f"/event/{UUID}.json").json() | {"details": ["Corrected"]}
    response = put(client, URL, json.dumps(event), HTTP_IF_MATCH=tag)
    assert response.json() == event
    assert tag != response["ETag"] == client.get(URL)["ETag"]
    put(client, URL, body(), 412, HTTP_IF_MATCH=tag)
    assert b"names the event" in put(client, URL, body(identifier=uuid_of(1)), 400).content
    assert ledger.head()[0] == 2


@pytest.mark.parametrize(
    ("sent", "says"),
    [
        (body(colour="red"), "colour"),
        (body(date_time="03/04/2025"), "ambiguous"),
        (body(type="x" * 256), "255"),
        (body(detail="\0"), "detail"),
        (b'{"type": "virus check"}', "date_time"),
        (body()[:-1], "JSON"),
        (b'{"a":' * 100_000, "nested"),
    ],
    ids=range(7),
)
def test_bad_json_is_refused_with_its_cause(client, sent, says):
    assert says in post(client, sent, status=400).content.decode()
    assert ledger.head()[0] == 0


@pytest.mark.parametrize(
    ("sent", "says"),
    [
        (b"[" + body() + b"]", "JSON array"),
        (body() + b"\n" + body(), "JSON Lines"),
        ("hand-kept-log.csv", "is a table"),
        ("clamscan-infected.log", "log of ClamAV"),
        (b"%PDF-1.7\n\xe2\xe3\xcf\xd3\0", "PDF"),
        (b"all went well", "plain text"),
        (b'{"siegfried":"1.11.0","scandate":"2025-03-01T10:00:00Z","files":[]}', "of Siegfried"),
        (b'<jhove xmlns="http://schema.openpreservation.org/ois/xml/ns/jhove"/>', "of JHOVE"),
    ],
    ids=range(8),
)
def test_another_format_is_named_and_shown_where_to_go(client, cases, sent, says):
    sent = sent if isinstance(sent, bytes) else (cases / sent).read_bytes()
    add(client, 1)
    for response in (
        post(client, sent, status=400),
        put(client, f"/APP/event/{uuid_of(1)}/", sent, 400),
    ):
        text = response.content.decode()
        assert says in text and "http://testserver/APP/batch/" in text
    assert ledger.head()[0] == 1


def test_json_has_the_limit_of_an_entry(client, settings):
    settings.PREMIS_MAX_ENTRY_BYTES = 100
    assert b"PREMIS_MAX_ENTRY_BYTES" in post(client, body(), status=413).content


def test_json_lines_stream_every_match(client):
    for number in range(1, 5):
        add(client, number, outcomes=["fail" if number > 1 else "pass"])
    response = client.get(Page(client, "/event/search/?result=failure&count=1").href("JSON Lines"))
    assert response.streaming and response["Content-Type"] == "application/x-ndjson"
    assert "events_result-failure.jsonl" in response["Content-Disposition"]
    assert [json.loads(line) for line in response.getvalue().splitlines()] == [
        client.get(f"/event/{uuid_of(number)}.json").json() for number in (4, 3, 2)
    ]
    assert client.get("/event/search.jsonl?result=maybe").status_code == 400


@pytest.mark.parametrize(
    ("original", "content_type"),
    [
        (json.dumps({"detail": MARKUP}), "application/json"),
        (f"Zoé {MARKUP}: OK", "text/plain; charset=utf-8"),
        *(
            (f"{start} {MARKUP}", "text/plain; charset=utf-8")
            for start in ("[2025]", "<id>", "{id}")
        ),
    ],
)
def test_any_original_is_served_safely_and_shown_to_staff(admin_client, original, content_type):
    store.add(EventRecord(Link(value=UUID), Term("x"), "2025"), original.encode(), by="test")
    page = Page(admin_client, f"/event/{UUID}/")
    response = admin_client.get(page.href("Original"))
    assert (response["Content-Type"], response.content.decode()) == (content_type, original)
    assert response["Content-Security-Policy"].startswith("sandbox")
    assert response["X-Content-Type-Options"] == "nosniff"
    again = admin_client.get(page.href("Original"), HTTP_IF_NONE_MATCH=response["ETag"])
    as_xml = admin_client.get(f"/event/{UUID}.original.xml")
    assert (again.status_code, as_xml.status_code) == (304, 404)
    assert f"/event/{UUID}.original:".encode() in as_xml.content
    entry = Page(admin_client, reverse("admin:premis_event_service_ledgerentry_change", args=[1]))
    assert original in page.of_class("versions", "//pre") and original in entry.texts("//textarea")


def test_an_xml_original_is_the_same_on_both_routes_and_a_missing_one_is_a_404(client):
    post(client, event_xml())
    store.add(EventRecord(Link(value=uuid_of(1)), Term("x"), "2025"), by="test")
    either, as_xml = (client.get(f"/event/{UUID}.original{end}") for end in ("", ".xml"))
    assert (either.content, either.headers) == (as_xml.content, as_xml.headers)
    assert client.get(f"/event/{uuid_of(1)}.original").status_code == 404
