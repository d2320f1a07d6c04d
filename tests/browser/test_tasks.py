"""An archivist's tasks, in a browser."""

import csv
import json

from playwright.sync_api import expect

from tests.upgrade.releases import StoreRunBy

NEVER_VALIDATED = [
    "objects/bird.mp3",
    "objects/ocr-image.png",
    "objects/piiTestDataCreditCardNumbers.txt",
]


def test_find_an_object_and_read_its_history(site, visit):
    page = visit(site)
    page.goto("/")
    page.get_by_role("searchbox").fill("rott")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="rotten").click()
    expect(page.get_by_role("heading", name="Fixity:")).to_have_text("Fixity: Failed")
    expect(page.locator(".pes-timeline h3")).to_have_text(
        ["Replication Success", "Fixity check Failure (Unsuccessful)", "Fixity check OK"]
    )
    page.emulate_media(media="print")
    expect(page.get_by_role("navigation")).to_have_count(0)
    expect(page.locator(".pes-timeline")).to_be_visible()
    page.get_by_role("link", name="Replication").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Replication")


def test_filter_to_failures_turn_the_page_and_download_the_csv(site, visit):
    failures = site.get("/event/search.json?result=failure&end_date=2030").json()["feed"]["entry"]
    assert 2 < len(failures) < 20
    page = visit(site)
    page.goto("/event/search/?count=2")
    page.get_by_label("Result").select_option("Failure")
    page.get_by_label("To", exact=True).fill("2030-12-31")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name="Next").click()
    expect(page.locator(".pes-event")).to_have_text([row["identifier"] for row in failures[2:4]])
    expect(page.get_by_label("Result")).to_have_value("failure")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as table:
        rows = [(row["identifier"], row["result"]) for row in csv.DictReader(table)]
    assert rows == [(failure["identifier"], "failure") for failure in failures]


def test_follow_a_fixity_count_to_its_rows(site, visit):
    page = visit(site)
    page.goto("/")
    count = page.get_by_role("link", name="Never checked")
    promised = int(count.locator("b").inner_text())
    count.click()
    expect(page.locator("tbody .pes-none")).to_have_count(promised)
    expect(page.locator("tbody tr")).to_have_count(promised)
    expect(page.get_by_role("link", name="unchecked")).to_be_visible()


def test_log_in_add_an_agent_and_edit_the_contact_details(site, visit, log_in):
    page = visit(site)
    page.goto("/")
    page.get_by_role("link", name="Log in").click()
    log_in(page)
    page.get_by_role("link", name="Admin").click()
    page.locator(".model-agent").get_by_role("link", name="Add").click()
    page.get_by_label("Agent identifier").fill("map room/scanner 2")
    page.get_by_label("Agent name").fill("Map scanner")
    page.get_by_label("Agent type").select_option("Software")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("link", name="View site").click()
    page.get_by_role("link", name="Edit the title and contact details").click()
    page.get_by_label("Title").fill("County Archive")
    page.get_by_label("Contact email").fill("archive@example.org")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("link", name="View site").click()
    page.get_by_role("button", name="Log out keeper").click()
    expect(page.get_by_role("button", name="Log out")).to_have_count(0)
    expect(page.get_by_role("heading", level=1)).to_have_text("County Archive")
    expect(page.locator("address")).to_have_text("archive@example.org")
    page.get_by_role("link", name="Agents", exact=True).click()
    page.get_by_role("link", name="Map scanner").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Map scanner")


def test_the_first_key_press_offers_to_skip_the_menu(site, visit):
    page = visit(site)
    page.goto("/event/")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_in_viewport()
    for key in ("Enter", "Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(page.get_by_label("Words", exact=True)).to_be_focused()


def test_find_a_file_by_name_and_list_what_its_package_never_had(
    shared, make_store, serve, visit, release
):
    """The store is one that the release filled, which knew no names."""
    store = make_store(migrated=False)
    StoreRunBy(release, store).run("import", shared / "corpus")
    again = json.loads(store.run("import", "--json", shared / "corpus").stdout)
    assert (again["created"], again["existing"], "relinked" in again) == (0, 135, False)
    server = serve(store)
    files = [it for it in server.get("/object/search.json").json()["objects"] if it["digests"]]
    assert len(files) > 25 and all(it["name"] for it in files)

    page = visit(server)
    page.goto("/")
    page.get_by_role("searchbox").fill("beihai.tif")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="objects/beihai.tif").first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("objects/beihai.tif")
    page.get_by_role("link", name="20190328113431-").click()
    page.get_by_role("link", name="List and filter the contents").click()
    expect(page.locator(".pes-objects")).to_have_count(5)
    page.get_by_label("Never had").select_option("Validation")
    page.get_by_role("button", name="Find objects").click()
    expect(page.locator(".pes-objects a")).to_have_text(NEVER_VALIDATED)
