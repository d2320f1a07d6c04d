"""A colleague with no terminal records an action and uploads a log."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PASSWORD
from tests.support.browsing import faults_here, screen
from tests.support.posting import post_event


@pytest.fixture(scope="module")
def server(module_make_store, module_serve):
    store = module_make_store()
    arguments = ["--no-input", "--username", "keeper", "--email", "keeper@example.org"]
    store.run("createsuperuser", *arguments, env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD})
    return module_serve(store, {"PREMIS_MAX_BATCH_BYTES": "100000"})


def test_record_an_action_and_upload_the_hand_kept_log(server, visit, log_in, cases):
    post_event(server)
    page = visit(server, viewport=screen(320))
    page.goto("/event/upload/")
    log_in(page)
    assert faults_here(page) == []

    page.goto("/object/?id=ark:/99999/map1")
    page.get_by_role("link", name="Record an action").click()
    for _ in ("the first time", "after Back"):
        page.get_by_label("Action").select_option("Virus check")
        page.get_by_label("Outcome").select_option("Failure")
        page.get_by_label("Date").fill("2025-04-03")
        page.get_by_label("Note").fill("Found in the boot sector.")
        assert faults_here(page) == []
        page.get_by_role("button", name="Record").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Virus check")
        page.go_back()
    assert len(server.get("/event/search.jsonl?agent=keeper").text.splitlines()) == 1

    def upload(files):
        page.get_by_role("link", name="Upload", exact=True).click()
        page.get_by_label("File", exact=True).set_input_files(files)
        page.get_by_role("button", name="Preview").click()

    upload({"name": "large.csv", "mimeType": "text/csv", "buffer": b"x" * 8_000_000})
    expect(page.get_by_role("alert")).to_contain_text("larger than the limit of 100,000 bytes")
    upload({"name": "a.csv", "mimeType": "text/csv", "buffer": b"Date,Action\n03/04/2025,Scan"})
    assert faults_here(page) == []
    page.get_by_label("Order of dates").select_option("Day first")
    page.get_by_role("button", name="Preview again").first.click()
    expect(page.locator("td.pes-when")).to_have_text("2025-04-03")

    upload(cases / "hand-kept-log.csv")
    expect(page.locator("td.pes-type")).to_have_text(["Virus scan", "Fixity check", "Replication"])
    assert faults_here(page) == []
    page.get_by_role("button", name="Store 3 events").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Stored hand-kept-log.csv")
    assert faults_here(page) == []
    page.get_by_role("link", name="See its events").click()
    page.get_by_role("link", name="CD-001").first.click()
    expect(page.get_by_role("heading", name="Fixity:")).to_have_text("Fixity: Failed")


def test_another_server_confirms_an_upload_without_javascript(server, serve, visit, log_in, cases):
    first = serve(server.store)
    page = visit(first, java_script_enabled=False)
    page.goto("/event/upload/")
    log_in(page)
    page.get_by_label("File", exact=True).set_input_files(cases / "roles-per-link.xml")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Preview of")
    first.kill()
    cookies = page.context.storage_state()
    there = visit(server, java_script_enabled=False, storage_state=cookies)
    there.goto(page.url.replace(first.url, server.url))
    there.get_by_role("button", name="Store 2 events").click()
    expect(there.get_by_role("heading", level=1)).to_contain_text("Stored")
    assert len(server.get("/event/search.jsonl?object=page.jp2").text.splitlines()) == 2
