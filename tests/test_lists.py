"""What every list has from its one declaration, and the manual's recipes for adding to them."""

import csv
import io
import json
import runpy
from urllib.parse import parse_qs, urlsplit

import pytest
from django import forms
from django.core.management import call_command
from django.db.models import Q
from django.urls import reverse

from premis_event_service.models.indexes import KnownAgent
from premis_event_service.reports.columns import COUNT, TEXT, Column
from premis_event_service.reports.filters import Filter
from premis_event_service.reports.listing import Listing
from premis_event_service.views import lists
from premis_event_service.views.objects import histories
from premis_event_service.views.reports.list_views import ListViews
from tests.support.documents import NS, post
from tests.support.manual import code_blocks
from tests.support.objects import described
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

ROUTES = {
    "object/search": ("objects", "id"),
    "event/fixity": ("objects", "object"),
    "event/failures": ("failures", "objects"),
}
each_list = pytest.mark.parametrize("route", ROUTES)
NAMES = {it.__name__: it for it in (Q, Filter, Column, Listing, ListViews, KnownAgent)}
NAMES |= {"forms": forms, "TEXT": TEXT, "COUNT": COUNT}


@pytest.fixture(autouse=True)
def five(client):
    """Five objects, which stand in the same order in every list."""
    for number, name in enumerate("abcde"):
        add(
            client,
            number,
            type="virus check",
            date=f"202{5 - number}",
            outcomes=["fail"],
            objects=[name],
        )
    for number, (name, outcome) in enumerate([("a", "?"), ("b", "pass"), ("c", "pass")], 10):
        add(client, number, date=f"20{number}", outcomes=[outcome], objects=[name])


def names(route, answer):
    key, column = ROUTES[route]
    return "".join("".join(row[column]) for row in answer[key])


def csv_rows(client, path):
    return list(csv.DictReader(io.StringIO(client.get(path).getvalue().decode("utf-8-sig"))))


def page_path(route):
    return "/object/" if route == "object/search" else f"/{route}/"


def in_openapi(client, route):
    """The names of a list's parameters and of its columns, as OpenAPI has them."""
    api = client.get("/APP/openapi.json").json()
    operation = api["paths"][f"/{route}.json"]["get"]
    name = operation["responses"]["200"]["content"]["application/json"]["schema"]["$ref"]
    keys = api["components"]["schemas"][name.rpartition("/")[2]]["properties"]
    (rows,) = [it for it in keys.values() if it["type"] == "array"]
    return [it["name"] for it in operation["parameters"]], rows["items"]["required"]


@each_list
@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("count=1&page=2", "b"),
        ("count=2&page=2", "cd"),
        ("count=2&page=3", "e"),
        ("start=3&count=2", "cd"),
    ],
)
def test_a_numbered_page_is_that_page_in_every_format(client, route, query, wanted):
    answer = client.get(f"/{route}.json?{query}").json()
    assert names(route, answer) == wanted
    assert names(route, {ROUTES[route][0]: csv_rows(client, f"/{route}.csv?{query}")}) == wanted
    assert "".join(Page(client, f"{page_path(route)}?{query}").of_class("objects")) == wanted
    while answer["next"]:
        answer = client.get(answer["next"]).json()
        wanted += names(route, answer)
    assert "abcde".endswith(wanted)


@each_list
def test_a_page_past_the_end_is_refused(client, route):
    refusal = client.get(f"/{route}.json?count=2&page=4")
    assert (refusal.status_code, b"The last is 3" in refusal.content) == (400, True)
    Page(client, f"{page_path(route)}?count=2&page=4", 404)
    assert names(route, client.get(f"/{route}.json?start=9").json()) == ""


@pytest.mark.parametrize(
    ("route", "parameter", "parts"),
    [("object/search", "after", 1), ("event/fixity", "cursor", 5), ("event/failures", "cursor", 3)],
)
def test_next_links_keep_the_form_that_was_released(client, route, parameter, parts):
    link = client.get(f"/{route}.json?count=2").json()["next"]
    query = parse_qs(urlsplit(link).query)
    assert (query.keys(), len(query[parameter][0].split("_"))) == ({"count", parameter}, parts)
    assert names(route, client.get(link).json()) == "cd"


@pytest.mark.parametrize("route", ["object/search", "event/fixity"])
def test_one_more_filter_and_column_are_everywhere(client, monkeypatch, route):
    (listing,) = [it.listing for it in lists.LISTS if it.path == route]
    row = eval(code_blocks("architecture", "python", "Recipe: add a filter to a list")[0], NAMES)
    monkeypatch.setattr(listing, "filters", (*listing.filters, *row))
    monkeypatch.setattr(
        listing, "columns", (*listing.columns, Column("shelf", TEXT, lambda _: "B4"))
    )

    answer = client.get(f"/{route}.json?min_events=2&count=2").json()
    assert (answer.get("total") or sum(answer["counts"].values())) == 3
    assert names(route, answer) + names(route, client.get(answer["next"]).json()) == "abc"
    assert answer["objects"][0]["shelf"] == "B4"
    page = Page(client, f"{page_path(route)}?min_events=2")
    assert page.tree.xpath("//input[@name='min_events']/@value") == ["2"]
    assert ("3 objects" in page.text, page.of_class("objects")) == (True, ["a", "b", "c"])
    assert [it["shelf"] for it in csv_rows(client, page.href("CSV"))] == ["B4"] * 3
    assert "_min-events-2.csv" in client.get(page.href("CSV"))["Content-Disposition"]
    parameters, columns = in_openapi(client, route)
    assert ("min_events" in parameters, columns[-1]) == (True, "shelf")
    if route == "event/fixity":
        printed = io.StringIO()
        call_command(
            "premis_fixity", "--min-events=2", "--json", "--fail-on=failed", stdout=printed
        )
        assert names(route, json.loads(printed.getvalue())) == "abc"


