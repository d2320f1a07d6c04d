"""Holdings: what each figure counts, that the rows add up, and that each equals its list."""

import csv
import io
import json

import pytest
from django.core.cache import cache
from django.core.management import CommandError, call_command
from prometheus_client.parser import text_string_to_metric_families

from premis_event_service.reports.holdings import GROUPINGS, listing
from tests.support.documents import NS, event_xml, post, uuid_of
from tests.support.objects import ago, described, extension, found, on_copy, package
from tests.support.pages import MARKUP, Page, add, words

pytestmark = pytest.mark.django_db

SUMS = ("packages", "files", "bytes", "unsized")


def file(identifier, within, size=None, format=""):
    facts = "" if size is None else f"<size>{size}</size>"
    if format:
        name = f"<formatName>{format}</formatName>"
        facts += f"<format><formatDesignation>{name}</formatDesignation></format>"
    return described(identifier, within=within, facts=facts)


def check(name, copy, days, files=None, size=None, outcome="success"):
    """The facts of a check of a bag, as ``check-files`` logs it."""
    counts = "" if files is None else f' files="{files}" bytes="{size}"'
    package = extension("package", "-").replace('">-<', f'" place="/{len(copy)}/{name}"{counts}><')
    return {
        "date": ago(days),
        "outcomes": [outcome],
        "objects": [name],
        "more": on_copy(copy) + package,
    }


def other(type, name, date):
    return {"type": type, "date": date, "objects": [name]}


def send(client, objects, events):
    parts = [*objects, *(event_xml(uuid_of(n), **it).decode() for n, it in enumerate(events, 1))]
    post(
        client, f'<premis xmlns="{NS["p2"]}">{"".join(parts)}</premis>'.encode(), "/APP/batch/", 200
    )


@pytest.fixture
def archive(client, settings):
    settings.TIME_ZONE = "America/Chicago"
    objects = [
        described("maps", name=MARKUP),
        described("series", within="maps"),
        # An AIP with an inner folder. Its check counts two more files than are described.
        described("aip", within="series"),
        described("folder", within="aip"),
        file("a.tif", "aip", 100, "TIFF"),
        file("b.png", "folder", 20, "PNG"),
        file("c.tif", "folder", 300, "TIFF"),
        # A package that was never checked.
        described("box", within="maps"),
        file("d.png", "box", 7, "PNG"),
        file("e", "box"),
        file("gone.png", "box", 5000, "PNG"),
        file("loose.tif", "", 1, "TIFF"),
    ]
    events = [
        other("ingestion", "b.png", "2019-01-01T05:00:00Z"),
        other("ingestion", "bag", "2020"),
        other("ingestion", "d.png", "2020"),
        other("ingestion", "broken", "2020"),
        other("deletion", "gone.png", "2021"),
        check("aip", "onsite", 9, 9, 9),
        check("aip", "onsite", 3, 5, 1000),
        check("aip", "offsite", 400, 5, 1000),
        check("bag", "Onsite", 2, 3, 60),
        check("bag", "offsite", 1, 99, 99, "failure"),
        check("broken", "offsite", 1, 4, 40, "failure"),
        check("withdrawn", "onsite", 9, 8, 80),
        other("deletion", "withdrawn", ago(2)),
    ]
    send(client, objects, events)


def holdings(client, query=""):
    answer = client.get(f"/object/holdings.json?{query}")
    assert answer.status_code == 200, answer.content
    return answer.json()


def sums(client, query):
    rows = holdings(client, query)["rows"]
    return [(row["name"], *(row[name] for name in SUMS)) for row in rows]


def test_nothing_counts_twice_and_what_is_retired_is_left_out(client, archive):
    assert holdings(client)["total"] == {"packages": 4, "files": 11, "bytes": 1068, "unsized": 2}
    assert sums(client, "") == [(MARKUP, 2, 7, 1007, 1), (None, 2, 4, 61, 1)]
    assert sums(client, "by=year") == [
        ("2018", 1, 5, 1000, 0),
        ("2020", 3, 5, 67, 2),
        (None, 0, 1, 1, 0),
    ]
    assert sums(client, "by=format") == [
        ("TIFF", 1, 3, 401, 0),
        ("PNG", 1, 2, 27, 0),
        (None, 2, 6, 640, 2),
    ]
    assert sums(client, "within=maps") == [("series", 1, 5, 1000, 0), (MARKUP, 1, 2, 7, 1)]
    assert sums(client, "within=bag") == [(None, 1, 3, 60, 0)]
    assert sums(client, "within=folder") == [(None, 1, 2, 320, 0)]


