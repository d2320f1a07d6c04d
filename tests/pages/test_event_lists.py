"""Browsing and searching."""

import csv
import io

import pytest

from tests.support.documents import agent_xml, event_xml, post, titles, uuid_of
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

FIXITY = "http://purl.org/net/untl/vocabularies/preservationEvents/#fixityCheck"
SUCCESS = "http://purl.org/net/untl/vocabularies/eventOutcomes/#success"


@pytest.fixture
def five(client):
    add(client, 1, date="2020-03-01T00:00:00Z", outcomes=["Fail"], objects=["a"])
    add(client, 2, date="2020-05-01T00:00:00Z", type=FIXITY, outcomes=[SUCCESS], objects=["b"])
    add(client, 3, date="2020-01-01T00:00:00Z", type="ingestion", outcomes=["error"])
    add(client, 4, date="2020-04-01T00:00:00Z", outcomes=["Negative"], agents=["robot"])
    add(client, 5, date="2020-02-01T00:00:00Z", type="polishing", outcomes=[])


def test_browsing_is_newest_first_and_gives_a_hosts_template_model_instances(client, five):
    page = Page(client, "/event/")
    assert page.response.templates[0].name == "premis_event_service/recent_event_list.html"
    assert page.events == [2, 4, 1, 5, 3]
    assert page.context["num_events"] == 5
    assert page.context["entries"][0].event_type == FIXITY
    assert page.context["entries"][0].link_objects_string() == "b"


def test_searching_is_by_latest_arrival(client, five):
    page = Page(client, "/event/search/?count=2&page=2")
    assert page.response.templates[0].name == "premis_event_service/search.html"
    assert page.events == [3, 2]
    assert [event.event_identifier for event in page.context["events"]] == [uuid_of(3), uuid_of(2)]
    names = ("total_events", "page", "max_page", "per_page")
    assert [page.context[name] for name in names] == [5, 2, 3, 2]
    assert page.context["search_form"].is_valid()


@pytest.mark.parametrize(("path", "size"), [("/event/", 10), ("/event/search/", 200)])
def test_each_list_has_its_page_size(client, path, size):
    assert Page(client, path).context["per_page"] == size


def test_numbered_pages_keep_the_filters_and_the_order(client, five):
    page = Page(client, "/event/?result=failure&count=1&sort_by=event_date")
    assert page.events == [3]
    assert page.follow("Next").events == [1]
    assert page.follow("3").events == [4]
    assert page.follow("3").follow("Previous").follow("Previous").events == [3]


def test_a_page_past_the_end_is_404_and_leads_back(client, five):
    page = Page(client, "/event/search/?result=failure&page=2", 404)
    assert page.follow("Go to the list’s first page").events == [4, 3, 1]


def test_a_start_past_the_end_is_an_empty_list(client, five):
    assert Page(client, "/event/?start=9").follow("Go to its first page").events == [2, 4, 1, 5, 3]


@pytest.mark.parametrize("path", ["/event/", "/event/search/"])
@pytest.mark.parametrize(
    "query",
    ["start_date=soon", "result=good", "kind=x", "count=0", "sort_by=x", "cursor=x", "agent=%00"],
)
def test_a_bad_value_shows_the_form_with_its_error_and_no_results(client, path, query):
    add(client, 1)
    page = Page(client, f"{path}?{query}", 400)
    named = page.of_class("problems", "//li")[0].partition(": ")[0]
    assert query.partition("=")[0] in named.lower()
    assert page.tree.xpath("//details[@open]//form[@aria-label='Filters']")
    assert page.events == []


def test_each_count_leads_to_that_many_events(client, five):
    page = Page(client, "/event/search/?kind=fix")
    counts = ["Failure 2", "Success 1", "Fixity check 3", "Ingestion 1"]
    assert page.of_class("counts", "//a") == counts
    assert page.follow("Failure 2").events == [4, 1]
    assert page.follow("Ingestion 1").events == [3]
    # The count that is chosen takes its filter away again.
    assert page.follow("Fixity check 3").events == [5, 4, 3, 2, 1]


def test_counts_follow_the_other_filters(client, five):
    page = Page(client, "/event/?start_date=2020-01-15&end_date=2020-04&result=failure")
    assert page.of_class("counts", "//a") == ["Failure 2", "Unknown 1", "Fixity check 2"]