def test_one_more_list_has_its_page_json_csv_and_description(client, monkeypatch, settings):
    made = dict(NAMES)
    exec(code_blocks("architecture", "python", "Recipe: add a list")[0], made)
    monkeypatch.setattr(lists, "LISTS", (*lists.LISTS, made["AgentNameViews"]()))
    urls = runpy.run_path(
        lists.__file__.replace("views/lists", "urls"), run_name="premis_event_service.again"
    )
    settings.ROOT_URLCONF = type("Urls", (), {"urlpatterns": urls["urlpatterns"]})
    add(client, 20, agents=["x-ray", "x-men"])
    add(client, 21, agents=["yak"])

    first = client.get(reverse("agent-names-json") + "?start_of_name=x-&count=1").json()
    found = first["names"] + client.get(first["next"]).json()["names"]
    assert (first["total"], {it["name"] for it in found}) == (2, {"x-ray", "x-men"})
    page = Page(client, reverse("agent-names") + "?start_of_name=y")
    assert (page.texts("//th"), page.texts("//td")) == (["Name"], ["yak"])
    assert csv_rows(client, page.href("CSV")) == [{"name": "yak"}]
    assert in_openapi(client, "agent/names") == (
        ["start_of_name", "count", "page", "start", "cursor"],
        ["name"],
    )


def test_no_list_is_left_unserved():
    declared = {it for it in Listing.__subclasses__() if it.__module__.startswith("premis_event")}
    assert declared == {views.listing for views in lists.LISTS}


@pytest.mark.parametrize(
    ("path", "problem"),
    [
        ("/event/fixity/?max_age_days=-1", "Days until overdue: Ensure"),
        ("/event/fixity/?min_copies=x", "Fewer OK copies than: Enter"),
        ("/event/failures/?start_date=2021&end_date=2020", "From: 2021 is later"),
        ("/object/?lacking=x", "Never had: "),
        ("/event/report/?end_date=soon", "To: "),
        ("/event/fixity/?count=0", "count: "),
    ],
)
def test_a_page_names_an_error_by_the_label_of_its_field(client, path, problem):
    (shown,) = Page(client, path, 400).of_class("problems", "//li")
    assert shown.startswith(problem)


def test_a_download_is_named_after_all_its_filters(client):
    query = 'status=never&max_age_days=9&min_copies=2&within=ark:/1/Bö"x'
    disposition = client.get(f"/event/fixity.csv?{query}")["Content-Disposition"]
    assert disposition.endswith('"fixity_never_9-days_min-copies-2_within-ark-1-bo-x.csv"')


def test_failures_of_a_sites_own_types_can_be_picked_from_the_menus(client):
    add(client, 20, type="tape recall", outcomes=["fail"], objects=["f"])
    add(client, 21, type="shelf audit", outcomes=["fail"], objects=["g"])
    add(client, 22, type="dusting", outcomes=["pass"], objects=["g"])
    page = Page(client, "/event/failures/")
    assert page.texts("//select[@name='kind']/option") == ["Any", "Virus check", "No known kind"]
    types = page.tree.xpath("//select[@name='type']/option/@value")
    assert types == ["", '"shelf audit"', '"tape recall"', '"virus check"']
    for query, wanted in [("kind=none", "gf"), (f"type={types[2]}", "f")]:
        answer = client.get(f"/event/failures.json?{query}").json()
        assert names("event/failures", answer) == wanted


def test_the_objects_page_says_which_filter_emptied_it(client):
    page = Page(client, "/object/?q=a&object_format=tiff")
    assert page.of_class("alone", "/li") == [
        "Format tiff matches no object. Search without Format",
        "Name, identifier or digest a alone matches 1 object. "
        "Search without Name, identifier or digest",
    ]
    assert page.follow("Search without Format").of_class("objects") == ["a"]
    assert "no object matches them all" in Page(client, "/object/?q=a&status=never").text


@pytest.mark.parametrize(("most_files", "events"), [(3, 6), (2, 1)])
def test_a_packages_count_of_events_is_that_of_its_page(client, monkeypatch, most_files, events):
    monkeypatch.setattr(histories, "MOST_FILES_IN_HISTORY", most_files)
    parts = [
        described(it, within=outer)
        for it, outer in (("a", "box"), ("b", "folder"), ("folder", "box"))
    ]
    post(
        client, f'<premis xmlns="{NS["p2"]}">{"".join(parts)}</premis>'.encode(), "/APP/batch/", 200
    )
    add(client, 20, objects=["box", "a", "b"])
    add(client, 21, objects=["folder"])
    assert Page(client, "/object/?q=box").texts("//td[@data-label='Events']") == [str(events)]
    assert f": {events} event" in Page(client, "/object/?id=box").text
