"""Upload a file, preview it and confirm it."""

import json

import pytest

from premis_event_service import ledger
from premis_event_service.common import instants
from premis_event_service.models import Event, Upload, UploadPart
from tests.support.adding import again, preview, send, stored, submit, user_client
from tests.support.documents import event_xml, post
from tests.support.ledgers import run
from tests.support.pages import MARKUP, Page
from tests.support.sources import workbook

pytestmark = pytest.mark.django_db

LOG = b"Date,Action,Item\n2025-04-03,Virus scan,CD-1\n"


@pytest.fixture
def zoe():
    return user_client()


def events(client):
    lines = client.get("/event/search.jsonl?orderby=ordinal").getvalue().splitlines()
    return [json.loads(line) for line in lines]


def test_a_log_is_previewed_and_stored_only_once_it_is_confirmed(zoe, cases):
    page = preview(zoe, (cases / "hand-kept-log.csv").read_bytes(), "Zoé’s 🗄.csv")
    assert page.texts("//h1") == ["Preview of Zoé’s 🗄.csv"]
    assert page.of_class("totals", "/li") == ["3 new events", "0 stored before", "0 refused"]
    read = dict(zip(page.of_class("read", "//dt"), page.of_class("read", "//dd"), strict=True))
    assert (read["Item"], read["Staff"], read["Shelf"]) == ("Object", "Agent", "Kept as a detail")
    second = ["2025-04-03", "Fixity check", "Fail", "CD-001", "Zoé", "Shelf: B4"]
    assert page.texts("//tbody/tr[2]/td") == second
    assert ledger.head()[0] == 0

    assert stored(page).of_class("totals", "/li")[0] == "3 new events"
    assert ledger.find_event(events(zoe)[0]["identifier"]).author == "user zoe"
    assert (Event.objects.count(), UploadPart.objects.count()) == (3, 0)


def test_confirming_or_uploading_twice_adds_nothing(zoe):
    page = preview(zoe, LOG)
    stored(page)
    assert "1 new event" in submit(page, "Store").content.decode().replace("</b>", "")
    assert "There is nothing new to store" in preview(zoe, LOG).text
    assert Event.objects.count() == 1


