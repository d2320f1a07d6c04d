"""Values that a page must not garble, and what it shows to whom."""

import html
import re
import subprocess
from datetime import date, timedelta

import pytest
from django.contrib.auth.models import Permission, User

from tests.support.documents import NS, UUID, agent_xml, event_xml, post, put, uuid_of
from tests.support.pages import Page, add

LOC = "http://id.loc.gov/vocabulary/preservation"


def staff(client, *codenames):
    user = User.objects.create(username="-".join(["staff", *codenames]), is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
    client.force_login(user)
    return client


def test_an_extension_that_is_kept_as_text_shows_as_it_was_sent(client, db):
    sent = f'<object xmlns="{NS["p2"]}"><size>a &amp; b</size></object>'
    note = f"<eventOutcomeDetailExtension>1 &lt; 2{sent}</eventOutcomeDetailExtension>"
    detail = f"<eventOutcomeDetail>{note}</eventOutcomeDetail>"
    add(client, 1, more=f"<eventOutcomeInformation>{detail}</eventOutcomeInformation>")
    post(client, agent_xml(more=f"<agentExtension>{sent}</agentExtension>"), "/APP/agent/")
    assert Page(client, f"/event/{uuid_of(1)}/").texts("//pre") == [f"1 < 2{sent}"]
    assert Page(client, "/agent/checker/").texts("//pre") == [sent]


def test_the_library_of_congresss_roles_are_spelt_out(client, db):
    objects = [("a", f"{LOC}/eventRelatedObjectRole/sou"), ("b", "out")]
    add(client, 1, objects=objects, agents=[("x", f"{LOC}/eventRelatedAgentRole/exe")])
    text = Page(client, f"/event/{uuid_of(1)}/").text
    for shown in ("Role: Source http", "Role: Outcome out", "Role: Executing program http"):
        assert shown in text
    assert "role: source." in Page(client, "/object/?id=a").text


@pytest.mark.parametrize("zone", ["UTC", "America/Chicago"])
def test_a_check_with_only_a_date_is_given_no_time(client, db, settings, zone):
    settings.TIME_ZONE = zone
    add(client, 1, date="2020-03-01", objects=["a"])
    add(client, 2, date="2020-04-01T00:00:00", objects=["b"])
    dates = Page(client, "/event/fixity/").of_class("when")
    assert [shown[:19] for shown in dates] == ["2020-03-01", "2020-04-01 00:00:00"]
    assert "The latest check (2020-03-01) passed" in Page(client, "/object/?id=a").text


def test_an_object_keeps_the_age_limit_of_the_report_that_it_was_opened_from(client, db):
    add(client, 1, date=str(date.today() - timedelta(days=100)), objects=["a"])
    page = Page(client, "/event/fixity/?status=overdue&max_age_days=90").follow("a")
    assert page.of_class("verdict", "/h2") == ["Fixity: Overdue"]
    assert "due every 90 days" in page.text
    assert Page(client, "/event/fixity/").follow("a").of_class("verdict", "/h2") == ["Fixity: OK"]


def test_a_history_has_whole_notes_and_says_where_it_must_cut_one(client, db):
    note = "\n".join(f"line {number}" for number in range(300))
    for number, text in enumerate([note, "x" * 1_100_000, note]):
        add(client, number, objects=["a"], more=f"<eventDetail>{text}</eventDetail>")
    page = Page(client, "/object/?id=a")
    newest, huge, oldest = page.tree.xpath("//p[@class='pes-text']/text()")
    assert (newest, huge[-2:], oldest) == (note, "x…", f"{note[:400]}…")
    assert page.text.count("The event’s own page has the rest.") == 2


def test_versions_take_the_permission_to_view_ledger_entries(client, db):
    address = f"/event/{UUID}/"
    post(client, event_xml(type="first draft"))
    put(client, f"/APP{address}", event_xml())
    assert "first draft" not in Page(staff(client, "change_agent"), address).text
    client.delete(f"/APP{address}")
    assert "Removed event" not in Page(client, address, 404).text
    assert "first draft" in Page(staff(client, "view_ledgerentry"), address, 404).text


def test_links_to_the_admin_show_only_to_those_who_may_follow_them(client, db):
    def admin_links():
        pages = [Page(client, address) for address in ("/agent/", "/event/overview/")]
        found = {url for it in pages for url in it.tree.xpath("//@href[starts-with(., '/admin')]")}
        assert all(client.get(url).status_code == 200 for url in found)
        return len(found)

    assert admin_links() == 0
    client.force_login(User.objects.create(username="reader"))
    assert admin_links() == 0
    staff(client, "view_agent")
    assert admin_links() == 1
    staff(client, "add_agent", "add_sitedetails")
    assert admin_links() == 3


def test_a_host_can_override_the_rows_and_the_chart(client, db, settings, tmp_path):
    folder = tmp_path / "premis_event_service"
    folder.mkdir()
    for name in ("_event_rows.html", "_fixity_rows.html"):
        (folder / name).write_text("{% for row in rows %}Row {{ row.identifier }}{% endfor %}")
    (folder / "_chart.html").write_text("{% for m in chart.months %}In {{ m.label }}{% endfor %}")
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path]}]
    add(client, 1, objects=["a"])
    assert f"Row {uuid_of(1)}" in Page(client, "/event/").text
    assert "Row a" in Page(client, "/event/fixity/").text
    assert "In May 2020" in Page(client, "/event/overview/").text


@pytest.mark.only_on("sqlite")
def test_the_empty_stores_command_runs_where_it_is_not_on_the_path(serve):
    page = serve(env={"PATH": "/usr/bin:/bin"}).get("/").text
    command = html.unescape(re.search("<code>([^<]*)import FOLDER", page)[1])
    run = ["/bin/sh", "-c", f"command -v {command}"]
    assert subprocess.run(run, env={"PATH": "/usr/bin:/bin"}, capture_output=True).returncode == 0
