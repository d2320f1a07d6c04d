"""Every format through the command and APP/batch/, into a store."""

import gzip
import io
import itertools
import shutil
from collections import Counter

import pytest
from django.core.management import call_command
from django.db import transaction

from premis_event_service import ledger, presentation
from premis_event_service.audit.reindexing import reindex
from premis_event_service.audit.verifying import verify
from premis_event_service.importing import Importer
from premis_event_service.search import Search
from premis_event_service.sources import open_source
from tests.support.bulk import (
    amd,
    counts,
    event,
    exported,
    mets,
    post_batch,
    premis_root,
    run_json,
    section,
)
from tests.support.objects import described, found
from tests.support.sources import workbook

pytestmark = pytest.mark.django_db

DATE = ["--set", "date_time=2025-03-01"]
FILE = "8a149e71-d51b-55b5-8a67-44d512222b1f"


def stored():
    return [presentation.event_json(it) for it in Search(order="ordinal").walk()]


def imported_twice(*arguments):
    """The results of a file's events. A dry run must foresee them, and a repeat add nothing."""
    rehearsed, first = run_json("import", *arguments, "--dry-run"), run_json("import", *arguments)
    size = ledger.head()
    assert rehearsed == first | {"import": None}
    assert counts(run_json("import", *arguments)) == (0, first["created"])
    assert ledger.head() == size
    return Counter(it["result"] for it in stored())


@pytest.mark.parametrize(
    ("name", "options", "results"),
    [
        ("droid.csv", DATE, {"success": 1951, "warning": 239}),
        ("jhove.xml", [], {"success": 1}),
        ("clamscan.log", [], {"success": 146}),
        ("aptrust-events.csv", ["--column", "object=intellectual_object_id"], {"success": 54}),
        (
            "uga-log.tsv",
            ["--column=object=Accession", "--column=detail=Action", "--set=type=accession"],
            {"unknown": 8},
        ),
    ],
)
def test_the_public_reports(shared, name, options, results):
    assert imported_twice(shared / "reports" / name, *options) == results


def test_siegfrieds_reports_meet_on_the_same_objects(shared, client):
    files = sorted((shared / "reports").glob("siegfried.*"))
    assert imported_twice(*files, *DATE) == {"success": 60}
    assert [it["events"] for it in found(client).values()] == [3] * 20


@pytest.mark.parametrize(
    ("name", "results"),
    [
        ("hand-kept-log.csv", {"success": 2, "failure": 1}),
        ("fixity-tool-report.tsv", {"success": 1, "failure": 2, "warning": 1}),
        ("clamscan-infected.log", {"success": 1, "failure": 1, "warning": 1}),
        ("reports/events.jsonl", {"success": 2}),
    ],
)
def test_the_cases(cases, name, results):
    assert imported_twice(cases / name, "--within", "room", "--copy", "disk") == results
    assert stored()[-1]["copy"] in ("disk", "offsite")
    assert verify().problems == []


def test_the_hand_kept_log_keeps_its_rows_and_says_how_it_was_read(cases):
    out = io.StringIO()
    call_command("premis_import", cases / "hand-kept-log.csv", stdout=out)
    assert (
        "  Staff: agent\n  Shelf: kept as a detail\n  Dates have the day first." in out.getvalue()
    )
    (failed,) = Search(result="failure").walk()
    assert (failed.record.date_time, failed.record.details[0].text) == ("2025-04-03", "Shelf: B4")
    assert failed.original.decode() == (
        "Date;Action;Item;Result;Staff;Shelf\n03/04/2025;Fixity check;CD-001;Fail;Zoé;B4\n"
    )


def test_a_row_under_other_headers_is_a_repeat(client):
    table = "Date,Action,Shelf\n2025-01-01,scan,B4\n"
    assert counts(post_batch(client, table)) == (1, 0)
    assert counts(post_batch(client, table.replace("Shelf", "SHELF"))) == (0, 1)
    assert counts(post_batch(client, table.replace("B4", "B5"))) == (1, 0)


def test_a_rows_own_uuid_with_other_content_is_refused(client):
    table = f"UUID,Date,Action\n{FILE},2025-01-01,scan\n{FILE},2025-01-02,scan\n"
    answer = post_batch(client, table, status=422)
    assert (answer["identifiers"], answer["refused"][0]["line"]) == ([FILE], 3)


@pytest.mark.parametrize("form", ["csv", "jsonl"])
def test_an_export_imports_again(client, cases, maybe_shared, form):
    def summed_up():
        return [
            [it[key] for key in ("identifier", "sent_identifier", "type", "date_time", "copy")]
            + [[x["value"] for x in it[key] if x["value"]] for key in ("objects", "agents")]
            + [[x["outcome"] for x in it["outcomes"] if x["outcome"]]]
            for it in stored()
        ]

    with transaction.atomic():
        run_json("import", cases / "fixity-traps.xml", cases / "reports" / "events.jsonl")
        if maybe_shared:
            run_json("import", maybe_shared / "corpus")
        post_batch(client, '{"type": "=1;-2", "date_time": "2025", "objects": ["@a", "-b"]}')
        post_batch(client, '{"identifier": "e-1", "date_time": "OPEN", "added": "2020"}')
        before, export = summed_up(), exported("--format", form)
        assert counts(post_batch(client, export)) == (0, len(before))
        transaction.set_rollback(True)
    assert counts(post_batch(client, export)) == (len(before), 0)
    assert summed_up() == before


