"""What people write survives a colleague, an ended login and a mistake; and names are found."""

import csv
import json

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PASSWORD
from tests.support.browsing import faults_here, screen
from tests.support.documents import NS, agent_xml, event_xml, uuid_of
from tests.support.objects import described

USERS = f"""
from django.contrib.auth.models import Permission, User
keeper = User.objects.create_superuser("keeper", password={json.dumps(PASSWORD)}, first_name="Kim")
clerk = User.objects.create(username="clerk", password=keeper.password, is_staff=True)
clerk.user_permissions.set(Permission.objects.filter(codename="add_event"))
"""


@pytest.fixture(scope="module")
def archive(module_make_store, module_serve):
    store = module_make_store()
    store.run("shell", "--command", USERS)
    server = module_serve(store)
    failed = {"outcomes": ["fail"], "agents": ["mg"]}
    events = [event_xml(uuid_of(1), type="virus check", objects=["setup"], **failed)]
    events += [event_xml(uuid_of(n), objects=[f"file-{n}"], **failed) for n in range(2, 103)]
    events += [event_xml(uuid_of(200), type="http://z.example/#accession", objects=["setup"])]
    content = described("setup", name="setup.exe").encode() + b"".join(events)
    document = f'<premis xmlns="{NS["p2"]}">'.encode() + content + b"</premis>"
    assert server.post("/APP/batch/", document).status_code == 200
    for agent in (agent_xml("mg", "María García"), agent_xml("keeper", "The keeper")):
        assert server.post("/APP/agent/", agent).status_code == 201
    return server


def log_in_as(page, name):
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()


@pytest.fixture
def tab(archive, visit):
    def opened(path, user="keeper"):
        page = visit(archive, viewport=screen(375))
        page.goto(f"/accounts/login/?next={path}")
        log_in_as(page, user)
        return page

    return opened


def resolve(page, reason, note):
    page.get_by_label(reason).check()
    page.get_by_label("Note").fill(note)
    page.get_by_role("button", name="Resolve").click()


def test_two_people_resolve_one_failure_and_one_takes_it_back(tab):
    path = f"/event/failures/resolve/?identifier={uuid_of(1)}"
    first, second = tab(path, "clerk"), tab(path)
    resolve(first, "False alarm", "A test file.")
    resolve(second, "Accepted", "REAL malware")
    expect(second.get_by_role("alert")).to_contain_text("closed while your form was open")
    assert faults_here(second) == []
    first.reload()
    expect(first.locator(".pes-verdict")).to_contain_text("REAL malware")
    first.locator(".pes-verdict a").first.click()
    first.get_by_role("link", name="Take this resolution back").click()
    first.get_by_role("button", name="Take it back").click()
    expect(first.locator(".pes-verdict")).not_to_contain_text("A test file.")

    expect(first.get_by_role("link", name="Correct this event")).to_have_count(0)
    assert first.goto("/admin/auth/user/").status == 403
    first.get_by_role("link", name="Back to the admin").click()
    second.goto(f"/event/{uuid_of(1)}/")
    second.get_by_role("link", name="Correct this event").click()
    expect(second.get_by_label("Event type")).to_have_value("virus check")


def test_a_resolution_outlives_its_login_and_leads_with_its_reason(tab):
    page = tab("/event/failures/resolve/?kind=fix")
    expect(page.locator(".pes-scope")).to_contain_text("Kind Fixity check")
    page.context.clear_cookies(name="sessionid")
    resolve(page, "Repaired", "Restored from tape.")
    expect(page.get_by_role("status")).to_contain_text("get back what you wrote")
    log_in_as(page, "keeper")
    expect(page.get_by_label("Repaired")).to_be_checked()
    page.get_by_role("button", name="Resolve all 101").click()
    expect(page.get_by_text("Resolved by Kim: Repaired. Restored from tape.")).to_be_in_viewport()
    page.goto("/agent/keeper/")
    expect(page.locator(".pes-events")).to_contain_text("Failure resolution")


def test_names_are_found_and_a_download_keeps_its_order(archive, visit):
    page = visit(archive, viewport=screen(1200))
    page.goto("/event/search/")
    page.get_by_label("Object", exact=True).fill("setup.exe")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name="setup.exe (setup)").click()
    page.get_by_role("link", name="Type", exact=True).click()
    shown = page.locator(".pes-event").all_inner_texts()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines(True))
    assert [row["identifier"] for row in rows] == shown and shown[0] == uuid_of(200)
    for typed, title in (
        ("Maria Garcia", "María"),
        (f"{archive.url}/object/?id=setup", "setup.exe"),
    ):
        page.get_by_role("searchbox").fill(typed)
        page.get_by_role("button", name="Find").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text(title)


def test_the_admin_warns_before_a_new_agent_takes_a_renamed_ones_events(tab):
    page = tab("/admin/premis_event_service/agent/")
    page.get_by_role("link", name="mg", exact=True).click()
    page.get_by_label("Agent identifier").fill("maria.garcia")
    page.get_by_role("button", name="Save and add another").click()
    page.get_by_label("Agent identifier").fill("mg")
    page.get_by_label("Agent name").fill("Max G")
    page.locator("#id_agent_type").select_option("Personal")
    page.context.clear_cookies(name="sessionid")
    page.get_by_role("button", name="Save", exact=True).click()
    log_in_as(page, "keeper")
    expect(page.get_by_label("Agent name")).to_have_value("Max G")
    expect(page.locator(".errorlist")).to_contain_text("María García (maria.garcia)")
