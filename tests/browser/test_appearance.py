"""Every page is accessible and fits the screen, on its own and inside a host's base."""

from pathlib import Path
from urllib.parse import quote

import pytest

from tests.support.browsing import faults_here, screen
from tests.support.documents import event_xml, uuid_of
from tests.support.pages import UNBROKEN

PAGES = [
    "/",
    "/event/?count=4&page=2",
    "/event/search/?result=failure",
    "/event/search/?start_date=soon",
    "/event/search/?agent=nobody&kind=fix&colour=red",
    f"/event/{uuid_of(1)}/",
    "/event/failures/?state=all&count=8",
    "/event/fixity/?count=8",
    "/event/lookup/?q=1",
    "/event/lookup/?q=fixity",
    "/object/?q=r",
    "/object/holdings/?by=copy",
    "/object/?id=two-copies",
    "/object/?id=file-1",
    "/object/?id=urn:example:package:a",
    "/object/?id=page.jp2",
    f"/object/?id={quote(UNBROKEN)}",
    "/agent/?count=4",
    f"/agent/{quote(UNBROKEN)}/",
    "/nowhere/",
]
#: Each computed style of the host's own elements.
HOSTS_STYLES = """[...document.querySelectorAll('html, body, #host, #host *, h1')]
    .map(e => getComputedStyle(e))
    .map(s => [s.color, s.backgroundColor, s.font, s.margin, s.padding, s.border, s.display])"""


@pytest.fixture(scope="module")
def host(site, module_serve):
    if not all(
        Path("/usr/share/javascript", name).is_dir() for name in ("bootstrap", "bootstrap5")
    ):
        pytest.skip("Debian's libjs-bootstrap and libjs-bootstrap5 are not installed")
    return module_serve(site.store, {"DJANGO_SETTINGS_MODULE": "tests.browser.host.settings"})


def faults(page, addresses, within=None):
    found = []
    for address in addresses:
        page.goto(address)
        found += faults_here(page, within)
    return found


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (320, "dark")])
def test_standalone_pages_meet_wcag(site, visit, width, scheme):
    page = visit(site, viewport=screen(width), color_scheme=scheme)
    assert faults(page, PAGES) == []
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert paper == {"light": "rgb(247, 246, 242)", "dark": "rgb(20, 25, 27)"}[scheme]


def test_a_printed_history_has_whole_notes_and_the_events_identifiers(site, visit):
    note = "\n".join(f"line {number}" for number in range(40))
    sent = event_xml(uuid_of(2), objects=["printed"], more=f"<eventDetail>{note}</eventDetail>")
    assert site.post("/APP/event/", sent).status_code == 201
    page = visit(site)
    page.goto("/object/?id=printed")
    text, identifier = page.locator(".pes-text"), page.get_by_text(uuid_of(2))
    is_cut = "text => text.scrollHeight > text.clientHeight"
    assert (text.evaluate(is_cut), identifier.is_visible()) == (True, False)
    page.emulate_media(media="print")
    assert (text.evaluate(is_cut), identifier.is_visible()) == (False, True)
    assert text.inner_text() == note


def test_the_pages_of_an_empty_store_and_of_staff_meet_wcag(site, serve, visit, log_in):
    empty = serve(env={"PREMIS_WRITE_ACCESS": "token"})
    assert faults(visit(empty, viewport=screen(375)), ["/", "/event/", "/agent/?page=x"]) == []
    page = visit(site, viewport=screen(375))
    page.goto("/accounts/login/")
    log_in(page)
    assert faults(page, [f"/event/{uuid_of(1)}/"]) == []
    assert page.get_by_role("heading", name="Versions").is_visible()


@pytest.mark.parametrize(
    ("bootstrap", "width", "pages"),
    [("bootstrap", 375, PAGES), ("bootstrap5", 1280, PAGES[-3:]), ("", 1280, PAGES[:2])],
    ids=["bootstrap3", "bootstrap5", "plain"],
)
def test_pages_in_a_host_meet_wcag_and_leave_its_styles_alone(host, visit, bootstrap, width, pages):
    page = visit(host, viewport=screen(width), color_scheme="dark")
    page.context.add_cookies([{"name": "bootstrap", "value": bootstrap, "url": host.url}])
    assert faults(page, pages, within=".pes") == []
    with_ours = page.evaluate(HOSTS_STYLES)
    assert with_ours[1][2].startswith('14px / 20px "Helvetica') == (bootstrap == "bootstrap")
    page.evaluate("document.querySelector('link[href*=\"pages.css\"]').remove()")
    assert page.evaluate(HOSTS_STYLES) == with_ours