def test_a_long_file_is_kept_whole_and_only_its_start_is_shown(zoe, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 10_000
    rows = [{"type": "x", "date_time": "2025", "note": f"{n}" + "é" * 9000} for n in range(30)]
    lines = [json.dumps(row, ensure_ascii=False) for row in [*rows, *[{"type": "x"}] * 60]]
    page = preview(zoe, "\n".join(lines).encode())
    assert UploadPart.objects.count() == 3
    assert {"New events the first 20 of 30", "Refused the first 50 of 60"} < {*page.texts("//h2")}
    assert len(page.text) < 20_000
    assert stored(page).of_class("refusals", "/li")[0].startswith("Line 31: Date: ")
    assert [it["outcomes"][0]["notes"][0] for it in events(zoe)] == [row["note"] for row in rows]


@pytest.mark.parametrize(
    ("content", "box", "option", "date"),
    [
        (
            b"Date,Action,Item\n03/04/2025,Scan,a\n",
            "Order of dates",
            {"date_order": "mdy"},
            "03-04",
        ),
        (
            b"Q,R,Action,Item\n2025-04-03,2025-05-03,Scan,a\n",
            "Date: column",
            {"column_date_time": "Q"},
            "04-03",
        ),
        (b"/a/b.exe: OK\n/a/c.exe: OK\n", "Date: if empty", {"set_date_time": "2025-01"}, "01"),
    ],
)
def test_an_unreadable_file_is_mended_without_sending_it_again(zoe, content, box, option, date):
    page = preview(zoe, content, status=400)
    assert box in page.of_class("mending", "//label")
    assert "--" not in page.text and "cannot be answered" not in page.text
    assert not page.tree.xpath("//button[starts-with(., 'Store')]")
    stored(again(page, **option))
    assert {event["date_time"] for event in events(zoe)} == {f"2025-{date}"}


def test_the_options_sent_with_a_file_are_those_that_it_is_stored_with(zoe):
    table = b"Date,Action,Disc,Case\n2025-04-03,Scan,1,2\n"
    options = {"column_object": "Disc | Case", "set_outcome": "pass", "copy": "shelf"}
    stored(preview(zoe, table, within="box", qualify="on", **options))
    (event,) = events(zoe)
    assert [link["value"] for link in event["objects"]] == ["box/1", "box/2"]
    assert (event["result"], event["copy"]) == ("success", "shelf")


def test_bad_input_is_named(zoe):
    assert b"The file is empty" in send(zoe, b"").content
    assert b"Choose a file" in submit(Page(zoe, "/event/upload/"), "Preview").content
    assert "PDF" in preview(zoe, b"%PDF-1.7\n\xe2\xe3\0\0\0\1\2", status=400).text
    page = preview(zoe, LOG, status=400, within="a\x01")
    assert page.of_class("problems", "//li")[0].startswith("Package: ")
    assert "“Qualify”: " in again(page, 400, within="", qualify="on").text


@pytest.mark.parametrize("size", [1001, 200_000])
def test_a_file_beyond_the_limit_is_refused(zoe, settings, size):
    settings.PREMIS_MAX_BATCH_BYTES = 1000
    response = send(zoe, LOG.ljust(size, b"\n"))
    assert (response.status_code, Upload.objects.count()) == (413, 0)
    assert b"1,000 bytes (PREMIS_MAX_BATCH_BYTES)" in response.content
    assert "1 new event" in preview(zoe, LOG.ljust(1000, b"\n")).text


def test_an_upload_is_its_users_alone(zoe):
    page, other = preview(zoe, LOG), user_client("max")
    token = {"csrfmiddlewaretoken": Page(other, "/event/upload/").tree.xpath("//main//@value")[0]}
    assert "log.csv" not in Page(other, page.path, 404).text
    for values in (token, token | {"discard": ""}):
        assert other.post(page.path, values).status_code == 404
    assert (Event.objects.count(), Upload.objects.count()) == (0, 1)
    Page(zoe, "/event/upload/?upload=%00", 404)


def test_uploads_do_not_pile_up(zoe):
    others = preview(user_client("max"), LOG)
    first, *kept = [preview(zoe, LOG) for _ in range(4)]
    assert "no longer kept" in Page(zoe, first.path, 404).text
    submit(kept[0], "Discard", discard="")
    assert (Upload.objects.count(), UploadPart.objects.count()) == (3, 3)
    Page(others.client, others.path)
    Upload.objects.update(received=instants.now() - instants.DAY - 1)
    Page(zoe, "/event/upload/")
    assert (Upload.objects.count(), UploadPart.objects.count()) == (0, 0)


def test_a_purge_leaves_no_copy_of_its_event_waiting(zoe):
    preview(zoe, LOG)
    stored(preview(zoe, LOG))
    run("purge", events(zoe)[0]["identifier"], "--no-vacuum")
    assert (Upload.objects.count(), UploadPart.objects.count()) == (0, 0)


@pytest.mark.parametrize(("may", "objects"), [([], 1), (["change_event"], 2)])
def test_linking_a_stored_event_takes_the_permission_to_change_it(client, may, objects):
    post(client, event_xml(objects=["a"]))
    page = preview(user_client(may=["add_event", *may]), event_xml(objects=["b"]))
    submit(page, "Discard")  # The same form without that button's name, which stores.
    assert len(events(client)[0]["objects"]) == objects


def test_markup_in_a_file_stays_text(zoe):
    cell = '"' + MARKUP.replace('"', '""') + '"'
    table = f"Date,Action,Item,Staff,{cell}\n2025-04-03,{cell},{cell},{cell},{cell}\n{cell},x,x,x,x"
    page = preview(zoe, table.encode(), "<img src=x>.csv", prefix=MARKUP)
    for shown in (page, stored(page)):
        assert "<img src=x>.csv" in shown.text and shown.tree.xpath("//img | //script") == []
    assert MARKUP in page.text


def test_a_refused_row_calls_its_field_what_the_page_calls_it():
    rows = [["Date", "Action", "Item"], ["x", "scan", "a"], ["2025", "scan", "#REF!"]]
    client = user_client("another")
    for content in ("\n".join(map(",".join, rows)).encode(), workbook(A=rows)):
        text = preview(client, content).text
        assert ": Date: 'x' is not a date" in text
        assert ": Object: '#REF!' is the error of a formula" in text
