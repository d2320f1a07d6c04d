"""What holds for all pages."""

from urllib.parse import quote
from xml.sax.saxutils import escape

import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import include, path, resolve, reverse

from premis_event_service import views
from premis_event_service.importing import demo
from premis_event_service.models import Agent, Event, LedgerEntry, SiteDetails
from tests.support.documents import UUID, post, uuid_of
from tests.support.objects import on_copy, resolving
from tests.support.pages import MARKUP, Page, add, agent_full_of, event_full_of
from tests.support.stores import CHECKOUT

pytestmark = pytest.mark.django_db

#: A host that routes no admin, and has the app under a prefix.
urlpatterns = [path("archive/", include("premis_event_service.urls"))]

QUOTED = quote(MARKUP, safe="")
LISTS = ["/event/overview/", "/event/", "/event/search/", "/event/fixity/", "/agent/", "/object/"]
LISTS += ["/event/failures/"]
PAGES = [
    *LISTS,
    "/event/report/",
    "/object/holdings/",
    f"/event/{UUID}/",
    f"/agent/{QUOTED}/",
    f"/object/?id={QUOTED}",
]


@pytest.fixture
def full_of_markup(client):
    post(client, event_full_of(MARKUP))
    post(client, event_full_of(MARKUP, identifier=MARKUP))
    post(client, agent_full_of(MARKUP), "/APP/agent/")
    add(client, 1, outcomes=[MARKUP], objects=[MARKUP])
    add(client, 2, type=MARKUP, objects=[(MARKUP, "source"), (f"{MARKUP}2", "outcome")])
    note = f"<eventDetail>{escape(MARKUP)}</eventDetail>{resolving(uuid_of(4), MARKUP)}"
    add(client, 3, agents=[MARKUP], more=note)
    add(client, 4, type=MARKUP, outcomes=["fail"], more=on_copy(MARKUP))
    texts = ("title", "description", "contact_name", "contact_email", "contact_address")
    SiteDetails.objects.create(**dict.fromkeys(texts, MARKUP))


def assert_is_text(page):
    assert MARKUP.lower() in page.text.lower() or MARKUP in page.tree.xpath("//@value"), page.path
    assert page.tree.xpath("//*[@onerror] | //img[@src='x']") == [], page.path
    assert page.tree.xpath("//script[contains(., 'alert')]") == [], page.path


def test_markup_in_any_field_shows_as_text(admin_client, full_of_markup, settings):
    settings.MAINTENANCE_MSG = MARKUP
    filters = ("type", "outcome", "agent", "identifier", "link_object_id")
    searches = [f"/event/search/?{name}={QUOTED}" for name in filters]
    searches += [f"/event/{uuid_of(3)}/", f"/event/{uuid_of(4)}/", "/event/failures/?state=all"]
    searches += ["/event/failures/resolve/", f"/event/failures/?within={QUOTED}"]
    for address in [*PAGES, *searches, f"/event/lookup/?q={QUOTED}", f"/object/?q={QUOTED}"]:
        assert_is_text(Page(admin_client, address))
    for address in ("/event/?kind=", "/event/?end_date=", "/event/fixity/?max_age_days="):
        assert_is_text(Page(admin_client, address + QUOTED, 400))
    for address in ("/agent/x", "/object/?id=x", "/event/lookup/?q=nothing"):
        assert_is_text(Page(admin_client, address + QUOTED, 404))


def test_markup_shows_as_text_in_the_admin(admin_client, full_of_markup):
    keys = {
        "event": Event.objects.get(event_identifier=UUID).pk,
        "agent": Agent.objects.get().pk,
        "linkobject": None,
        "sitedetails": 1,
        "ledgerentry": LedgerEntry.objects.get(subject="agent").pk,
    }
    for model, key in keys.items():
        page = Page(admin_client, reverse(f"admin:premis_event_service_{model}_changelist"))
        assert_is_text(page)
        first_row = page.tree.xpath("//table[@id='result_list']//th/a/@href")[0]
        own = key and reverse(f"admin:premis_event_service_{model}_change", args=[key])
        assert_is_text(Page(admin_client, own or first_row))


