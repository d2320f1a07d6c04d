"""The report's page and file, on a narrow screen and on paper."""

import json

import pytest

from tests.support.browsing import faults_here, screen
from tests.support.documents import uuid_of
from tests.support.pages import UNBROKEN, event_full_of

#: The pixels across an A4 sheet, inside margins of a centimetre.
A4 = 718


@pytest.fixture(scope="module")
def server(cases, module_make_store, module_serve):
    store = module_make_store()
    store.run("import", cases / "fixity-traps.xml")
    started = module_serve(store)
    assert started.post("/APP/event/", event_full_of(UNBROKEN, uuid_of(1))).status_code == 201
    return started


def assert_fits_a_phone_and_a_sheet(page):
    assert faults_here(page) == []
    page.emulate_media(media="print")
    page.set_viewport_size(screen(A4))
    assert page.evaluate("document.documentElement.scrollWidth") == A4
    assert page.get_by_text(uuid_of(1)).is_visible()
    assert page.locator("form:visible").count() == 0


def test_the_page_fits_a_phone_and_a_sheet(server, visit):
    page = visit(server, viewport=screen(320), color_scheme="dark")
    page.goto("/event/report/")
    page.get_by_label("From").fill("2001-01-01")
    page.get_by_role("button", name="Make the report").click()
    page.get_by_role("heading", name="Report for 2001-01-01 onwards").wait_for()
    assert_fits_a_phone_and_a_sheet(page)


def test_the_file_does_too_and_fetches_nothing(server, browser, tmp_path):
    file = tmp_path / "report.html"
    server.store.run("report", "-o", file)
    with browser.new_context(viewport=screen(375)) as context:
        page, fetched = context.new_page(), []
        page.on("request", lambda sent: fetched.append(sent.url))
        page.goto(file.as_uri())
        assert_fits_a_phone_and_a_sheet(page)
    assert fetched == [file.as_uri()]


def test_a_long_copy_name_leaves_the_fixity_status_on_a_phones_screen(server, visit):
    check = {"type": "fixity check", "date_time": "2020", "outcome": "fail", "object": "atlas"}
    copy = "Tape library in the basement of the second reading room, shelf " + "W" * 60
    assert server.post("/APP/event/", json.dumps(check | {"copy": copy})).status_code == 201
    page = visit(server, viewport=screen(375))
    page.goto("/event/fixity/?status=failed")
    box = page.get_by_text(f"{copy}: Failed").bounding_box()
    assert box["x"] + box["width"] <= 375
    assert page.evaluate("document.documentElement.scrollWidth") == 375
