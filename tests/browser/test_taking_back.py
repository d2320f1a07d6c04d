"""An archivist with no terminal uploads the wrong sheet, and takes it back."""

import json

from playwright.sync_api import expect

from tests.browser.conftest import PASSWORD
from tests.support.browsing import faults_here, screen


def table(*items, header="Date,Action,Item,Result"):
    rows = [f"2025-04-03,Virus scan,{item},OK" for item in items]
    return "\r\n".join([header, *rows]).encode()


def test_a_wrong_sheet_between_two_good_ones_is_taken_back(make_store, serve, visit, log_in):
    store = make_store()
    arguments = ["--no-input", "--username", "keeper", "--email", "keeper@example.org"]
    store.run("createsuperuser", *arguments, env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD})
    server = serve(store)
    page = visit(server, viewport=screen(375))
    page.goto("/event/upload/")
    log_in(page)

    def preview(name, content):
        page.get_by_role("link", name="Upload", exact=True).click()
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        page.get_by_label("File", exact=True).set_input_files(file)
        page.get_by_role("button", name="Preview").click()

    def confirm(name, events):
        page.get_by_role("button", name=f"Store {events} events").click()
        expect(page.get_by_role("heading", level=1)).to_have_text(f"Stored {name}")

    odd = "Date,Job done,Item,Result"
    preview("january.csv", table("A-1", "A-2", header=odd))
    assert faults_here(page) == []
    page.get_by_label("Action: column").select_option("Job done")
    page.get_by_role("button", name="Preview again").first.click()
    confirm("january.csv", 2)
    preview("long.csv", table(*range(1000)) + b"\r\nnever,Virus scan,x,OK")
    expect(page.get_by_role("button", name="without the refused")).to_be_visible()
    assert faults_here(page) == []
    preview("february.csv", table("B-1", "B-2", "wrong"))
    confirm("february.csv", 3)
    preview("march.csv", table("C-1", "C-2", header=odd))
    page.get_by_role("link", name="Use the same options").click()
    confirm("march.csv", 2)

    page.get_by_role("link", name="Upload", exact=True).click()
    page.get_by_role("link", name="See earlier imports").click()
    assert faults_here(page) == []
    page.get_by_role("row", name="february.csv").get_by_role("link", name="Import 2").click()
    assert faults_here(page) == []
    page.get_by_role("link", name="Take this import back").click()
    expect(page.locator(".pes-changes")).to_have_text("3 events")
    assert faults_here(page) == []
    page.get_by_role("button", name="Take it back").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Took back import 2")

    preview("february.csv", table("B-1", "B-2", "B-3"))
    expect(page.locator(".pes-totals")).to_contain_text("0 stored before")
    confirm("february.csv", 3)
    page.get_by_role("link", name="See its events").click()
    expect(page.locator("td.pes-objects")).to_have_text(["B-3", "B-2", "B-1"])
    events = map(json.loads, server.get("/event/search.jsonl").text.splitlines())
    everything = ["A-1", "A-2", "B-1", "B-2", "B-3", "C-1", "C-2"]
    assert sorted(event["objects"][0]["value"] for event in events) == everything
    assert (
        sorted(it["id"] for it in server.get("/object/search.json").json()["objects"]) == everything
    )
    store.run("verify")
