"""The report's figures: what each counts, and that it equals the list that it links to."""

import json
import re
from urllib.parse import quote

import pytest
from lxml import html

from premis_event_service.audit import checkpoints
from premis_event_service.views.reports import period as views
from premis_event_service.views.reports.period_context import percentage
from tests.support.documents import NS, event_xml, post, uuid_of
from tests.support.objects import described, found, on_copy
from tests.support.pages import MARKUP, Page, add, words

YEAR = "start_date=2020&end_date=2020"
JUNE, BEFORE, AFTER = "2020-06-01T12:00:00Z", "2019-06-01T12:00:00Z", "2021-06-01T12:00:00Z"
CHECK, BOX = "fixity check", "box & 1+1"
#: Each event's type, date, outcome and objects. In Chicago, 2020 starts and ends at 06:00 UTC.
EVENTS = [
    (CHECK, "2020-01-01T05:59:59Z", "success", ["too-early"]),
    (CHECK, "2020-01-01T06:00:00Z", "success", ["first"]),
    (CHECK, "2021-01-01T05:59:59Z", "success", ["last"]),
    (CHECK, "2021-01-01T06:00:00Z", "success", ["too-late"]),
    (CHECK, JUNE, "pass", ["alias"]),
    (CHECK, JUNE, "success", ["bag"]),
    (CHECK, JUNE, "success", ["relapsed", "first"]),
    (CHECK, "2020-07", "failure", ["relapsed"]),
    (CHECK, JUNE, "failure", ["mended"]),
    (CHECK, AFTER, "success", ["mended"]),
    (CHECK, JUNE, "warning", ["unclear"]),
    (CHECK, JUNE, "success", ["disputed"]),
    (CHECK, JUNE, "success", [("first", "source"), ("log", "outcome")]),
    (CHECK, "OPEN", "success", ["undated"]),
    (CHECK, "OPEN", "failure", ["relapsed"]),
    (CHECK, "2999", "success", ["future"]),
    ("ingestion", "2999", "success", ["future"]),
    ("ingestion", AFTER, "success", ["newcomer"]),
    ("ingestion", AFTER, "success", ["too-early"]),
    ("deletion", BEFORE, "success", ["gone"]),
    ("deletion", BEFORE, "success", ["old-bag"]),
    ("deletion", JUNE, "success", ["going"]),
    ("virus check", JUNE, "failure", ["named"]),
    ("dusting", JUNE, "failure", []),
    ("polishing", JUNE, "shiny", ["named"]),
]
OBJECTS = [
    described("named", "alias", name="a.tif", within=BOX),
    described(BOX, name=MARKUP),
    described("bag", within=BOX),
    described("folder", within="bag"),
    described("in-bag", within="folder"),
    described("relapsed", within="bag"),
    described("unclear", within="bag"),
    described("in-old-bag", within="old-bag"),
    described("disputed", md5="a"),
]


def send(client, *parts):
    document = f'<premis xmlns="{NS["p2"]}">{"".join(parts)}</premis>'
    post(client, document.encode(), "/APP/batch/", 200)


@pytest.fixture
def varied(client, db, settings):
    settings.TIME_ZONE = "America/Chicago"
    events = [
        event_xml(uuid_of(n), type=type, date=date, outcomes=[outcome], objects=objects).decode()
        for n, (type, date, outcome, objects) in enumerate(EVENTS, 1)
    ]
    send(client, *OBJECTS, *events)
    send(client, described("disputed", md5="b"))
    resolution = {"type": "review", "date_time": AFTER, "resolves": [uuid_of(23)]}
    post(client, json.dumps(resolution | {"detail": "False alarm"}))


def report(client, query=""):
    answer = client.get(f"/event/report.json?{query}")
    assert answer.status_code == 200, answer.content
    return answer.json()


def figures(numbers, links):
    """Yield each link of the JSON, with its figure."""
    for key, link in (links or {}).items():
        yield from [(link, numbers[key])] if isinstance(link, str) else figures(numbers[key], link)


def rows_at(client, url):
    answer = client.get(url).json()
    return len(
        answer["feed"]["entry"]
        if "feed" in answer
        else answer.get("objects") or answer.get("failures") or []
    )


@pytest.mark.parametrize(
    "query",
    ["", YEAR, f"end_date=2020-06&within={quote(BOX)}", "start_date=2020-06-01T07:00-05:00"],
)
def test_every_figure_of_the_json_is_the_length_of_its_list(client, varied, query):
    answer = report(client, query)
    expected = dict(figures(answer, answer["links"]))
    assert len(expected) > 25
    assert {url: rows_at(client, url) for url in expected} == expected
    assert (
        len(answer["failures"]) == answer["failure_counts"]["total"] == answer["events"]["failure"]
    )


