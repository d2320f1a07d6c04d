"""A real server with the project's cases and, if it is there, the corpus; and a real browser."""

import pytest
from playwright.sync_api import sync_playwright

from tests.support.documents import uuid_of
from tests.support.pages import UNBROKEN, agent_full_of, event_full_of

PASSWORD = "a password for this test"
CASES = [
    "fixity-history",
    "fixity-traps",
    "roles-per-link",
    "repeated-agent",
    "empty-identifier",
    "two-identifiers",
]


@pytest.fixture(scope="module")
def site(cases, maybe_shared, module_make_store, module_serve):
    store = module_make_store()
    corpus = [maybe_shared / "corpus"] if maybe_shared else []
    store.run("import", *corpus, *(cases / f"{name}.xml" for name in CASES))
    store.run("import", cases / "two-packages")
    arguments = ["--no-input", "--username", "keeper", "--email", "keeper@example.org"]
    store.run("createsuperuser", *arguments, env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD})
    server = module_serve(store)
    assert server.post("/APP/event/", event_full_of(UNBROKEN, uuid_of(1))).status_code == 201
    assert server.post("/APP/agent/", agent_full_of(UNBROKEN)).status_code == 201
    return server


# Not for the session: while Playwright runs, Django takes other tests for asynchronous code.
@pytest.fixture(scope="module")
def browser(chromium_path):
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium_path)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Open a server in a new tab. No page may reach outside it, break its policy or run markup."""
    contexts, mishaps = [], []

    def open_tab(server, **options):
        contexts.append(browser.new_context(base_url=server.url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(15_000)
        page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(server.url) or mishaps.append(sent.url))
        page.on(
            "console", lambda line: "Security Policy" in line.text and mishaps.append(line.text)
        )
        return page

    yield open_tab
    for context in contexts:
        context.close()
    assert mishaps == []


@pytest.fixture
def log_in():
    def submit(page):
        page.get_by_label("Username").fill("keeper")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Log in").click()

    return submit
