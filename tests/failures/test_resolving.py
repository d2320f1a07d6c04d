"""The Resolve button."""

import re

import pytest
from django.utils.timezone import now

from premis_event_service.audit.verifying import verify
from premis_event_service.models import Event
from premis_event_service.reports.failures import resolving
from premis_event_service.search import Search
from tests.support.adding import submit, user_client
from tests.support.documents import event_xml, post, put, schema, tree, uuid_of
from tests.support.objects import failures, statuses
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db


@pytest.fixture
def zoe(client):
    for number in (1, 2, 3):
        add(client, number, type="virus check", outcomes=["fail"], objects=[f"file-{number}"])
    add(client, 4, outcomes=["fail"], objects=["file-1"])
    return user_client(first_name="Zoé")


def still_open(client):
    return sorted(int(name, 16) for name in failures(client, ""))


def test_one_failure_is_resolved_once_and_opens_when_that_is_deleted(client, zoe, maybe_shared):
    form = Page(zoe, f"/event/{uuid_of(4)}/").follow("Resolve")
    for _ in range(2):
        done = submit(form, "Resolve", reason="false alarm", note="A <bad> cable.\r\nReplaced.")
        assert done["Location"] == f"/event/{uuid_of(4)}/"
    row = failures(client)[uuid_of(4)]
    assert row["closed_how"] == "Resolved by Zoé: False alarm. A <bad> cable.\nReplaced."
    assert (still_open(client), statuses(client)["file-1"]) == ([1, 2, 3], "failed")
    (event,) = Search(agent="zoe").walk()
    assert (event.identifier, [it.value for it in event.record.objects]) == (
        row["closed_by"],
        ["file-1"],
    )
    for version in (2, 3):
        served = client.get(f"/event/{event.identifier}.premis.xml?premis={version}")
        schema(maybe_shared, version).assertValid(tree(served))
    assert "Not understood" not in Page(client, "/event/fixity/").text
    client.delete(f"/APP/event/{event.identifier}/")
    assert still_open(client) == [1, 2, 3, 4]


def test_a_filter_is_resolved_as_it_was_shown(client, zoe):
    form = Page(zoe, "/event/failures/?kind=vir&count=1").follow("Resolve all 3")
    add(client, 5, type="virus check", outcomes=["fail"])
    resolution = Page(zoe, submit(form, "Resolve", reason="accepted")["Location"])
    assert "Resolves 3 failures" in resolution.text
    assert still_open(client) == [4, 5]


def test_a_failure_that_has_opened_again_meanwhile_is_shown_first(client, zoe):
    add(client, 5, type="virus check", date="2021", objects=["file-1"])
    form = Page(zoe, "/event/failures/resolve/")
    moved = event_xml(uuid_of(5), type="virus check", date="2021", objects=["file-2"])
    put(client, f"/APP/event/{uuid_of(5)}/", moved)
    refused = submit(form, "Resolve", reason="accepted")
    assert (refused.status_code, still_open(client)) == (409, [1, 3, 4])
    assert b"Resolve all 3" in refused.content


def test_a_failure_is_resolved_whatever_identifier_a_host_gave_it(client, zoe):
    for name in ("ev\x011", "ev  2", "ev\t3", "ev\xa04", "<5>"):
        Event.objects.create(event_identifier=name, event_date_time=now(), event_outcome="failure")
    submit(Page(zoe, "/event/failures/resolve/"), "Resolve all 9", reason="accepted")
    assert (failures(client, ""), verify().problems) == ({}, [])


@pytest.mark.parametrize("limit", ["MOST_FAILURES", "MOST_OBJECTS"])
def test_many_failures_take_several_events(client, zoe, monkeypatch, limit):
    monkeypatch.setattr(resolving, limit, 3)
    add(client, 5, outcomes=["fail"], objects=["file-5"])
    done = submit(Page(zoe, "/event/failures/resolve/"), "Resolve", reason="repaired")
    assert "No open failure" in Page(zoe, done["Location"]).text
    assert (Search(agent="zoe").count(), verify().problems) == (2, [])


