"""Staff and readers at work in a browser, on one server with private reading and open writes."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from lxml import etree
from playwright.sync_api import expect

from tests.support.documents import agent_xml, event_xml, texts, uuid_of

ADMIN = "/admin/premis_event_service"
PASSWORD = "a password for this test"
PREPARE = f"""
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import Permission, User
from django.test import Client
from premis_event_service.models import SiteDetails, Token

quick = PBKDF2PasswordHasher().encode({PASSWORD!r}, "salt" * 6, iterations=1)
for name in ("leaver", "changer", "guessed"):
    User.objects.create(username=name, password=quick)
keeper = User.objects.create(username="keeper", is_staff=True, is_superuser=True)
viewer = User.objects.create(username="viewer", is_staff=True)
viewer.user_permissions.set(Permission.objects.filter(codename__in=["view_agent", "view_event"]))
SiteDetails.objects.create(title="County Archive")
token = Token(name="tests", can="read")
print(token.new_secret())
token.save()
for user in (keeper, viewer):
    client = Client()
    client.force_login(user)
    print(client.cookies["sessionid"].value)
"""


@pytest.fixture(scope="module")
def server(module_make_store, module_serve):
    store = module_make_store()
    secret, keeper, viewer = store.run("shell", "--command", PREPARE).stdout.split()[-3:]
    started = module_serve(store, {"PREMIS_READ_ACCESS": "token", "PREMIS_MAINTENANCE_MSG": "Noon"})
    started.sessions = {"keeper": keeper, "viewer": viewer}
    started.read = lambda path: started.get(path, headers={"Authorization": f"Bearer {secret}"})
    return started


@pytest.fixture
def tab(server, visit):
    """Open a page of the admin as a member of staff."""

    def open_tab(path, user="keeper", **options):
        page = visit(server, **options)
        cookie = {"name": "sessionid", "value": server.sessions[user], "url": server.url}
        page.context.add_cookies([cookie])
        page.goto(ADMIN + path)
        return page

    return open_tab


def two_tabs(tab, path):
    first = tab(path)
    second = first.context.new_page()
    second.goto(first.url)
    return first, second


def key_of(server, model, identifier):
    key = "ordinal" if model == "event" else "id"
    table = f"premis_event_service_{model}"
    query = f"SELECT {key} FROM {table} WHERE {model}_identifier = '{identifier}'"
    return server.store.sql(query)[0][0]


def new_event(server, number, **parts):
    """Post an event, and return its path in the admin."""
    assert server.post("/APP/event/", event_xml(uuid_of(number), **parts)).status_code == 201
    return f"/event/{key_of(server, 'event', uuid_of(number))}/"


def new_agent(server, identifier, name):
    assert server.post("/APP/agent/", agent_xml(identifier, name)).status_code == 201
    return f"/agent/{key_of(server, 'agent', identifier)}/"


def served(server, number, name):
    response = server.read(f"/event/{uuid_of(number)}.premis.xml?premis=3")
    return texts(etree.fromstring(response.content), name)


def save(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()


def save_twice(page):
    """Double-click Save: the first request reaches the server, but its answer is never shown."""

    def send_twice(route):
        if route.request.method == "POST":
            route.fetch(max_redirects=0)
        route.continue_()

    page.route("**/add/", send_twice)
    save(page)


def log_in_as(page, name, password=PASSWORD):
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    with page.expect_navigation():
        page.get_by_role("button", name="Log in").click()


def test_two_tabs_keep_each_others_changes_to_an_event(server, tab):
    path = new_event(server, 1, objects=["map"])
    first, second = two_tabs(tab, path)
    second.get_by_label("Event outcome:").fill("failure")
    second.get_by_label("Linked objects").fill("map\natlas")
    save(second)
    first.get_by_label("Event detail").fill("On tape")
    save(first)
    assert served(server, 1, "eventOutcome") == ["failure"]
    assert served(server, 1, "linkingObjectIdentifierValue") == ["map", "atlas"]
    assert served(server, 1, "eventDetail") == ["On tape"]


def test_two_edits_to_one_field_of_an_agent_are_a_conflict_that_loses_nothing(server, tab):
    path = new_agent(server, "shared", "Shared")
    first, second = two_tabs(tab, path)
    second.get_by_label("Agent note").fill("Theirs")
    second.get_by_label("Agent type").select_option("Software")
    save(second)
    first.get_by_label("Agent note").fill("Mine")
    save(first)
    expect(first.locator(".errorlist")).to_contain_text("“Agent note” was changed to “Theirs”")
    expect(first.get_by_label("Agent note")).to_have_value("Mine")
    assert server.read("/agent/shared.json").json()["note"] == "Theirs"
    save(first)
    stored = server.read("/agent/shared.json").json()
    assert (stored["note"], stored["type"]) == ("Mine", "Software")


def test_two_tabs_keep_each_others_changes_to_an_object(server, tab):
    new_event(server, 2, objects=["deed"])
    first, second = two_tabs(tab, "/linkobject/deed/")
    second.get_by_label("Object type").fill("shelf mark")
    save(second)
    first.get_by_label("Object role").fill("source")
    save(first)
    assert served(server, 2, "linkingObjectIdentifierType") == ["shelf mark"]
    assert served(server, 2, "linkingObjectRole") == ["source"]


def test_what_was_typed_is_shown_if_the_event_has_been_deleted(server, tab):
    page = tab(new_event(server, 3))
    keeper = {"sessionid": server.sessions["keeper"]}
    assert server.request("DELETE", f"/APP/event/{uuid_of(3)}/", cookies=keeper).ok
    page.get_by_label("Event detail").fill("A long account")
    save(page)
    expect(page.locator(".errornote")).to_contain_text("was deleted after you opened it")
    expect(page.get_by_label("Event detail")).to_have_value("A long account")


def test_a_corrected_object_identifier_keeps_its_type_and_role(server, tab):
    body = event_xml(uuid_of(4), objects=[("ark:/1/pgae", "source")]).replace(b"local", b"ARK")
    assert server.post("/APP/event/", body).ok
    page = tab(f"/event/{key_of(server, 'event', uuid_of(4))}/")
    page.get_by_label("Linked objects").fill("ark:/1/page")
    save(page)
    parts = ("IdentifierType", "IdentifierValue", "Role")
    found = [served(server, 4, f"linkingObject{part}") for part in parts]
    assert found == [["ARK"], ["ark:/1/page"], ["source"]]


def test_an_agent_keeps_its_events_under_a_new_name_and_identifier(server, tab):
    package = event_xml(uuid_of(5), agents=["tool-1.12"]) + agent_xml("tool-1.12", "Tool")
    assert server.post("/APP/batch/", b"<package>" + package + b"</package>").ok
    path = f"/agent/{key_of(server, 'agent', 'tool-1.12')}/"
    page = tab(path)
    page.get_by_label("Agent name").fill("Tool 1.12")
    save(page)
    assert uuid_of(5) in server.read("/agent/tool-1.12/").text
    page.goto(ADMIN + path)
    page.get_by_label("Agent identifier").fill("tool")
    save(page)
    expect(page.locator(".messagelist .warning")).to_contain_text("“tool-1.12” stays as a further")
    assert uuid_of(5) in server.read("/agent/tool/").text
    page.goto(ADMIN + path)
    expect(page.locator(".readonly")).to_have_text(["tool-1.12", "Tool"])


def test_a_double_click_adds_one_event(server, tab):
    page = tab("/event/add/", java_script_enabled=False)
    page.get_by_label("Event type").fill("clicked twice")
    page.locator("[name=event_date_time_0]").fill("2020-05-13")
    page.locator("[name=event_date_time_1]").fill("09:14")
    save_twice(page)
    expect(page.locator(".messagelist .success").first).to_contain_text("was added")
    assert len(server.read("/event/search.json?type=clicked").json()["feed"]["entry"]) == 1


def test_a_double_click_shows_a_tokens_secret_and_that_writes_are_open(server, tab):
    page = tab("/token/add/", java_script_enabled=False)
    expect(page.locator(".messagelist .warning")).to_contain_text("Writes are open")
    page.get_by_label("Name").fill("scanner")
    save_twice(page)
    secret = page.locator("#secret").inner_text()
    assert server.get("/APP/event/", headers={"Authorization": f"Bearer {secret}"}).ok
    expect(page.locator(".messagelist .warning").first).to_contain_text("Writes are open")


def test_an_agent_with_no_name_can_be_viewed(server, tab):
    page = tab(new_agent(server, "batch-trigger", ""), "viewer")
    expect(page.locator("#content h2").first).to_have_text("batch-trigger")
    expect(page.get_by_role("button", name="Save")).to_have_count(0)


def test_1282_selected_events_are_deleted_but_not_one_that_came_later(server, tab):
    events = b"".join(event_xml(uuid_of(1000 + n), type="bulk") for n in range(1282))
    assert server.post("/APP/batch/", b"<all>" + events + b"</all>").ok
    page = tab("/event/?q=bulk")
    page.locator("#action-toggle").check()
    page.locator(".question a").click()
    page.locator("select[name=action]").select_option("delete_selected")
    page.locator("button[name=index]").click()
    page.get_by_role("button", name="Yes, I’m sure").wait_for(timeout=90_000)
    new_event(server, 6, type="bulk")
    page.get_by_role("button", name="Yes, I’m sure").click(timeout=90_000)
    expect(page.locator(".messagelist")).to_contain_text("deleted 1282 events")
    expect(page.locator(".field-event_identifier")).to_have_text([uuid_of(6)])


def test_an_event_dated_open_shows_that_and_takes_a_year(server, tab):
    path = new_event(server, 7, date="OPEN")
    expect(tab(path, "viewer").locator(".field-date .readonly")).to_have_text("Undated (OPEN)")
    page = tab(path)
    expect(page.locator("[name=event_date_time_0]")).to_have_value("OPEN")
    page.locator("[name=event_date_time_0]").fill("2017")
    save(page)
    expect(page.locator("tr", has_text=uuid_of(7)).locator(".field-date")).to_have_text("2017")
    assert served(server, 7, "eventDateTime") == ["2017"]


def test_an_event_needs_a_type(server, tab):
    page = tab(new_event(server, 8))
    page.get_by_label("Event type").fill(" ")
    save(page)
    expect(page.locator(".field-event_type .errorlist")).to_have_text("This field is required.")
    assert served(server, 8, "eventType") == ["fixity check"]


def test_a_delete_confirmation_names_what_goes_and_what_stays(server, tab):
    event = new_event(server, 9, objects=["letter"], agents=["clerk"])
    agent = new_agent(server, "clerk", "Front desk")
    page = tab("/")
    for path, line, stays in [
        (event, f"Fixity check, 2020-05-13 09:14:55 UTC, Success, {uuid_of(9)}", "objects and"),
        ("/linkobject/letter/", "letter, linked to 1 event", "events of a deleted object stay"),
        (agent, "Front desk / clerk, named by 1 event", "events of a deleted agent stay"),
    ]:
        page.goto(f"{ADMIN}{path}delete/")
        expect(page.locator("#content li")).to_have_text([line])
        expect(page.locator("#content")).to_contain_text(stays)


def test_back_after_logging_out_shows_the_login_page(server, browser, chromium_path):
    # Playwright turns off the cache from which a user's browser would show the page again.
    options = {"ignore_default_args": ["--disable-back-forward-cache"]}
    with browser.browser_type.launch(executable_path=chromium_path, **options) as caching:
        page = caching.new_page(base_url=server.url)
        page.goto("/agent/")
        log_in_as(page, "leaver")
        with page.expect_navigation():
            page.get_by_role("button", name="Log out").click()
        page.evaluate("history.back()")
        expect(page).to_have_url(re.compile(r"/accounts/login/\?next=/agent/"), timeout=15_000)


@pytest.mark.parametrize("path", ["/accounts/login/", "/admin/login/"])
def test_a_login_page_has_the_sites_title_and_maintenance_message(server, visit, path):
    page = visit(server)
    page.goto(path)
    expect(page).to_have_title("Log in | County Archive")
    expect(page.locator("#site-name")).to_have_text("County Archive")
    expect(page.get_by_role("status")).to_have_text("Noon")


def test_a_reader_changes_their_password(server, visit):
    page = visit(server)
    page.goto("/")
    log_in_as(page, "changer")
    page.get_by_role("link", name="Change password").click()
    page.get_by_label("Old password").fill(PASSWORD)
    page.get_by_label("New password:").fill("quite another phrase")
    page.get_by_label("New password confirmation").fill("quite another phrase")
    page.get_by_role("button", name="Change my password").click()
    page.get_by_role("link", name="Back to County Archive").click()
    with page.expect_navigation():
        page.get_by_role("button", name="Log out").click()
    log_in_as(page, "changer", "quite another phrase")
    expect(page.get_by_role("button", name="Log out changer")).to_be_visible()


def test_wrong_passwords_are_logged_and_then_refused_for_a_while(server, visit):
    page = visit(server)
    page.goto("/accounts/login/")
    form = {"username": "guessed", "password": "a guess", "csrfmiddlewaretoken": "a" * 32}

    def guess(path):
        return requests.post(server.url + path, form, cookies={"csrftoken": "a" * 32}, timeout=60)

    # Side by side, or a busy machine could take longer over each than the wait lasts.
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(guess, ["/admin/login/", "/accounts/login/"] * 4))
    refused = [answer for answer in answers if answer.status_code == 429]
    assert refused
    assert 0 < int(refused[0].headers["Retry-After"]) <= 20
    assert "Too many wrong passwords" in refused[0].text
    assert server.log.count("Wrong password from 127.0.0.1 for 'guessed'") == 8 - len(refused)
    assert "a guess" not in server.log
    log_in_as(page, "leaver")
    expect(page.get_by_role("button", name="Log out leaver")).to_be_visible()
