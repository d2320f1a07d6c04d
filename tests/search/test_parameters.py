import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from premis_event_service.forms.event_search import EventSearchForm
from premis_event_service.models import Event, EventObjectLink, LinkObject
from tests.support.documents import event_xml, links, post, titles, total, uuid_of

pytestmark = pytest.mark.django_db

FIXITY = "http://purl.org/net/untl/vocabularies/preservationEvents/#fixityCheck"
OWN_PAGE = "http://testserver/premis/agent/night%20shift/"


@pytest.fixture
def history(client):
    events = [
        (FIXITY, "2017-05-13T23:59:59.5Z", ["Pass"], ["night shift"], ["ark:/67531/coda1"]),
        ("fixity_check", "2016-12-31T23:00:00-02:00", ["OK", "Fail"], ["a", OWN_PAGE], ["Map"]),
        ("Ingestion", "2017-05-14", [], ["http://elsewhere.example/agent/a/"], ["map", "Map"]),
        ("Prüfung 100%", "2015", ["passed"], ["A"], []),
        ("fixity check", "OPEN", ["warning"], [], ["coda1"]),
    ]
    for number, (type, date, outcomes, agents, objects) in enumerate(events, 1):
        fields = {"outcomes": outcomes, "agents": agents, "objects": objects}
        post(client, event_xml(uuid_of(number), type=type, date=date, **fields))


def numbers(response):
    return [int(title, 16) for title in titles(response)]


SEARCHES = {
    "": [4, 2, 1, 3, 5],
    "type=&outcome=+&unknown=1": [4, 2, 1, 3, 5],
    "start_date=2017": [2, 1, 3],
    "end_date=2016": [4],
    "end_date=2017-05-13": [4, 2, 1],
    "start_date=05/13/2017&end_date=05/13/17": [1],
    "start_date=2017-05-14T01:00:00+01:00": [3],
    "start_date=2018&end_date=2017": [],
    "start_date=0001&end_date=9999": [4, 2, 1, 3],
    "type=FIXITY": [2, 1, 5],
    "event_type=+PRÜF+": [4],
    "type=%25": [4],
    "type=y_c": [2],
    'type="fixity check"': [5],
    'type="fixity"': [],
    f"type={FIXITY.replace('#', '%23')}": [1],
    "type=http://purl.org/net": [],
    "outcome=pass": [4, 1],
    'event_outcome="Pass"': [1],
    "outcome=fail": [2],
    'outcome=""': [3],
    "kind=fix": [2, 1, 5],
    "kind=fixity+check&result=success": [1],
    "kind=mig": [],
    "result=failure": [2],
    "result=unknown": [3],
    "link_object_id=Map": [2, 3],
    "linked_object_id=map": [3],
    "link_object_id=ark:/67531/coda1": [1],
    "link_object_id=coda1": [5],
    "link_object_id=coda": [],
    "link_object_id=𝄞": [],
    "agent=a": [2],
    "agent=A": [4],
    "agent=night+shift": [2, 1],
    "agent=http://testserver/agent/night%2520shift/": [2, 1],
    "agent=http://elsewhere.example/agent/a/": [3],
    "identifier=00000000-0000-0000-0000-000000000003": [3],
    "added_since=2001": [4, 2, 1, 3, 5],
    "added_since=2999": [],
    "orderby=ordinal": [1, 2, 3, 4, 5],
    "sort_by=-event_date": [5, 3, 1, 2, 4],
    "orderdir=descending": [5, 3, 1, 2, 4],
    "orderby=event_identifier&orderdir=descending&kind=fix": [5, 2, 1],
    "orderby=event_added": [1, 2, 3, 4, 5],
}


def test_each_parameter_finds_what_it_names(client, history):
    answers = {query: client.get(f"/APP/event/?{query}") for query in SEARCHES}
    assert {query: numbers(answer) for query, answer in answers.items()} == SEARCHES
    assert [total(answer) for answer in answers.values()] == list(map(len, SEARCHES.values()))


def test_min_ordinal_is_the_highest_ordinal_wanted(client, history):
    ordinal = Event.objects.get(event_identifier=uuid_of(2)).ordinal
    assert numbers(client.get(f"/APP/event/?min_ordinal={ordinal}")) == [2, 1]