@pytest.mark.only_on("sqlite")
def test_a_bad_answer_or_filter_resolves_nothing(client, zoe):
    form = Page(zoe, "/event/failures/resolve/")
    for answers, says in (
        ({}, "Reason: Choose one."),
        ({"reason": "bored"}, "Reason: Select a valid choice."),
        ({"reason": "accepted", "note": "\x01"}, "Note: It has the character U+0001."),
    ):
        refused = submit(form, "Resolve", **answers)
        assert (refused.status_code, says in refused.content.decode()) == (400, True)
    for query in (
        "kind=nothing",
        "agent=scanner",
        "start_date=2021&end_date=2020",
        "object=",
        "kind=+",
    ):
        form.path = f"/event/failures/resolve/?{query}"
        assert submit(form, "Resolve", reason="accepted").status_code == 400
    form.path = "/event/failures/resolve/?min_ordinal=0"
    submit(form, "Resolve", reason="accepted")
    assert still_open(client) == [1, 2, 3, 4]
    assert "Nothing to resolve" in Page(zoe, "/event/failures/resolve/?identifier=x").text


@pytest.mark.only_on("sqlite")
def test_only_a_user_who_may_add_events_resolves(client, zoe):
    form = Page(zoe, "/event/failures/resolve/")
    reader = user_client("reader", [])
    assert submit(form, "Resolve", reason="accepted", csrfmiddlewaretoken="").status_code == 403
    for form.client, status in ((client, 302), (reader, 403)):
        assert submit(form, "Resolve", reason="accepted").status_code == status
        assert "Resolve all" not in Page(form.client, "/event/failures/").text
    assert still_open(client) == [1, 2, 3, 4]


@pytest.mark.parametrize("query", [f"identifier={uuid_of(1)}", "kind=vir"])
def test_the_second_of_two_people_is_told_and_their_note_is_stored(client, zoe, query):
    first, second = (
        Page(it, f"/event/failures/resolve/?{query}") for it in (zoe, user_client("b"))
    )
    submit(first, "Resolve", reason="false alarm", note="A test file.")
    told = submit(second, "Resolve", reason="accepted", note="REAL malware").content.decode()
    assert "closed while your form was open" in told and "A test file." in told
    assert submit(second, "Resolve", reason="accepted", note="REAL malware").status_code == 302
    assert Search(agent="b").count() == 1
    assert "Resolved by b: Accepted. REAL malware" in Page(client, f"/event/{uuid_of(1)}/").text


def test_a_note_about_many_failures_that_were_closed_meanwhile_stays_on_the_page(zoe, monkeypatch):
    monkeypatch.setattr("premis_event_service.views.reports.resolving.FAILURES_SHOWN", 2)
    first, second = (Page(it, "/event/failures/resolve/") for it in (zoe, user_client("b")))
    assert [submit(first, "Resolve", reason="repaired").status_code for _ in "12"] == [302, 302]
    told = submit(second, "Resolve", reason="accepted", note="REAL malware")
    assert (told.status_code, b"REAL malware</textarea>" in told.content) == (409, True)
    assert Search(agent="b").count() == 0


@pytest.mark.only_on("sqlite")
def test_the_form_says_which_filters_it_applies(zoe):
    def scope(query):
        return Page(zoe, f"/event/failures/resolve/?{query}").of_class("scope")[0]

    assert scope("kind=vir&object=file-1").endswith("with Kind Virus check and Object file-1.")
    assert scope("state=all").endswith("every open failure in the store.")


def test_only_its_maker_or_one_who_may_delete_takes_a_resolution_back(client, zoe):
    for taker in (zoe, user_client("boss", ["add_event", "delete_event"])):
        form = Page(zoe, "/event/failures/resolve/?kind=vir")
        own = submit(form, "Resolve", reason="accepted")["Location"]
        question = Page(taker, own).follow("Take this resolution back")
        other = user_client(f"other{id(taker)}")
        assert "Take this resolution back" not in Page(other, own).text
        other.cookies["csrftoken"] = "a" * 32
        assert other.post(question.path, {"csrfmiddlewaretoken": "a" * 32}).status_code == 403
        assert still_open(client) == [4]
        assert [submit(question, "Take").status_code for _ in "12"] == [302, 404]
        assert (still_open(client), verify().problems) == ([1, 2, 3, 4], [])


@pytest.mark.only_on("sqlite")
def test_naming_a_user_as_the_agent_does_not_let_them_delete_an_event(client, zoe):
    submit(Page(user_client("b"), "/event/failures/resolve/"), "Resolve", reason="accepted")
    xml = next(Search(agent="b").walk()).xml().replace(b">b<", b">zoe<")
    post(client, re.sub(b"[0-9a-f]{32}", uuid_of(9).encode(), xml, count=1))
    Page(zoe, f"/event/failures/undo/?identifier={uuid_of(9)}", 403)
    Page(zoe, f"/event/failures/undo/?identifier={uuid_of(1)}", 404)
