"""The admin stores what its user edited, once, and nothing else."""

import re
from datetime import timedelta

import pytest
from django.contrib.admin.models import LogEntry
from django.db import connection
from django.db.models import F
from django.db.models.signals import post_save

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.models import Agent, Event, SiteDetails, Token
from tests.admin.forms import ADMIN, open_form, send, submit
from tests.support.documents import UUID, agent_xml, event_xml, post, put, titles, uuid_of

pytestmark = pytest.mark.django_db

NEW_EVENT = {"event_type": "ingest", "event_date_time_0": "2020-05-13"}


def event_path():
    return f"{ADMIN}/event/{Event.objects.get().pk}/change/"


def agent_path():
    return f"{ADMIN}/agent/{Agent.objects.get().pk}/change/"


def record():
    assert verify().problems == []
    return ledger.find_event(UUID).record


def test_a_form_left_open_does_not_undo_a_put(admin_client):
    post(admin_client, event_xml(objects=["map"]))
    opened = open_form(admin_client, event_path())
    put(admin_client, f"/APP/event/{UUID}/", event_xml(date="2019", objects=["map", "atlas"]))
    send(admin_client, event_path(), opened, event_detail="On tape")
    saved = record()
    assert (saved.date_time, len(saved.objects), saved.details[0].text) == ("2019", 2, "On tape")
    assert LogEntry.objects.get().get_change_message() == "Changed Event detail."


def test_a_role_is_not_given_to_an_agent_that_came_meanwhile(admin_client):
    post(admin_client, event_xml(agents=["clerk"]))
    opened = open_form(admin_client, event_path())
    put(admin_client, f"/APP/event/{UUID}/", event_xml(agents=["scanner"]))
    refused = send(admin_client, event_path(), opened, 200, linking_agent_role="authorizer")
    assert "was changed to “scanner”" in refused.content.decode()
    assert record().agents[0].roles == ()


def test_a_second_click_on_a_change_is_no_conflict(admin_client):
    post(admin_client, event_xml(objects=["map"]))
    opened = open_form(admin_client, event_path())
    for _ in range(2):
        edits = {"linked_objects": "map\natlas ", "event_date_time_1": "10:00"}
        send(admin_client, event_path(), opened, **edits)
    assert ledger.head()[0] == 2


def test_a_refusal_of_the_store_keeps_what_was_typed(admin_client):
    post(admin_client, event_xml())
    with connection.cursor() as cursor:
        cursor.execute("UPDATE premis_event_service_event SET event_outcome = 'altered'")
    page = submit(admin_client, event_path(), 200, event_outcome="A long account").content.decode()
    assert "Nothing was saved. The store does not match its ledger" in page
    assert "A long account" in page
    assert "successfully" not in page


def test_an_event_too_long_for_a_form_can_be_edited(admin_client):
    detail = "é" * 500_000
    post(admin_client, event_xml(more=f"<eventDetail>{detail}</eventDetail>"))
    assert "event_detail" not in open_form(admin_client, event_path())
    submit(admin_client, event_path(), event_type="ingest")
    assert (record().type.value, record().details[0].text) == ("ingest", detail)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("page-1.jp2\npage-2.tif", [("page-1.jp2", "outcome"), ("page-2.tif", "source")]),
        ("page-2.tif\nmap", [("page-2.tif", "source"), ("map", "")]),
        ("page-2.tif", [("page-2.tif", "source")]),
        ("x\npage-2.tiff", [("x", "outcome"), ("page-2.tiff", "source")]),
        ("map\natlas\npage-2.tiff", [("page-2.tiff", "source"), ("map", ""), ("atlas", "")]),
    ],
)
def test_roles_follow_corrected_identifiers(admin_client, typed, expected):
    post(admin_client, event_xml(objects=[("page-1.jp2", "outcome"), ("page-2.tiff", "source")]))
    submit(admin_client, event_path(), linked_objects=typed)
    links = [(it.value, "".join(role.value for role in it.roles)) for it in record().objects]
    assert (links, ledger.head()[0]) == (expected, 2)


def test_a_host_hears_of_an_event_that_the_admin_saves(admin_client):
    heard = []

    def listen(instance, created, **others):
        heard.append((instance.event_type, created))

    post_save.connect(listen, Event)
    submit(admin_client, f"{ADMIN}/event/add/", **NEW_EVENT)
    submit(admin_client, event_path(), event_type="migration")
    post_save.disconnect(listen, Event)
    assert heard == [("ingest", True), ("migration", False)]


