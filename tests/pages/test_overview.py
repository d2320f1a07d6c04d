"""The front page."""

import html
import subprocess

import pytest

from premis_event_service.models import SiteDetails
from tests.support.documents import agent_xml, post, uuid_of
from tests.support.pages import Page, add

OVERVIEW = "/event/overview/"


@pytest.fixture
def history(client, db):
    post(client, agent_xml(), "/APP/agent/")
    add(client, 1, date="2020-01-01T00:00:00Z", objects=["a"])
    add(client, 2, date="2020-01-31T23:59:59.999999Z", outcomes=["ok", "fail"], objects=["b"])
    add(client, 3, date="2020-02-01T00:00:00Z", outcomes=["warning"], objects=["c"])
    add(client, 4, date="2020-06-30T23:00:00-05:00", type="ingestion", outcomes=[], objects=["d"])
    add(client, 5, date="OPEN", outcomes=["fail"])


def test_the_figures_lead_to_what_they_count(client, history):
    page = Page(client, OVERVIEW)
    assert page.follow("5 events").context["num_events"] == 5
    assert page.follow("4 objects").of_class("objects") == ["a", "b", "c", "d"]
    assert page.follow("1 agent").context["num_agents"] == 1
    assert page.href("2020-07-01 04:00:00 UTC last event") == f"/event/{uuid_of(4)}/"
    assert page.texts("//main//h2")[0] == "Open failures 2"
    for listing in (page, page.follow("List and resolve them")):
        assert listing.of_class("failures", "//small") == [uuid_of(5), uuid_of(2)]
    for label, name in (
        ("Failed", "b"),
        ("Unclear", "c"),
        ("Overdue", "a"),
        ("Never checked", "d"),
    ):
        assert page.follow(f"1 {label}").of_class("objects") == [name]


@pytest.mark.parametrize("zone", ["UTC", "America/Chicago", "Pacific/Kiritimati"])
def test_each_figure_of_the_chart_leads_to_exactly_that_many(client, history, settings, zone):
    settings.TIME_ZONE = zone
    page = Page(client, OVERVIEW)
    rows = [[*row.itertext()] for row in page.tree.xpath("//details//tbody/tr")]
    assert rows == [
        ["Jul 2020", "0", "0", "1", "0", "1"],
        ["Feb 2020", "0", "1", "0", "0", "1"],
        ["Jan 2020", "1", "0", "0", "1", "2"],
    ]
    in_table = [Page(client, link).events for link in page.tree.xpath("//details//a/@href")]
    assert in_table == [[4], [4], [3], [3], [2], [1], [2, 1]]
    in_chart = [Page(client, link).events for link in page.tree.xpath("//svg/a/@href")]
    assert in_chart == [[2], [1], [3], [4]]


def test_the_chart_goes_back_two_years_of_months_at_a_time(client, db):
    for year in (1, *range(2000, 2024), 9999):
        add(client, year, date=f"{year:04}-06-15")
    page = Page(client, OVERVIEW)
    assert len(page.texts("//th[@scope='row']")) == 24
    earlier = page.follow("Earlier months")
    assert earlier.texts("//th[@scope='row']") == ["Jun 2000", "Jun 0001"]
    assert earlier.follow("Later months").texts("//th[@scope='row']")[0] == "Jun 9999"


def test_an_admin_sets_the_title_and_contact_once(client, admin_client):
    add_page = "/admin/premis_event_service/sitedetails/add/"
    admin_client.post(add_page, {"title": "Map Room", "contact_email": "maps@example.org"})
    page = Page(client, OVERVIEW)
    assert (page.texts("//h1"), page.texts("//address")) == (["Map Room"], ["maps@example.org"])
    assert Page(client, "/agent/").texts("//title") == ["Agents · Map Room"]
    assert admin_client.get(add_page).status_code == 403
    assert SiteDetails.objects.count() == 1


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("access", ["open", "token"])
def test_the_command_on_an_empty_front_page_sends_the_first_event(serve, access):
    server = serve(env={"PREMIS_WRITE_ACCESS": access})
    command = server.get("/").text.partition('id="pes-first-event">')[2].partition("</pre>")[0]
    token = server.store.run("token", "create", "first").stdout if access == "token" else ""
    script = f"TOKEN={token}\n{html.unescape(command)}"
    subprocess.run(["sh", "-c", script], check=True, capture_output=True)
    assert "my-first-object" in server.get("/event/fixity/?status=ok").text
