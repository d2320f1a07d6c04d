"""The list of failures as a page, JSON and CSV, and ``resolves`` in every format."""

import csv
import io
import json

import pytest

from premis_event_service.client import Client
from premis_event_service.premis.resolutions import resolved_by
from premis_event_service.search import Search
from tests.support.bulk import post_batch
from tests.support.documents import uuid_of
from tests.support.objects import described, failures, on_copy, resolving
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

NOTE = """<eventOutcomeInformation><eventOutcomeDetail>
<eventOutcomeDetailNote>=Eicar FOUND</eventOutcomeDetailNote>
</eventOutcomeDetail></eventOutcomeInformation>"""


@pytest.fixture
def five(client):
    post_batch(client, described("map", name="map.tif", within="box"))
    failed = {"outcomes": ["fail"], "date": "2020-03-01T12:00:00+01:00"}
    scan = {"type": "virus check", "objects": ["map", "atlas"], "more": NOTE + on_copy("tape")}
    add(client, 1, **failed | scan)
    add(client, 2, **failed, objects=["box"])
    add(client, 3, **failed | {"date": "OPEN"}, type="dusting")
    add(client, 4, **failed | {"date": "2019"}, objects=["atlas"])
    add(client, 5, **failed | {"date": "2018"}, objects=["map"])
    add(client, 6, date="2021", objects=["atlas"])
    more = f"<eventDetail>Known</eventDetail>{resolving(uuid_of(5), 'lost')}"
    add(client, 7, type="note", agents=["zoe"], more=more)


def numbers(client, query):
    return [int(name, 16) for name in failures(client, query)]


def test_a_row_has_names_and_reasons(client, five):
    rows = failures(client)
    assert rows[uuid_of(1)] == {
        "event": uuid_of(1),
        "kind": "vir",
        "date_time": "2020-03-01T12:00:00+01:00",
        "objects": ["map", "atlas"],
        "copy": "tape",
        "state": "open",
        "closed_by": None,
        "type": "virus check",
        "outcome": "fail",
        "reason": "=Eicar FOUND",
        "names": ["map.tif", None],
        "closed_at": None,
        "closed_how": None,
        "repeats": 0,
        "last_repeat": None,
        "repeat_of": None,
    }
    assert [(rows[uuid_of(n)]["closed_at"], rows[uuid_of(n)]["closed_how"]) for n in (4, 5)] == [
        ("2021-01-01T00:00:00+00:00", "A later success"),
        ("2020-05-13T09:14:55+00:00", "Resolved by zoe: Known"),
    ]
    text = client.get("/event/failures.csv?kind=vir").getvalue().decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text, newline=""))
    assert (row["objects"], row["names"], row["reason"]) == (
        "map\natlas",
        "map.tif",
        "'=Eicar FOUND",
    )


def test_filters_and_pages(client, five):
    expected = {
        "": [3, 2, 1],
        "state=all": [3, 2, 1, 4, 5],
        "state=Cleared": [4],
        "state=resolved": [5],
        "kind=virus check": [1],
        "state=all&within=box": [2, 1, 5],
        "within=nowhere": [],
        "state=all&object=atlas": [1, 4],
        "state=all&start_date=2019": [2, 1, 4],
        "state=all&end_date=2019": [4, 5],
    }
    assert {query: numbers(client, query) for query in expected} == expected
    walked, path = [], "/event/failures.json?state=all&count=2"
    while path:
        answer = client.get(path).json()
        walked, path = (
            walked + [int(row["event"], 16) for row in answer["failures"]],
            answer["next"],
        )
    assert (walked, answer["total"]) == (expected["state=all"], 5)
    page = Page(client, "/event/failures/?count=2")
    assert page.of_class("states", "/li") == ["3 Open", "1 Cleared", "1 Resolved", "0 Repeat"]
    assert page.follow("Next").of_class("failures", "/tbody//td[3]/a") == ["map.tif", "atlas"]


def test_a_package_lists_a_failure_that_was_to_make_one_of_its_files(client, five):
    made = [("master", "source"), ("map", "outcome")]
    add(client, 8, type="migration", outcomes=["fail"], objects=made)
    assert numbers(client, "within=box&kind=mig") == [8]
    assert "on its object," in Page(client, f"/event/{uuid_of(8)}/").text


@pytest.mark.parametrize("query", ["state=shut", "kind=x", "count=0", "cursor=1", "within=%00"])
@pytest.mark.only_on("sqlite")
def test_a_bad_parameter_is_named(client, query):
    for route in ("failures/", "failures.json", "failures.csv"):
        response = client.get(f"/event/{route}?{query}")
        assert response.status_code == 400
        assert f"{query.partition('=')[0]}: " in response.content.decode().lower()


def test_each_page_says_how_a_failure_stands(client, five):
    def verdict(number):
        return Page(client, f"/event/{uuid_of(number)}/").of_class("verdict")

    add(client, 8, type="virus check", date="2021", objects=["map"], more=on_copy("tape"))
    assert "still to come for 1 of 2" in verdict(1)[0]
    assert "nothing can clear it" in verdict(3)[0]
    assert verdict(4) == ["This failure: Cleared Closed by the event of 2021. A later success"]
    assert verdict(6) == []
    resolution = Page(client, f"/event/{uuid_of(5)}/").follow("2020-05-13 09:14:55 UTC")
    assert resolution.of_class("failures", "/tbody//td[1]") == ["2018"]
    assert resolution.of_class("notice") == ["No failure in this store has the identifier lost."]
    package = Page(client, "/object/?id=box")
    assert package.of_class("failures", "/tbody//td[3]/a") == ["box", "map.tif", "atlas"]
    assert "2 open failures" in package.follow("List and resolve them").text


@pytest.mark.parametrize("form", ["search.jsonl", "search.csv", "search.premis.xml"])
@pytest.mark.only_on("sqlite")
def test_a_resolution_survives_an_export(client, form):
    names = [uuid_of(1), "=odd <name>"]
    sent = {"type": "note", "date_time": "2021", "note": "Seen", "resolves": names}
    made = client.post("/APP/event/", json.dumps(sent), "application/json").json()
    assert made["resolves"] == names
    exported = client.get(f"/event/{form}").getvalue()
    post_batch(client, exported.replace(made["identifier"].encode(), uuid_of(2).encode()))
    assert [resolved_by(event.record) for event in Search().walk()] == [names, names]
    refused = client.post("/APP/event/", json.dumps(sent | {"resolves": "x"}), "application/json")
    assert (refused.status_code, refused.content) == (400, b"resolves: It must be a list.")


@pytest.mark.only_on("sqlite")
def test_the_client_takes_one_failure_or_several():
    assert resolved_by(Client.event("note", resolves="a")) == ["a"]
    assert resolved_by(Client.event("note", copy="tape", resolves=["a", "b"])) == ["a", "b"]