def test_each_copy_is_judged_by_itself(client, archive):
    rows = {(it["name"] or "").lower(): it for it in holdings(client, "by=copy")["rows"]}
    assert {name: (it["files"], it["statuses"]) for name, it in rows.items()} == {
        "onsite": (8, {"ok": 2}),
        "offsite": (8, {"failed": 2, "overdue": 1}),
        "": (3, {"never": 1}),
    }
    assert [rows[it]["oldest_check"][:10] for it in ("onsite", "offsite")] == [
        ago(3)[:10],
        ago(400)[:10],
    ]
    patient = holdings(client, "by=copy&max_age_days=500")["rows"]
    assert {"failed": 2, "ok": 1} in [row["statuses"] for row in patient]


@pytest.mark.parametrize("within", ["", "maps", "aip"])
def test_the_rows_add_up(client, archive, within):
    total = holdings(client, f"by=copy&within={within}")["total"]
    for by in ("collection", "format", "year"):
        answer = holdings(client, f"by={by}&within={within}")
        assert (
            {it: sum(row[it] for row in answer["rows"]) for it in SUMS} == total == answer["total"]
        )
        assert all(sum(row["statuses"].values()) == row["packages"] for row in answer["rows"])


@pytest.mark.parametrize("query", [*(f"by={by}" for by in GROUPINGS), "by=copy&within=maps"])
def test_every_figure_equals_the_list_that_it_links_to(client, archive, query):
    links = Page(client, f"/object/holdings/?{query}").tree.xpath("//a[@class='pes-count']")
    assert len(links) > 4
    for link in links:
        parameters = link.get("href").partition("?")[2]
        rows = found(client, parameters)
        if "holding=files" in parameters:
            assert f"holdings: {words(link)} file" in Page(client, link.get("href")).text
        if "holding=files" not in parameters:
            assert len(rows) == int(words(link)), parameters
        elif parameters.count("holding_in=format:&"):
            assert sorted(rows) == ["aip", "bag", "e"]
        else:
            assert sum(row["checked_files"] or 1 for row in rows.values()) == int(words(link))


@pytest.mark.parametrize(
    ("files", "size", "rows"),
    [
        (2, 30, [("TIFF", 1, 2, 30, 0)]),
        (2, 29, [("TIFF", 1, 2, 0, 0), (None, 0, 0, 29, 0)]),
        (1, 30, [(None, 1, 1, 30, 0)]),
    ],
)
def test_descriptions_that_exceed_a_check_are_not_believed(client, files, size, rows):
    objects = [file("a", "bag", 10, "TIFF"), file("b", "bag", 20, "TIFF")]
    send(client, objects, [check("bag", "tape", 1, files, size)])
    assert sums(client, "by=format") == rows


def test_absurd_sizes_and_dates_break_nothing(client):
    objects = [file(f"f{n}", "", 2**56 - 1) for n in range(130)]
    send(client, objects, [other("creation", "f0", "0001"), other("creation", "f1", "9999-12-31")])
    assert holdings(client)["total"] == {"packages": 0, "files": 130, "bytes": 0, "unsized": 130}
    assert [row[:3] for row in sums(client, "by=year")] == [
        ("1", 0, 1),
        ("9999", 0, 1),
        (None, 0, 128),
    ]


def test_a_list_states_no_figure_for_a_row_that_the_holdings_lack(client, archive):
    assert "From the holdings: Files," in Page(client, "/object/?holding_in=copy:NONE").text


def test_an_empty_store_holds_nothing(client):
    for by in GROUPINGS:
        assert holdings(client, f"by={by}")["rows"] == []
    assert "Nothing is held yet" in Page(client, "/object/holdings/").text


@pytest.mark.parametrize(
    "path",
    [
        "holdings.json?by=colour",
        "holdings.csv?within=nowhere",
        "search.json?holding=all",
        "search.json?holding_in=colour:red",
    ],
)
def test_a_bad_parameter_is_named(client, path):
    answer = client.get(f"/object/{path}")
    assert answer.status_code == 400
    assert answer.content.decode().startswith(path.partition("?")[2].partition("=")[0] + ": ")