def test_a_heading_sorts_by_its_column_and_then_reverses(client, five):
    by_date = Page(client, "/event/search/?result=failure&orderdir=ascending").follow("Date")
    assert by_date.events == [4, 1, 3]
    assert by_date.texts("//th[@aria-sort='descending']") == ["Date"]
    assert by_date.follow("Date").events == [3, 1, 4]
    assert by_date.follow("Event").events == [1, 3, 4]


def test_every_format_gives_the_search_that_the_page_shows(client, five):
    page = Page(client, "/event/?result=failure&count=1&page=2")
    wanted = [uuid_of(4), uuid_of(1), uuid_of(3)]
    assert titles(client.get(page.href("Feed"))) == wanted
    entries = client.get(page.href("JSON")).json()["feed"]["entry"]
    assert [entry["identifier"] for entry in entries] == wanted
    table = client.get(page.href("CSV")).getvalue().decode("utf-8-sig")
    assert [row["identifier"] for row in csv.DictReader(io.StringIO(table))] == wanted
    assert client.get(page.href("PREMIS")).getvalue().count(b"eventDateTime>") == 2 * 3


def test_types_and_outcomes_are_labels_with_the_stored_value_in_reach(client, five):
    page = Page(client, "/event/?link_object_id=b")
    assert page.texts(f"//td[@title='{FIXITY}']") == ["Fixity check"]
    assert page.texts(f"//td/span[@title='{SUCCESS}']") == ["Success"]


def test_a_failure_is_spelt_out_and_stands_before_a_success(client):
    add(client, 1, outcomes=["Pass", "Negative"])
    assert Page(client, "/event/").texts("//td/span") == ["Failure (Negative)", "Pass"]


def test_a_sites_choices_fill_the_menus_and_label_their_values(client, five, settings):
    settings.EVENT_TYPE_CHOICES = [(FIXITY, "Checksum audit")]
    page = Page(client, "/event/?link_object_id=b")
    assert page.texts("//select[@name='event_type']/option") == ["Any", "Checksum audit"]
    assert page.of_class("type") == ["Checksum audit"]


def test_without_choices_the_menus_offer_what_is_stored(client, five):
    page = Page(client, "/event/search/?outcome=neg")
    offered = page.texts("//select[@name='event_outcome']/option")
    assert offered == ["Any", "Error", "Fail", "Negative", "Success", "neg"]
    assert page.tree.forms[1].fields["event_outcome"] == "neg"


@pytest.mark.parametrize(
    ("value", "kind"), [("", "date"), ("2020-05-13", "date"), ("2020", "text"), ("5/1/20", "text")]
)
def test_a_date_has_a_picker_unless_that_would_drop_its_value(client, value, kind):
    field = Page(client, f"/event/search/?end_date={value}").tree.forms[1].inputs["end_date"]
    assert (field.type, field.value or "") == (kind, value)


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        ("2020-05-13T09:14:55Z", "2020-05-13 04:14:55 CDT"),
        ("2020-05", "2020-05"),
        ("OPEN", "Undated"),
    ],
)
def test_a_time_shows_its_zone_and_a_date_gets_no_time(client, settings, sent, shown):
    settings.TIME_ZONE = "America/Chicago"
    add(client, 1, date=sent)
    assert Page(client, "/event/").of_class("when") == [shown]


@pytest.mark.parametrize(
    ("typed", "target"),
    [
        ("00000000-0000-0000-0000-000000000001", f"/event/{uuid_of(1)}/"),
        (" ark:/67531/map 1 ", "/object/?id=ark:/67531/map%201"),
        ("map 1", "/object/?id=ark:/67531/map%201"),
        ("ark:/675", "/object/?q=ark:/675"),
        ("checker", "/agent/checker/"),
        ("http://testserver/agent/checker/", "/agent/checker/"),
        ("robot", "/event/search/?agent=robot"),
        ("TEMP", "/event/search/?identifier=TEMP"),
        ("", "/event/search/"),
    ],
)
def test_the_box_goes_to_whatever_has_the_identifier(client, typed, target):
    add(client, 1, objects=["ark:/67531/map 1"], agents=["robot"])
    post(client, agent_xml("checker"), "/APP/agent/")
    for _ in range(2):
        post(client, event_xml("TEMP"))
    assert client.get("/event/lookup/", {"q": typed})["Location"] == target


def test_the_box_offers_each_thing_that_has_the_identifier(client):
    post(client, event_xml("7", objects=["7"]))
    page = Page(client, "/event/lookup/?q=7")
    assert page.of_class("list", "/li") == ["An event", "An object"]
    assert "No event, object or agent has the identifier 8," in (
        Page(client, "/event/lookup/?q=8", 404).text
    )
