"""Record an action."""

from datetime import date, timedelta

import pytest
from lxml import etree, html

from premis_event_service import ledger
from premis_event_service.models import Event
from tests.support.adding import form_with, submit, user_client
from tests.support.documents import post, schema
from tests.support.pages import MARKUP, Page, add, event_full_of

pytestmark = pytest.mark.django_db

ANSWERS = {"type": "virus check", "outcome": "success", "date": "2025-04-03"}


@pytest.fixture
def zoe(client):
    add(client, 1, objects=["ark:/67531/map"], outcomes=["fail"])
    return user_client(first_name="Zoé", last_name="Roux")


@pytest.fixture
def form(zoe):
    return Page(zoe, "/object/?id=ark:/67531/map").follow("Record an action")


def recorded(page, **changes):
    response = submit(page, "Record", **ANSWERS | changes)
    assert response.status_code == 302, response.content
    return page.client.get(response["Location"].removesuffix("/") + ".json").json()


def test_an_action_becomes_an_event_by_its_user(form, zoe, settings, maybe_shared):
    settings.PREMIS_WRITE_ACCESS, settings.TIME_ZONE = "token", "Europe/Paris"
    event = recorded(form, time="14:30", copy="off<site>", note="Clean.\r\nBoth sides 🗄")
    expected = {
        "kind": "vir",
        "result": "success",
        "date_time": "2025-04-03T14:30:00+02:00",
        "outcomes": [{"outcome": "success", "notes": ["Clean.\nBoth sides 🗄"]}],
        "agents": [{"type": "username", "value": "zoe", "roles": ["implementer"]}],
        "objects": [{"type": "local", "value": "ark:/67531/map", "roles": []}],
        "copy": "off<site>",
    }
    assert {name: event[name] for name in expected} == expected
    path = f"/event/{event['identifier']}"
    assert "Zoé Roux" in Page(zoe, f"{path}/").text
    assert zoe.get(f"{path}.original").json()["copy"] == "off<site>"
    assert ledger.find_event(event["identifier"]).author == "user zoe"
    for version in (2, 3):
        served = zoe.get(f"{path}.premis.xml?premis={version}").content
        schema(maybe_shared, version).assertValid(etree.fromstring(served))


@pytest.mark.parametrize("assigns", [False, True])
def test_a_form_gives_one_event_however_often_it_is_submitted(form, zoe, settings, assigns):
    settings.PREMIS_ASSIGN_IDENTIFIERS = assigns
    first = recorded(form)
    after_going_back = Page(zoe, form.path)
    assert recorded(form) == recorded(after_going_back) == first
    assert (first["date_time"], Event.objects.count()) == ("2025-04-03", 2)


def test_other_answers_or_a_new_form_give_another_event(form, zoe):
    new_form = Page(zoe, "/object/?id=ark:/67531/map").follow("Record an action")
    events = [recorded(form), recorded(form, note="Side B"), recorded(new_form)]
    assert len({event["identifier"] for event in events}) == 3


def test_a_check_changes_the_status_and_its_copy_is_offered_next_time(form, zoe):
    recorded(form, type="fixity check", date=date.today().isoformat(), copy="tape")
    (row,) = zoe.get("/event/fixity.json").json()["objects"]
    assert {it["copy"]: it["status"] for it in row["copies"]} == {None: "failed", "tape": "ok"}
    assert Page(zoe, form.path).tree.xpath("//datalist/option/@value") == ["tape"]


@pytest.mark.parametrize(
    ("name", "value", "says"),
    [
        ("type", "", "Action: This field is required"),
        ("type", "levitation", "Action: Select a valid choice"),
        ("outcome", "", "Outcome: This field is required"),
        ("date", "03/04/2025", "Date: Write a real date"),
        ("date", "2025-02-30", "Date: Write a real date"),
        ("date", "0025-04-03", "Date: It is before 1900"),
        ("date", str(date.today() + timedelta(9)), "Date: It is in the future"),
        ("time", "25:00", "Time: Enter a valid time"),
        ("copy", "x" * 256, "Copy: Ensure this value has at most 255"),
        ("note", "page\x0cbreak", "Note: It has the character U+000C"),
        ("object", "a\0b", "Object: It has the character U+0000"),
        ("ticket", "", "Ticket: This field is required"),
    ],
)
def test_a_bad_answer_is_named_and_the_others_are_kept(form, name, value, says):
    response = submit(form, "Record", **{"copy": "kept", "note": "kept"} | ANSWERS | {name: value})
    tree = html.fromstring(response.content.decode())
    assert (response.status_code, Event.objects.count()) == (400, 1)
    assert tree.xpath("//*[@role='alert']//li/text()")[0].startswith(says)
    assert "kept" in [value.strip() for _, value in tree.xpath("//main//form")[0].form_values()]


def test_an_object_may_be_named_by_its_short_name_or_be_new(zoe):
    short = recorded(Page(zoe, "/event/record/?object=map"))
    new = recorded(Page(zoe, "/event/record/"), object="urn:example:box:7")
    assert short["objects"][0]["value"] == "ark:/67531/map"
    assert new["objects"] == [{"type": "URI", "value": "urn:example:box:7", "roles": []}]


def test_the_sites_own_spellings_take_the_place_of_the_usual_ones(zoe, settings):
    check, good = "http://example.org/types/#fixityCheck", "http://example.org/outcomes/#success"
    settings.EVENT_TYPE_CHOICES = [("", "None"), (check, "Audit")]
    settings.EVENT_OUTCOME_CHOICES = [("", "None"), (good, "Good")]
    page = Page(zoe, "/event/record/?object=map")
    lists = form_with(page, "Record").inputs
    assert lists["outcome"].value_options == ["", good, "warning", "failure", "unknown"]
    assert {"fixity check", "migration"} & {*lists["type"].value_options} == {"migration"}
    assert recorded(page, type=check, outcome=good)["type"] == check


def test_markup_in_an_identifier_stays_text(client, zoe):
    post(client, event_full_of(MARKUP))
    page = Page(zoe, "/object/?q=%22").follow(MARKUP).follow("Record an action")
    assert MARKUP in page.text and page.tree.xpath("//img | //script") == []
    assert recorded(page)["objects"][0]["value"] == MARKUP