def test_one_pdf_in_three_reports_and_a_mets_is_one_object_in_any_order(client, cases):
    pdf = described(FILE, name="Zoé letter.pdf")
    arrivals = [
        (mets(amd("a", section("t", pdf)), objid="box"), ""),
        ((cases / "reports" / "droid.csv").read_bytes(), "D:/share/disk-4"),
        ((cases / "reports" / "jhove.xml").read_bytes(), "/mnt/share/disk-4/"),
        ("./Zoé letter.pdf: OK\n", "."),
    ]
    for order in itertools.permutations(arrivals):
        with transaction.atomic():
            for body, folder in order:
                query = f"?within=box&set=date_time=2025&strip_prefix={folder}" if folder else ""
                post_batch(client, body, query)
            (one,) = found(client, "q=letter").values()
            assert (one["id"], one["events"], one["puid"]) == (FILE, 3, "fmt/18")
            assert verify().problems == []
            transaction.set_rollback(True)


def test_a_path_means_a_file_only_while_that_package_has_one_of_that_name(client):
    def package(name, created, file=FILE):
        head = f'<metsHdr CREATEDATE="{created}"/>'
        return mets(head, amd("a", section("t", described(file, name="a.tif"))), objid=name)

    def histories():
        before = {name: it["events"] for name, it in found(client).items() if it["events"]}
        assert verify().problems == []
        reindex()
        assert {name: it["events"] for name, it in found(client).items() if it["events"]} == before
        return before

    post_batch(
        client, premis_root(event("1", objects=["sip/a.tif"]), event("2", objects=["aip/a.tif"]))
    )
    post_batch(client, package("sip", "2020-01-01T00:00:00"))
    assert histories() == {FILE: 1, "aip/a.tif": 1}
    post_batch(client, package("aip", "2021-01-01T00:00:00"))
    assert histories() == {FILE: 1, "sip/a.tif": 1}
    post_batch(client, package("aip", "2021-01-01T00:00:00", file="twin"))
    assert histories() == {"aip/a.tif": 1, "sip/a.tif": 1}


def test_a_long_path_is_shortened_and_kept_as_the_name(client):
    paths = [f"{'a' * 200}/{middle}/{'b' * 200}" for middle in "12"]
    post_batch(client, mets(amd("a", section("t", described(FILE, name=paths[0]))), objid="box"))
    post_batch(client, "".join(f"{it}: OK\n" for it in paths), "?within=box&set=date_time=2025")
    files = found(client, "within=box").values()
    assert sorted((it["name"], it["events"]) for it in files if it["name"] in paths) == [
        (path, 1) for path in paths
    ]


def test_a_folder_or_package_is_searched_only_for_the_format_that_is_named(cases, tmp_path):
    folder = shutil.copytree(cases / "reports", tmp_path / "share")
    (folder / "log").write_bytes(workbook(A=[["Date", "Action"], ["2025-01-01", "scan"]]))
    (folder / "photo.jpg").write_bytes(b"\xff\xd8\xff" + bytes(range(256)))
    (folder / "stock.csv").write_text("Fruit,Price\nfig,1\n")
    package = shutil.make_archive(tmp_path / "share", "zip", folder)
    assert run_json("import", folder)["created"] == 0
    expected = {"droid": 4, "siegfried": 6, "jhove": 1, "json": 2, "csv": 1}
    for path, (form, events) in itertools.product((folder, package), expected.items()):
        assert sum(counts(run_json("import", path, "--from", form, *DATE))) == events
    (tmp_path / "log.gz").write_bytes(gzip.compress((folder / "log").read_bytes()))
    assert counts(run_json("import", folder / "log", tmp_path / "log.gz")) == (0, 2)
    (refused,) = run_json("import", folder / "log", "--from=droid", fails=True)["refused"]
    assert refused["file"] == str(folder / "log")


@pytest.mark.parametrize(
    ("body", "what"),
    [
        (b"%PDF-1.4\n", "a PDF document"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "Save it as xlsx"),
        (bytes(range(256)), "binary data"),
        (b'{"name": "x"}', "JSON"),
        (b"Dear all,\nthe disks have come.\n", "plain text"),
        (b"%%%% HASHDEEP-1.0\n%%%% size,md5,filename\n1,a,b\n2,c,d\n", "check-files"),
    ],
    ids=range(6),
)
def test_an_unknown_file_is_refused_by_what_it_is(client, body, what):
    answer = post_batch(client, body, status=400)
    assert what in answer
    assert "DROID" in answer


@pytest.mark.parametrize(
    "query",
    [
        "from=fits",
        "column=Item",
        "set=when=1",
        "set=date_time=soon",
        "set=type=a&set=type=b",
        "date_order=ymd",
    ],
)
def test_a_wrong_option_is_named(client, query):
    answer = post_batch(client, "Date,Action\n2025,scan\n", f"?{query}", 400)
    assert answer.startswith(query.partition("=")[0])


def test_a_batch_takes_the_options_and_can_rehearse(client):
    table, query = "Tag,Was\n03/04/2025,scan\n", "?column=date_time=Tag&column=type=Was&from=csv"
    assert "--date-order" in post_batch(client, table, query, 400)
    answer = post_batch(client, table, f"{query}&date-order=mdy&dry_run")
    assert (answer["created"], stored()) == (1, [])
    assert answer["read_as"][0]["columns"][0] == {"header": "Tag", "field": "date_time"}
    post_batch(client, event(FILE), "?copy=tape")
    assert stored()[0]["copy"] == "tape"


def test_a_dry_run_previews_the_first_new_events(client):
    rows = [f"2025,scan,{number}\n" for number in range(600)]
    post_batch(client, "Date,Action,Item\n" + rows[0])
    body = "".join(["Date,Action,Item\n", *rows]).encode()
    with open_source([body]) as source, Importer("me", dry_run=True) as importer:
        importer.store(source)
        assert [it.objects[0].value for it in importer.report.preview] == [*map(str, range(1, 21))]