def test_an_object_is_found_by_the_short_name_of_the_sites_ark(client, settings):
    post(client, event_xml(uuid_of(1), objects=["ark:/123/name"]))
    assert numbers(client.get("/APP/event/?link_object_id=name")) == []
    settings.ARK_NAAN = 123
    assert numbers(client.get("/APP/event/?link_object_id=name")) == [1]


def test_a_time_with_no_offset_is_indexed_in_the_assumed_zone(client, settings):
    settings.PREMIS_ASSUMED_TIME_ZONE = "America/Chicago"
    post(client, event_xml(uuid_of(1), date="2020-01-01 20:00"))
    assert numbers(client.get("/APP/event/?start_date=2020-01-02T02:00Z&end_date=2020-01-02")) == [
        1
    ]


@pytest.mark.parametrize("path", ["/APP/event/", "/event/search.json"])
@pytest.mark.parametrize(
    "query",
    [
        "start=0",
        "start=99999999999999999999",
        "count=0",
        "count=1001",
        "count=many",
        "page=0",
        "page=2",
        "start_date=yesterday",
        "end_date=2020-02-30",
        "added_since=13/13/2020",
        "kind=dance",
        "result=maybe",
        "orderby=colour",
        "sort_by=-",
        "orderdir=up",
        "min_ordinal=x",
        "link_object_id=%00",
        "type=a&type=b",
        "outcome=a&event_outcome=b",
        "cursor=WzFd",
    ],
)
def test_a_bad_parameter_is_a_400_that_names_it(client, path, query):
    response = client.get(f"{path}?{query}")
    assert response.status_code == 400
    assert response.content.decode().startswith(query.partition("=")[0] + ": ")


def test_links_go_by_start_when_the_request_did_and_keep_the_filters(client, history):
    feed = client.get("/APP/event/?start_date=2000&start=2&count=1")
    assert numbers(feed) == [2]
    found = links(feed)
    assert all("start_date=2000" in url and "count=1" in url for url in found.values())
    assert {
        rel: (url.rpartition("&")[2], numbers(client.get(url))) for rel, url in found.items()
    } == {
        "self": ("start=2", [2]),
        "first": ("start=1", [4]),
        "previous": ("start=1", [4]),
        "next": ("start=3", [1]),
        "last": ("start=4", [3]),
    }
    assert numbers(client.get("/APP/event/?start=6")) == []


def test_a_walk_yields_each_event_once_while_others_come_and_go(client, history):
    feed = client.get("/APP/event/?count=1")
    seen = numbers(feed)
    while "next" in links(feed):
        client.delete(f"/APP/event/{uuid_of(seen[-1])}/")
        if len(seen) == 1:
            post(client, event_xml(uuid_of(9), date="1990"))
        feed = client.get(links(feed)["next"])
        seen += numbers(feed)
    assert seen == [4, 2, 1, 3, 5]


def test_a_cursor_is_ignored_on_another_page(client, history):
    second = links(client.get("/APP/event/?count=1"))["next"]
    assert numbers(client.get(second.replace("page=2", "page=4"))) == [3]


def test_the_form_offers_the_hosts_choices_or_else_the_stored_values(history, settings):
    assert '<option value="&quot;Ingestion&quot;">Ingestion' in str(EventSearchForm()["event_type"])
    settings.EVENT_TYPE_CHOICES = [("", "None"), ("urn:ours", "Ours")]
    drawn = str(EventSearchForm()["event_type"])
    assert ('<option value="urn:ours">Ours' in drawn, "Ingestion" in drawn) == (True, False)


def test_a_list_of_1000_rows_costs_hardly_more_queries_than_one_of_10(client):
    LinkObject.objects.create(object_identifier="map")
    events = Event.objects.bulk_create(
        Event(event_identifier=uuid_of(n), event_date_time=timezone.now()) for n in range(1000)
    )
    EventObjectLink.objects.bulk_create(
        EventObjectLink(event_id=event.event_identifier, linkobject_id="map") for event in events
    )
    for path in ("/APP/event/", "/event/search.json", "/event/", "/event/search/"):
        counts = []
        for count in (10, 10, 1000):
            with CaptureQueriesContext(connection) as queries:
                response = client.get(path, {"count": count})
            assert response.content.count(b"00000000000000000000") >= count
            counts.append(len(queries))
        # A look-up takes 900 keys at a time.
        assert counts[1] <= counts[2] <= counts[1] + 2 <= 16, path
