"""The pages of imports, and what the upload page says of a file before and after it is stored."""

import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from premis_event_service import store
from premis_event_service.models import Event, Upload
from premis_event_service.views.adding import kept_uploads
from tests.support.adding import again, preview, stored, submit, user_client
from tests.support.bulk import post_batch
from tests.support.imports import sheet
from tests.support.pages import MARKUP, Page

pytestmark = pytest.mark.django_db

LOG = sheet("a", "b").encode()
ODD = b"Q,What,Item\n2025-04-03,Scan,a\n"


@pytest.fixture
def zoe():
    return user_client(may=["add_event", "delete_event"])


def test_an_upload_links_to_its_events_and_can_be_taken_back(zoe, client):
    post_batch(client, sheet("other"))
    result = stored(preview(zoe, LOG, within="box"))
    assert len(result.follow("See its events").of_class("event")) == 2
    event = f"/event/{Event.objects.order_by('ordinal').last().event_identifier}/"
    assert Page(client, event).href("Import 1") == "/event/search/?import=1"
    own = Page(zoe, event).follow("Import 1")
    assert "Package: box" in own.text and "log.csv" in own.text

    asking = result.follow("Take this import back")
    assert asking.of_class("changes", "/li") == ["2 events", "2 descriptions of objects"]
    assert Event.objects.count() == 3
    assert b"Took back import 1" in submit(asking, "Take it back").content
    assert b"nothing of this import to remove" in submit(asking, "Take it back").content
    assert Event.objects.count() == 1
    assert Page(zoe, "/event/imports/").texts("//td")[-3:] == [
        "user zoe",
        "Taken back",
        "No events",
    ]
    assert "has since been taken back" in Page(zoe, result.path).text
    for path in ("/event/imports/2/", "/event/imports/2/undo/"):
        assert "There is no import 2" in Page(zoe, path, 404).text


def test_seeing_imports_takes_the_right_to_add_and_undoing_the_right_to_delete(
    zoe, client, settings
):
    stored(preview(zoe, LOG))
    adder, reader = user_client("max"), user_client("kim", may=[])
    for path in ("/event/imports/", "/event/imports/1/", "/event/imports/1/undo/"):
        assert (client.get(path).status_code, reader.get(path).status_code) == (302, 403)
    assert "Someone who may delete" in Page(adder, "/event/imports/").follow("Import 1").text
    assert "Can delete event" in Page(adder, "/event/imports/1/undo/", 403).text
    assert zoe.post("/event/imports/1/undo/").status_code == 403  # It has no CSRF token.
    page = preview(adder, LOG, status=403, copy="x", replace="on")
    assert submit(page, "Discard").status_code == 403  # Without its name, that button stores.
    assert Event.objects.count() == 2
    settings.PREMIS_WRITE_ACCESS = "token"
    statuses = [it.get("/event/imports.json").status_code for it in (client, reader, adder)]
    assert statuses == [401, 401, 200]


def test_a_missing_column_is_picked_from_the_headers_and_offered_next_time(zoe):
    page = preview(zoe, ODD, status=400)
    menu = page.of_class("mending", "//select[@name='column_type']/option")
    assert menu == ["By its usual name", "Q", "What", "Item", "(no column)"]
    stored(again(page, column_type="What", column_date_time="Q", column_identifier="(no column)"))
    later = preview(zoe, b"what,Item,Q\nScan,b,2025-05-01\n", status=400)
    same = later.follow("Use the same options")
    assert same.of_class("totals", "/li")[0] == "1 new event"
    assert not same.of_class("last-used")


def test_a_refused_row_names_a_box_and_no_flag(zoe):
    page = preview(zoe, sheet("a", "2025,,b,OK").encode())
    assert page.of_class("refusals", "/li") == ["Line 3: The row has no type."]
    assert page.of_class("mending", "//label") == ["Action: if empty"]
    assert again(page, set_type="Scan").of_class("totals", "/li")[0] == "2 new events"


def test_a_dispute_names_a_box_and_no_flag(zoe, cases):
    first, second = (it.read_bytes() for it in sorted(cases.glob("two-packages/*/METS.xml")))
    stored(preview(zoe, first))
    assert "an empty store with “Qualify”." in preview(zoe, second).text


def test_what_is_not_stored_or_is_doubtful_shows_beside_the_totals(zoe, client):
    book, file = openpyxl.Workbook(), io.BytesIO()
    rows = sheet("a", "a", "2925-01-01,Scan,b,OK", "2025-01-01,Deletion,bag,OK").splitlines()
    for row in rows:
        book.active.append(row.split(","))
    for row in (["Item", "Result"], ["c", "OK"]):
        (book["Old"] if "Old" in book else book.create_sheet("Old")).append(row)
    book.save(file)
    post_batch(client, sheet("2024,Fixity check,bag,Fail"))
    page = preview(zoe, file.getvalue(), "log.xlsx")
    for shown in (page, stored(page)):
        assert shown.of_class("totals", "/li") == [
            *("3 new events", "0 stored before", "0 refused", "1 repeated in this file"),
            *("1 sheet passed over", "1 dated in the future", "1 object retired"),
        ]
        assert "Dated in the future: sheet 'Sheet', line 4." in shown.text
        assert shown.of_class("silenced", "/li") == ["Line 5: bag"]
        assert "The sheet Old was passed over." in shown.text and "--" not in shown.text


def test_deleted_events_are_restored_and_an_earlier_reading_is_replaced(zoe):
    stored(preview(zoe, LOG))
    store.remove(Event.objects.first().event_identifier, by="an admin")
    page = preview(zoe, LOG)
    assert page.of_class("totals", "/li")[1::2] == ["1 stored before", "1 deleted earlier"]
    assert "1 restored" in stored(page.follow("Store deleted events again")).text
    page = preview(zoe, LOG, copy="tape").follow("Replace import 2 instead")
    assert page.of_class("totals", "/li")[0] == "2 new events"
    assert "This took back import 1" in stored(page).text
    assert Event.objects.count() == 2


def test_a_second_tab_with_other_options_is_not_shown_the_first_ones_result(zoe):
    first = preview(zoe, LOG, within="one")
    second = again(first, within="two")
    stored(first)
    assert submit(second, "Store").status_code == 409
    told = Page(zoe, second.path, 409)
    assert "other options (Package: one). Nothing was stored" in told.text
    assert not told.of_class("totals")
    assert "2 new events" in told.follow("See what was stored").text


def test_a_second_click_does_not_store_a_file_that_is_being_stored(zoe):
    page = preview(zoe, LOG)
    with pytest.raises(OSError, match="full"), kept_uploads.claim(Upload.objects.get(), {}):
        assert b"is being stored" in submit(page, "Store").content
        assert Event.objects.count() == 0
        raise OSError("The disk is full.")
    assert "2 new events" in stored(page).text


def test_markup_in_a_name_or_an_option_stays_text(zoe):
    form = Page(zoe, "/event/upload/")
    file = SimpleUploadedFile("<img src=x>.csv", LOG)
    stored(Page(zoe, submit(form, "Preview", file=file, within=MARKUP)["Location"]))
    paths = ("/event/imports/", "/event/imports/1/", "/event/imports/1/undo/")
    for page in (*(Page(zoe, path) for path in paths), preview(zoe, LOG)):
        assert "<img src=x" in page.text and page.tree.xpath("//img | //script") == []