def test_pages_have_no_script_no_inline_style_and_nothing_foreign(client, full_of_markup):
    for address in PAGES:
        tree = Page(client, address).tree
        assert tree.xpath("//script | //style | //*[@style]") == []
        assert all(url.startswith("/static/") for url in tree.xpath("//link/@href | //@src"))


def test_the_maintenance_message_is_on_every_page(client, full_of_markup, settings):
    assert Page(client, "/event/").of_class("notice") == []
    settings.MAINTENANCE_MSG = "Back at noon."
    for address in PAGES:
        page = Page(client, address)
        assert page.of_class("notice") == [page.context["maintenance_message"]] == ["Back at noon."]


def test_pages_answer_without_their_slash_and_take_only_get_and_head(client, full_of_markup):
    for address in PAGES:
        assert client.get(address.replace("/?", "?").removesuffix("/")).status_code == 200
        assert (client.head(address).status_code, client.post(address).status_code) == (200, 405)


def test_views_can_be_called_directly(rf, full_of_markup):
    for view in (views.recent_event_list, views.event_search, views.humanAgent, views.overview):
        assert view(rf.get("/")).status_code == 200
    assert UUID in views.humanEvent(rf.get("/"), identifier=UUID).content.decode()
    assert views.humanAgent(rf.get("/"), MARKUP).status_code == 200
    assert resolve(f"/event/{UUID}/").func is views.humanEvent


def test_links_keep_the_prefix_in_a_host_with_no_admin(client, full_of_markup, settings):
    settings.ROOT_URLCONF = __name__
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "OPTIONS": {}}]
    for address in PAGES:
        links = Page(client, f"/archive{address}").tree.xpath("//a/@href | //form/@action")
        assert [url for url in links if not url.startswith(("/archive/", "?", "#", "mailto"))] == []


def test_a_hosts_base_gets_the_styles_the_menu_and_the_message(client, full_of_markup, settings):
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [CHECKOUT / "tests/browser/host"]}]
    settings.MAINTENANCE_MSG = "Back at noon."
    for address in PAGES:
        page = Page(client, address)
        assert "The host’s own header" in page.text
        assert len(page.tree.xpath("//link[contains(@href, 'pages.css')]")) == 1
        assert (len(page.of_class("nav")), page.of_class("notice")) == (1, ["Back at noon."])


def test_a_private_services_404_page_tells_a_stranger_nothing(rf, settings):
    settings.PREMIS_READ_ACCESS, settings.MAINTENANCE_MSG = "token", "Secret move"
    SiteDetails.objects.create(title="Secret room", contact_email="Secret@example.org")
    request = rf.get("/nowhere")
    request.user = AnonymousUser()
    assert b"Secret" not in views.rendering.not_found(request).content


@pytest.mark.parametrize(
    ("address", "says"),
    list(
        zip(
            LISTS,
            [
                "Send the first event",
                *["No events yet"] * 2,
                "No objects",
                "No agents",
                "No objects",
                "No open failure",
            ],
            strict=True,
        )
    ),
)
def test_an_empty_store_says_so(client, address, says):
    assert says in Page(client, address).text


@pytest.mark.parametrize(
    "address",
    ["/event/overview/?until=x", "/agent/?page=x", "/object/?id=%00", "/event/lookup/?q=%00"],
)
def test_a_bad_parameter_is_named(client, address):
    name = address.partition("?")[2].partition("=")[0]
    assert Page(client, address, 400).of_class("problems", "//li")[0].startswith(f"{name}: ")


def test_a_long_page_costs_no_more_queries_than_a_short_one(client):
    demo.fill(300)

    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            Page(client, address)
        return len(captured)

    lists = ["/event/?", "/event/search/?", "/event/fixity/?status=ok&", "/object/?", "/agent/?"]
    lists.append("/event/failures/?state=open&")
    for address in [*lists, "/object/?id=ark:/99999/demo-letter0001&"]:
        assert queries(f"{address}count=1000") <= queries(f"{address}count=3") <= 50, address


def test_numbers_are_not_localised_where_a_machine_reads_them(client, settings):
    settings.USE_THOUSAND_SEPARATOR = True
    add(client, 1)
    page = Page(client, "/event/fixity/?max_age_days=7300")
    assert page.tree.forms[1].fields["max_age_days"] == "7300"
    assert Page(client, "/event/overview/").texts("//th[@scope='row']") == ["May 2020"]
