"""An object's history, and finding objects."""

import pytest

from tests.support.bulk import run_json
from tests.support.documents import agent_xml, post, uuid_of
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db


def test_a_history_gives_the_status_and_then_each_event_newest_first(client):
    post(client, agent_xml("checker"), "/APP/agent/")
    add(client, 1, date="2021-01-01T00:00:00Z", outcomes=["ok", "fail"], objects=["a&b #1"])
    add(client, 2, date="2019", type="ingestion", objects=["a&b #1"], agents=["checker", "x"])
    add(client, 3, date="2022", objects=["A&B #1"])
    page = Page(client, "/event/?kind=ing").follow("a&b #1")
    assert page.of_class("verdict", "/h2") == ["Fixity: Failed"]
    assert page.href("2021-01-01 00:00:00 UTC") == f"/event/{uuid_of(1)}/"
    assert page.of_class("timeline", "/li") == [
        f"2021-01-01 00:00:00 UTC Fixity check Fail Ok Event {uuid_of(1)}",
        f"2019 Ingestion Success By Checker, x. Event {uuid_of(2)}",
    ]
    assert page.follow("Table").events == [2, 1]
    assert client.get(page.href("CSV")).getvalue().count(b"a&b #1") == 2
    assert client.get(page.href("PREMIS")).getvalue().count(b"eventDateTime>") == 2 * 2


def test_a_long_history_is_paged_and_can_be_had_whole_to_print(client):
    for number in range(27):
        add(client, number, date=str(1990 + number), objects=["map"])
    page = Page(client, "/object/?id=map")
    assert len(page.of_class("when")) == 25
    assert page.follow("Next").of_class("when") == ["1991", "1990"]
    assert len(page.follow("Long pages, to print").of_class("when")) == 27
    Page(client, "/object/?id=map&page=3", 404)


def test_sources_and_outcomes_are_one_click_away(client):
    add(client, 1, type="migration", objects=[("tif", "source"), ("jp2", "outcome"), "log"])
    add(client, 2, type="creation", objects=[("jp2", "source"), ("jpg", "outcome")])
    add(client, 3, type="fixity check", objects=[("jp2", "source"), ("report", "outcome")])
    page = Page(client, "/object/?id=jp2")
    assert page.of_class("lineage", "//h2") == ["Derived from", "Gave rise to"]
    relatives = ["tif Migration", "jpg Creation", "report Fixity check"]
    assert page.of_class("lineage", "//li") == relatives
    assert page.follow("tif").of_class("lineage", "/div") == ["Gave rise to jp2 Migration"]
    assert Page(client, "/object/?id=log").of_class("lineage") == []


def test_a_role_belongs_to_its_link(client, cases):
    run_json("import", cases / "roles-per-link.xml")
    page = Page(client, "/object/?id=page.jp2")
    assert page.of_class("lineage", "//h2") == ["Derived from", "Gave rise to"]


@pytest.mark.parametrize(
    ("start", "found"),
    [
        ("map", ["map", "map%", "map1", "map🗺"]),
        ("map%25", ["map%"]),
        ("Map", ["Map2"]),
        ("m_p", []),
        ("coda", ["ark:/67531/coda1"]),
        ("", ["amap", "ark:/67531/coda1", "map", "map%", "map1", "Map2", "map🗺", "maq"]),
    ],
)
def test_objects_are_found_by_the_start_of_their_identifier(client, start, found):
    add(client, 1, objects=["map1", "map", "map%", "Map2", "amap", "maq", "map🗺"])
    add(client, 2, objects=["ark:/67531/coda1"])
    assert Page(client, f"/object/?q={start}").of_class("objects") == found


def test_the_list_of_objects_is_paged(client):
    add(client, 1, objects=["a", "a1", "a2", "b"])
    second = Page(client, "/object/?q=a&count=1").follow("Next")
    assert second.of_class("objects") == ["a1"]
    assert second.follow("Next").of_class("pager", "/a") == ["First page"]


def test_an_unknown_object_is_404_and_offers_those_that_begin_alike(client):
    add(client, 1, objects=["coda10"])
    assert Page(client, "/object/?id=coda1", 404).of_class("objects") == ["coda10"]