def test_every_figure_of_the_page_is_the_total_of_the_page_that_it_links_to(client, varied):
    def total_at(path):
        heading = "".join(Page(client, path).of_class("bar", "/h2"))
        return int(heading.split()[0]) if heading else 0

    query = f"{YEAR}&within={quote(BOX)}"
    links = Page(client, f"/event/report/?{query}").tree.xpath("//a[@class='pes-count']")
    shown = {link.get("href"): int(words(link)) for link in links}
    assert {path: total_at(path) for path in shown} == shown
    answer = report(client, query)
    assert set(shown.values()) | {0} == {n for _, n in figures(answer, answer["links"])}


def test_events_are_counted_by_kind_and_result_in_the_sites_zone(client, varied):
    answer = report(client, YEAR)
    assert (answer["start"], answer["end"]) == (
        "2020-01-01T00:00:00-06:00",
        "2020-12-31T23:59:59.999999-06:00",
    )
    kinds = {kind: {k: n for k, n in it.items() if n} for kind, it in answer["kinds"].items()}
    assert list(kinds.items()) == [
        ("fix", {"success": 7, "warning": 1, "failure": 2, "total": 10}),
        ("del", {"success": 1, "total": 1}),
        ("vir", {"failure": 1, "total": 1}),
        ("none", {"unknown": 1, "failure": 1, "total": 2}),
    ]
    assert (answer["events"]["total"], answer["undated"]) == (14, {"total": 2, "failure": 1})
    assert answer["checkpoint"] == checkpoints.current().to_json()
    assert report(client)["undated"] is None
    assert rows_at(client, "/event/search.json?dated=yes") == len(EVENTS) - 1


def test_only_an_objects_own_sure_pass_counts_and_doubt_leaves_none_out(client, varied):
    def group(name, period=YEAR):
        return " ".join(found(client, f"in_period={name}&{period}"))

    assert group("passed") == "bag first last named"
    assert group("passed_and_failed") == "bag"
    assert group("covered") == "in-bag"
    assert group("not_passed") == "disputed future going log mended too-early too-late undated"
    assert group("left_out") == (
        f"{BOX} folder gone in-bag in-old-bag newcomer old-bag relapsed unclear"
    )
    assert group("") == group("held")
    assert group("passed", "start_date=2022") == ""
    assert report(client, YEAR)["share"] == 4 / 12
    assert "33.3% 4 of 12 objects passed" in Page(client, f"/event/report/?{YEAR}").text


@pytest.mark.django_db
def test_only_a_dated_ingestion_shows_that_an_object_came_later(client):
    add(client, 1, type="ingestion", date=AFTER, objects=["newcomer"])
    add(client, 2, date=AFTER, objects=["checked"])
    assert list(found(client, f"in_period=left_out&{YEAR}")) == ["newcomer"]
    add(client, 3, type="ingestion", date="OPEN", objects=["undated"])
    assert list(found(client, f"in_period=left_out&{YEAR}")) == ["newcomer"]


@pytest.mark.django_db
def test_one_sound_package_is_all_that_there_is_to_pass(client):
    send(
        client,
        described("aip", name="Harbour Letters"),
        *(described(it, within="aip") for it in "abc"),
    )
    add(client, 1, date=JUNE, objects=["aip"])
    for query in ("", "&within=aip", "&within=harbour+letters"):
        answer = report(client, YEAR + query)
        assert (answer["share"], answer["objects"]["held"], answer["objects"]["covered"]) == (
            1,
            1,
            3,
        )
    page = Page(client, "/object/?id=aip").follow("Report on this package")
    assert "100% 1 of 1 package passed a check on every copy." in page.text
    send(client, described("other", name="Harbour letters"), described("d", within="other"))
    refusal = client.get("/event/report.json?within=Harbour+Letters")
    assert (refusal.status_code, b"other" in refusal.content) == (400, True)


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("others", "passed"),
    [
        ([("offsite", CHECK, BEFORE, "success")], 0),
        ([("offsite", CHECK, JUNE, "warning")], 0),
        ([("offsite", CHECK, JUNE, "success")], 1),
        ([("offsite", CHECK, AFTER, "success")], 1),
        ([("ONSITE", CHECK, BEFORE, "success")], 1),
        ([("offsite", CHECK, BEFORE, "success"), ("offsite", "deletion", JUNE, "success")], 1),
        ([("offsite", CHECK, BEFORE, "success"), ("offsite", "deletion", AFTER, "success")], 0),
        ([("", CHECK, BEFORE, "success")], 1),
        ([("", CHECK, BEFORE, "failure")], 0),
    ],
)
def test_an_object_passes_only_on_each_copy_that_it_had_then(client, others, passed):
    for n, (copy, type, date, outcome) in enumerate([("onsite", CHECK, JUNE, "success"), *others]):
        add(
            client, n, type=type, date=date, outcomes=[outcome], objects=["bag"], more=on_copy(copy)
        )
    answer = report(client, f"{YEAR}&within=bag")
    assert (answer["share"], answer["objects"]["not_passed"]) == (passed, 1 - passed)


