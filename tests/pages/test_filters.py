"""What a list says of its filters, and what the box finds."""

import html
import re

import pytest

from tests.support.documents import UUID, agent_xml, event_xml, link, post, uuid_of
from tests.support.pages import MARKUP, Page, add

pytestmark = pytest.mark.django_db

DASHED = "5c4e7958-21e2-4af6-8512-fc78a9e2377f"


@pytest.fixture
def two(client):
    add(client, 1, date="2023-12-31T23:59:59Z", objects=["a"], outcomes=["fail"])
    add(client, 2, date="2024-12-31T23:59:59Z", objects=["b"])


def test_a_start_after_the_end_is_an_error_on_a_page_and_empty_in_the_api(client, two):
    query = "?start_date=2024-06-01&end_date=2024-01-01"
    page = Page(client, f"/event/search/{query}", 400)
    assert page.of_class("problems", "//li") == [
        "From (start_date): 2024-06-01 is later than To, 2024-01-01."
    ]
    assert client.get(f"/event/search.json{query}").json()["feed"]["entry"] == []
    assert Page(client, "/event/?start_date=2024-06-01&end_date=2024").events == [2]


def test_a_year_of_two_digits_is_explained(client, two):
    page = Page(client, "/event/?end_date=0024-12-31")
    assert "To 0024-12-31 matches no event. That is in the year 24" in page.text
    assert "identifier must be whole" not in page.text
    assert "in the year 24" in Page(client, "/event/?start_date=2024&end_date=0024", 400).text


def test_an_empty_list_says_which_filter_matched_nothing(client, two):
    page = Page(client, "/event/?result=failure&link_object_id=c")
    assert [item.partition(".")[0] for item in page.of_class("alone", "/li")] == [
        "Object c matches no event",
        "Result failure alone matches 1 event",
    ]
    assert page.follow("Search without Object").events == [1]
    assert (
        "no event matches them all" in Page(client, "/event/?result=failure&link_object_id=b").text
    )


def test_a_whole_year_is_one_field_and_replaces_the_period(client, two):
    assert "whole_year" in Page(client, "/event/").tree.forms[1].fields
    answer = client.get("/event/?whole_year=2024&start_date=2030&end_date=2001&kind=fix")
    assert answer["Location"] == "/event/?start_date=2024&end_date=2024&kind=fix"
    assert Page(client, answer["Location"]).events == [2]
    assert Page(client, "/event/?whole_year=24", 400).of_class("problems", "//li") == [
        "Whole year: Write a year with four digits, as in 2024."
    ]


@pytest.mark.parametrize(
    "address",
    [
        "/event/?type=fix&",
        "/event/search/?",
        "/event/overview/?",
        "/event/fixity/?",
        "/object/?",
        "/object/?id=a&",
        "/agent/?",
    ],
)
def test_a_page_names_the_parameters_that_it_ignored(client, two, address):
    assert Page(client, address).of_class("ignored") == []
    page = Page(client, f"{address}reslt=failure&<b>=1")
    assert page.of_class("ignored", "/code") == ["reslt", "<b>"]


def test_the_object_that_was_searched_for_is_shown_in_each_row(client):
    add(client, 1, objects=["a", "b", "c", "d", "ark:/67531/e"])
    assert Page(client, "/event/").of_class("objects") == ["a b c and 2 more"]
    assert Page(client, "/event/?link_object_id=e").of_class("objects") == [
        "ark:/67531/e a b and 2 more"
    ]


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("search.csv", "events.csv"),
        ("search.csv?result=failure&start_date=2024", "events_result-failure_from-2024.csv"),
        ("search.premis.xml?link_object_id=ark:/1/Zoé", "events_object-ark-1-zoe.premis.xml"),
        ("search.csv?agent=a%22%0D%0AX:%20../b;", "events_agent-a-x-b.csv"),
        (f"search.csv?agent={'x' * 250}7", f"events_agent-{'x' * 47}7.csv"),
        ("fixity.csv?status=overdue&max_age_days=90", "fixity_overdue_90-days.csv"),
    ],
)
def test_a_download_is_named_for_its_search(client, address, name):
    assert (
        client.get(f"/event/{address}")["Content-Disposition"] == f'attachment; filename="{name}"'
    )


@pytest.mark.parametrize(
    ("typed", "target"),
    [
        (f"uuid-{DASHED}", "/agent/OR-1/"),
        (f"UUID-{DASHED.upper()}", "/agent/OR-1/"),
        ("film  LAB", "/agent/OR-1/"),
        (f"https://example.org/premis/event/{UUID}/", f"/event/{UUID}/"),
        (f"http://testserver/APP/event/{UUID}/?premis=3", f"/event/{UUID}/"),
        (f"/event/{UUID}.premis.xml", f"/event/{UUID}/"),
        (UUID.upper(), f"/event/{UUID}/"),
        (DASHED.upper(), f"/object/?id={DASHED}"),
        (DASHED.replace("-", ""), f"/object/?id={DASHED}"),
        (uuid_of(0xAB), f"/object/?id={uuid_of(0xAB).upper()}"),
    ],
)
def test_the_box_takes_further_identifiers_names_urls_and_either_case(client, typed, target):
    further = link("agentIdentifier", f"uuid-{DASHED}")
    post(client, agent_xml("OR-1", "Film lab", further), "/APP/agent/")
    post(client, event_xml(objects=[DASHED, uuid_of(0xAB).upper()], agents=["OR-1"]))
    assert client.get("/event/lookup/", {"q": typed})["Location"] == target


def test_the_box_offers_each_agent_of_a_name(client):
    for identifier in "ab":
        post(client, agent_xml(identifier, MARKUP), "/APP/agent/")
    page = Page(client, f"/event/lookup/?q={MARKUP}")
    assert page.follow(f"The agent {MARKUP} (b)").path == "/agent/b/"
    Page(client, f"/event/lookup/?q=http://testserver/event/{UUID}/", 404)


@pytest.mark.parametrize("path", ["/event/", "/event/search/", "/APP/event/", "/event/search.csv"])
def test_object_is_a_name_of_the_filter_on_objects(client, path):
    post(client, event_xml(objects=["map"]))
    shown = [UUID.encode() in client.get(path, {"object": it}).getvalue() for it in ("map", "nope")]
    assert shown == [True, False]


@pytest.mark.parametrize(
    ("order", "numbers"), [("event_type", [0, 2, 4, 1, 3]), ("event_outcome", [1, 3, 0, 2, 4])]
)
def test_a_page_sorts_by_the_labels_that_it_shows(client, order, numbers):
    types = ["Fixity check", "Ingestion", "fixity check", "ing", "http://example.org/#fixityCheck"]
    outcomes = [["PASS"], ["fail"], ["pass"], ["pass", "fail"], ["Pass"]]
    for number in range(5):
        post(client, event_xml(uuid_of(number), type=types[number], outcomes=outcomes[number]))
    address, shown = f"/event/search/?orderby={order}&count=2", []
    while address:
        page = client.get(address).content.decode()
        shown += [int(it, 16) for it in re.findall(r'href="/event/([0-9a-f]{32})/"', page)]
        following = re.search(r'<a href="([^"]+)" rel="next"', page)
        address = following and "/event/search/" + html.unescape(following[1])
    assert shown == numbers