def test_a_new_event_needs_a_type_but_an_old_one_may_lack_it(admin_client):
    submit(admin_client, f"{ADMIN}/event/add/", 200, event_date_time_0="2020")
    submit(admin_client, f"{ADMIN}/event/add/", event_identifier=UUID, **NEW_EVENT)
    Event.objects.update(event_type="")
    submit(admin_client, event_path(), event_detail="Found later")
    assert record().details[0].text == "Found later"


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("event", NEW_EVENT),
        ("agent", {"agent_identifier": "a", "agent_name": "A", "agent_type": "Software"}),
        ("linkobject", {"object_identifier": "a_1/b", "object_type": "local"}),
        ("sitedetails", {"title": "County Archive"}),
    ],
)
def test_an_add_form_sent_twice_adds_once(admin_client, model, values):
    path = f"{ADMIN}/{model}/add/"
    opened = open_form(admin_client, path)
    for _ in range(2):
        send(admin_client, path, opened, **values)
    assert admin_client.get(f"{ADMIN}/{model}/").context["cl"].result_count == 1


def test_the_same_event_can_be_added_again_from_a_new_form(admin_client):
    for _ in range(2):
        submit(admin_client, f"{ADMIN}/event/add/", **NEW_EVENT)
    assert Event.objects.count() == 2


def test_two_first_edits_of_the_site_details_are_both_kept(admin_client):
    path = f"{ADMIN}/sitedetails/add/"
    opened = open_form(admin_client, path)
    submit(admin_client, path, title="County Archive")
    send(admin_client, path, opened, contact_name="Front desk")
    assert SiteDetails.objects.values_list("title", "contact_name").get() == (
        "County Archive",
        "Front desk",
    )


def test_a_tokens_secret_is_shown_again_only_at_once_and_never_outlives_it(admin_client):
    path = f"{ADMIN}/token/add/"
    opened = open_form(admin_client, path)

    def secrets():
        page = send(admin_client, path, opened, 200, name="scanner").content.decode()
        return re.findall(r'id="secret">([^<]+)', page)

    (first,) = secrets()
    assert secrets() == [first]
    LogEntry.objects.update(action_time=F("action_time") - timedelta(minutes=3))
    assert secrets() == []
    Token.objects.all().delete()
    (second,) = secrets()
    assert second != first


@pytest.mark.parametrize(
    ("write", "read", "warnings"),
    [("open", "open", ["nothing"]), ("open", "token", ["only reading"]), ("token", "open", [])],
)
def test_token_screens_say_what_tokens_restrict(admin_client, settings, write, read, warnings):
    settings.PREMIS_WRITE_ACCESS, settings.PREMIS_READ_ACCESS = write, read
    key = Token.objects.create(name="scanner").pk
    for path in ("", "add/", f"{key}/change/", f"{key}/delete/"):
        page = admin_client.get(f"{ADMIN}/token/{path}").content.decode()
        assert re.findall("tokens restrict ([a-z ]+):", page) == warnings


def test_an_agent_keeps_events_that_name_its_former_page(admin_client):
    post(admin_client, agent_xml(), "/APP/agent/")
    post(admin_client, event_xml(agents=["http://testserver/agent/checker/"]))
    submit(admin_client, agent_path(), agent_identifier="fixity-checker")
    assert titles(admin_client.get("/APP/event/?agent=fixity-checker")) == [UUID]
    assert "has lost" not in admin_client.get(f"{ADMIN}/agent/").content.decode()
    assert verify().problems == []


def test_the_admin_says_how_many_events_an_agent_has_lost(admin_client):
    post(admin_client, agent_xml(), "/APP/agent/")
    post(admin_client, event_xml(agents=["clerk", "http://testserver/agent/checker/"]))
    submit(admin_client, agent_path(), agent_identifier="fixity-checker")
    assert "has lost 1 event," in admin_client.get(f"{ADMIN}/agent/").content.decode()


@pytest.mark.parametrize("has_events", [True, False])
def test_an_agent_renamed_and_back_gathers_no_repeats(admin_client, has_events):
    post(admin_client, agent_xml("a", "A"), "/APP/agent/")
    post(admin_client, event_xml(uuid_of(1), agents=["a"] if has_events else []))
    for name in ("b", "a"):
        submit(admin_client, agent_path(), agent_identifier=name, agent_name=name.upper())
    agent = ledger.find_agent("a").record
    kept = [link.value for link in agent.identifiers] + [name.value for name in agent.names]
    assert kept == (["a", "b", "A", "B"] if has_events else ["a", "A"])
    assert verify().problems == []