def test_the_page_offers_the_file_with_its_checkpoint_last(client, varied):
    download = client.get(Page(client, f"/event/report/?{YEAR}").href("Download as HTML"))
    assert download["Content-Disposition"] == 'attachment; filename="report_from-2020_to-2020.html"'
    file = html.fromstring(download.getvalue().decode())
    assert len(file.xpath("//table[contains(@class, 'pes-failures')]/tbody/tr")) == 4
    assert words(file).endswith(checkpoints.current().to_json()["root"])
    assert all(it.startswith("http://testserver/") for it in file.xpath("//a/@href"))
    assert client.get("/event/report.html?within=nowhere").status_code == 400


def test_a_package_that_also_failed_covers_nothing(client, varied):
    add(client, 99, date=JUNE, outcomes=["failure"], objects=["bag"])
    assert report(client, YEAR)["objects"]["covered"] == 0


def test_each_failure_says_how_and_when_it_was_closed(client, varied):
    closed = {
        int(it["event"], 16): (it["state"], it["closed_at"], it["closed_how"])
        for it in report(client, YEAR)["failures"]
    }
    when = "2021-06-01T12:00:00+00:00"
    assert closed == {
        8: ("open", None, None),
        9: ("cleared", when, "A later success"),
        23: ("resolved", when, "Resolved: False alarm"),
        24: ("open", None, None),
    }
    page = Page(client, f"/event/report/?{YEAR}&within={quote(BOX)}")
    assert re.search("Resolved 2021-06-01 07:00:00 CDT.*False alarm", page.text)
    assert MARKUP in page.text
    assert page.tree.xpath("//script | //img") == []


def test_a_report_that_stops_short_says_so_and_links_to_the_rest(client, varied, monkeypatch):
    every = [it["event"] for it in report(client, YEAR)["failures"]]
    monkeypatch.setattr(views, "MOST_FAILURES", 3)
    monkeypatch.setattr(views, "MOST_FAILURES_ON_PAGE", 3)
    answer = report(client, YEAR)
    rest = client.get(answer["next"]).json()["failures"]
    assert [it["event"] for it in answer["failures"] + rest] == every
    page = Page(client, f"/event/report/?{YEAR}")
    assert "only the newest 3" in page.text
    assert len(page.follow("See the other 1").of_class("closure")) == 1


def test_figures_follow_new_spellings_as_their_lists_do(client, varied, settings):
    settings.PREMIS_KIND_SPELLINGS = {"dusting": "fix"}
    answer = report(client, YEAR)
    assert answer["out_of_date"]
    assert answer["kinds"]["none"]["total"] == 1
    assert rows_at(client, answer["links"]["kinds"]["none"]["total"]) == 1


@pytest.mark.django_db
@pytest.mark.only_on("sqlite")
def test_an_empty_store_has_no_share(client):
    assert report(client, YEAR)["share"] is None
    page = Page(client, "/event/report/")
    assert "knows of nothing that was held" in page.text
    assert "%" not in page.text


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("query", "problem"),
    [
        ("within=nowhere", "within: No object has the identifier"),
        ("within=a%00b", "within: "),
        ("end_date=soon", "end_date: "),
        ("start_date=2021&end_date=2020", "start_date: 2021 is later than the end, 2020."),
    ],
)
def test_a_slip_is_an_error_and_no_report(client, query, problem):
    answer = client.get(f"/event/report.json?{query}")
    assert (answer.status_code, problem in answer.content.decode()) == (400, True)
    page = Page(client, f"/event/report/?{query}", 400)
    assert (problem.partition(":")[2] in page.text, page.of_class("report")) == (True, [])


@pytest.mark.django_db
@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize(
    "path",
    [
        "/object/search.json?in_period=fine",
        "/object/search.json?start_date=2021&end_date=2020",
        "/object/search.json?lacking=none",
        "/event/search.json?dated=perhaps",
    ],
)
def test_the_lists_name_a_bad_value_of_the_reports_filters(client, path):
    answer = client.get(path)
    assert answer.status_code == 400
    assert answer.content.decode().startswith(re.search(r"\?(\w+)", path)[1])


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (0, "0%"),
        (1e-5, "Under 0.1%"),
        (0.5, "50%"),
        (2 / 3, "66.7%"),
        (0.99999, "99.9%"),
        (1, "100%"),
    ],
)
def test_a_share_is_never_rounded_to_all_or_none(share, shown):
    assert percentage(share) == shown