def test_the_page_the_csv_and_the_command_say_the_same(client, archive):
    def printed(*arguments):
        call_command("premis_holdings", *arguments, stdout=(out := io.StringIO()))
        return out.getvalue()

    page = Page(client, "/object/holdings/").follow("Format")
    assert page.of_class("held", "/li") == [
        "4 packages",
        "11 files",
        "1.0 KB of known size",
        "2 of unknown size",
    ]
    rows = csv.DictReader(io.StringIO(client.get(page.href("CSV")).getvalue().decode("utf-8-sig")))
    assert [(it["name"], it["bytes"]) for it in rows] == [
        ("TIFF", "401"),
        ("PNG", "27"),
        ("", "640"),
    ]
    assert json.loads(printed("--by=copy", "--json")) == holdings(client, "by=copy")
    assert printed("--by=copy").startswith("4 packages, 11 files, 1.0 KB. The size of 2 objects")
    assert "offsite: 2 failed, 1 overdue" in printed("--by=copy")
    assert Page(client, "/object/holdings/").tree.xpath("//script | //img") == []
    with pytest.raises(CommandError, match="--within: No object") as refusal:
        printed("--within=nowhere")
    assert refusal.value.returncode == 2


def test_the_front_page_and_the_metrics_have_each_copy(client, archive):
    page = Page(client, "/event/overview/")
    assert page.of_class("held", "/li")[:2] == ["4 packages", "11 files"]
    assert any(it.startswith("offsite 3 8 1.0 KB") for it in page.of_class("holdings", "/tbody/tr"))
    add(client, 99, **check("odd", 'a "b"\\', 1, 1, 5))
    families = text_string_to_metric_families(client.get("/APP/metrics/").content.decode())
    samples = [it for family in families for it in family.samples if "copy" in it.labels]
    values = {(it.name, it.labels["copy"], it.labels["status"]): it.value for it in samples}
    assert values["premis_packages", "offsite", "failed"] == 2
    assert values["premis_packages", "offsite", "ok"] == 0
    assert values["premis_bytes", "offsite", "overdue"] == 1000
    assert values["premis_bytes", 'a "b"\\', "ok"] == 5


def test_a_large_stores_front_page_says_when_its_holdings_were_summed(client, archive, monkeypatch):
    monkeypatch.setattr(listing, "MOST_OBJECTS_UNCACHED", 3)
    cache.clear()
    assert "Holdings as of" in Page(client, "/event/overview/").text
    add(client, 99, objects=["new"])
    assert Page(client, "/event/overview/").of_class("held", "/li")[1] == "11 files"
    assert holdings(client)["total"]["files"] == 12
    cache.clear()


def test_a_large_stores_metrics_show_each_new_failure_at_once(client, monkeypatch):
    monkeypatch.setattr(listing, "MOST_OBJECTS_UNCACHED", 0)
    cache.clear()
    checks = [("disk", "success"), ("tape", "success"), ("disk", "failure"), ("tape", "failure")]
    for number, (copy, outcome) in enumerate(checks):
        facts = {"date": ago(9 - number), "outcomes": [outcome], "more": on_copy(copy) + package()}
        add(client, number + 1, type="fixity check", objects=["bag"], **facts)
        line = f'premis_packages{{copy="{copy}",status="failed"}} 1'
        assert outcome == "success" or line in client.get("/APP/metrics/").content.decode()
        client.get("/event/overview/")
    cache.clear()


def test_the_periods_report_opens_with_the_holdings_and_each_copy(client, archive):
    query = f"start_date={ago(100)[:10]}"
    answer = client.get(f"/event/report.json?{query}").json()
    assert answer["holdings"] == holdings(client)["total"]
    lines = {(it["name"] or "").lower(): (it["packages"], it["passed"]) for it in answer["copies"]}
    assert lines == {"onsite": (2, 2), "offsite": (3, 0), "": (1, 0)}
    page = Page(client, f"/event/report/?{query}")
    assert page.texts("//h2")[0] == "Holdings"
    for link in page.tree.xpath("//td[@data-label='Passed a check']/a"):
        assert len(found(client, link.get("href").partition("?")[2])) == int(words(link))
