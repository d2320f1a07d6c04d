"""Each open failure goes once to each destination, and what could not be sent goes next time."""

import io
import socket

import pytest
from django.core.management import call_command

from premis_event_service.models import Event, LedgerEntry
from premis_event_service.models.notices import Notice, SendingTurn
from premis_event_service.reports.notifying import destinations, locks, sending
from premis_event_service.reports.notifying.messages import Message
from tests.support.documents import put, uuid_of
from tests.support.notifying import fail, failure_xml, notify
from tests.support.pages import add
from tests.support.receivers import WebhookReceiver

pytestmark = pytest.mark.django_db
on_sqlite = pytest.mark.only_on("sqlite")

QUIET = (0, "")


def test_each_destination_is_told_once_even_if_it_is_added_later(client, smtp, hook):
    both = ("--email", "a@example.org", "A@example.org", "--webhook", hook.url, hook.url)
    add(client, 9)
    assert notify(*both) == QUIET
    fail(client, 1)
    assert notify("--webhook", hook.url) == (0, "Sent 1 new failure to the webhook.\n")
    fail(client, 2)
    assert notify(*both, "-v", "0") == notify(*both) == QUIET
    assert hook.events == [[uuid_of(1)], [uuid_of(2)]]
    assert [mail["Subject"] for mail in smtp.mails] == ["PREMIS Event Service: 2 new failures"]
    assert not SendingTurn.objects.exists()


def test_a_failure_is_sent_when_it_opens_however_old_it_is(client, hook):
    add(client, 1)
    fail(client, 2, objects=["map"])
    add(client, 3, objects=["map"], date="2021-01-01")
    fail(client, 4, date="2024-01-01")
    notify("--webhook", hook.url)
    put(client, f"/APP/event/{uuid_of(1)}/", failure_xml(1))
    client.delete(f"/APP/event/{uuid_of(3)}/")
    fail(client, 5, date="1999-01-01")
    notify("--webhook", hook.url)
    assert hook.events == [[uuid_of(4)], [uuid_of(2), uuid_of(1), uuid_of(5)]]


def test_an_edit_a_reopening_and_reindex_cause_no_repeat(client, hook):
    fail(client, 1, objects=["map"])
    notify("--webhook", hook.url)
    put(client, f"/APP/event/{uuid_of(1)}/", failure_xml(1, "More is known", objects=["map"]))
    add(client, 2, objects=["map"], date="2021-01-01")
    assert notify("--webhook", hook.url) == QUIET
    client.delete(f"/APP/event/{uuid_of(2)}/")
    call_command("premis_reindex", stdout=io.StringIO())
    assert notify("--webhook", hook.url) == QUIET
    assert len(hook.posts) == 1


def test_a_failure_with_a_deleted_ones_ordinal_is_sent(client, hook):
    fail(client, 1)
    notify("--webhook", hook.url)
    event = Event.objects.get()
    client.delete(f"/APP/event/{uuid_of(1)}/")
    event.event_identifier = uuid_of(2)
    event.save(force_insert=True)
    notify("--webhook", hook.url)
    assert hook.events == [[uuid_of(1)], [uuid_of(2)]]
    assert set(Notice.objects.values_list("ordinal", flat=True)) == {event.ordinal}


def test_those_that_are_only_counted_are_told_too(client, hook, monkeypatch):
    monkeypatch.setattr(sending, "_NOTICES_AT_ONCE", 50)
    events = b"".join(failure_xml(number) for number in range(1, 131))
    client.post("/APP/batch/", b"<events>%s</events>" % events, content_type="application/xml")
    assert notify("--webhook", hook.url)[0] == 0
    (sent,) = hook.posts
    assert (sent["total"], len(sent["failures"])) == (130, 100)
    assert sent["text"].count("Failed: ") == 20 and "And 110 more." in sent["text"]
    assert notify("--webhook", hook.url) == QUIET


@on_sqlite
def test_a_run_that_has_lost_its_turn_does_not_send(client, hook, monkeypatch):
    def overtaken(ordinals):
        SendingTurn.objects.update(ticket=7)
        return Message(ordinals)

    monkeypatch.setattr(sending, "Message", overtaken)
    fail(client, 1)
    assert notify("--webhook", hook.url) == QUIET
    assert (hook.posts, SendingTurn.objects.get().ticket) == ([], 7)


@on_sqlite
def test_only_the_destinations_that_failed_are_tried_again(client, smtp, hook):
    fail(client, 1)
    smtp.refused, hook.status = {"a@example.org"}, 500
    with WebhookReceiver() as sound:
        arguments = ("--email", "a@example.org,b@example.org", "--webhook", hook.url, sound.url)
        status, printed = notify(*arguments)
        assert status == 2 and hook.SECRET not in printed
        assert "Not sent to a@example.org: the mail server answered 550 No such user." in printed
        assert "Not sent to webhook 1: it answered 500." in printed
        smtp.refused, hook.status = set(), 204
        assert notify(*arguments)[0] == 0
        assert notify(*arguments) == QUIET
    assert [mail["To"] for mail in smtp.mails] == ["b@example.org", "a@example.org"]
    assert (len(hook.posts), len(sound.posts)) == (2, 1)


@on_sqlite
@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_not_followed_and_is_no_success(client, hook, status):
    fail(client, 1)
    hook.status = status
    code, printed = notify("--webhook", hook.url)
    assert (code, len(hook.requests), Notice.objects.count()) == (2, 1, 0)
    assert "a redirect is not followed" in printed and hook.SECRET not in printed


@on_sqlite
def test_a_webhook_that_cannot_be_reached_is_named_without_its_url(client, hook):
    fail(client, 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        closed = f"http://127.0.0.1:{deaf.getsockname()[1]}/{hook.SECRET}"
        status, printed = notify("--webhook", closed, hook.url.replace("http:", "https:"))
    assert status == 2 and hook.SECRET not in printed and "127.0.0.1" not in printed
    assert "webhook 1: it cannot be reached (Connection refused)" in printed
    assert "webhook 2: no TLS connection could be made" in printed


@on_sqlite
def test_a_silent_server_is_given_up(client, hook, monkeypatch):
    monkeypatch.setattr(destinations, "TIMEOUT", 0)
    monkeypatch.setattr(locks, "PAUSE", 0.01)
    fail(client, 1)
    hook.answering.clear()
    status, printed = notify("--webhook", hook.url)
    assert (status, Notice.objects.count(), SendingTurn.objects.count()) == (2, 0, 0)
    assert "there was no answer" in printed


@on_sqlite
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "nobody to tell"),
        (["--email"], "nobody to write to"),
        (["--email", "nobody"], "not an email address"),
        (["--email", "a@example.org", "https://127.0.0.1/SECRET"], "not an email address"),
        (["--webhook"], "PREMIS_WEBHOOK_URL"),
        (["--webhook", ""], "http or https"),
        (["--webhook", "file:///SECRET"], "http or https"),
        (["--webhook", "127.0.0.1/SECRET"], "http or https"),
        (["--webhook", "http://127.0.0.1:SECRET/"], "a port"),
        (["--webhook", "http://127.0.0.1/SECRET x"], "a space"),
        (["--webhook", "http://zoe:SECRET@127.0.0.1/"], "password"),
        (["--webhok=http://127.0.0.1/SECRET"], "unrecognized"),
    ],
)
def test_a_mistake_is_refused_on_a_quiet_day_and_shows_no_url(arguments, cause, monkeypatch):
    monkeypatch.delenv("PREMIS_WEBHOOK_URL", raising=False)
    status, printed = notify(*arguments)
    assert status and cause in printed and "SECRET" not in printed


@on_sqlite
def test_a_dry_run_sends_and_notes_nothing(client, smtp, hook):
    fail(client, 1, note="Wrong digest")
    status, printed = notify("--dry-run", "--email", "a@example.org", "--webhook", hook.url)
    assert status == 0 and printed.count("Reason: ") == 2 and hook.SECRET not in printed
    assert (smtp.mails, hook.posts, Notice.objects.count()) == ([], [], 0)


@on_sqlite
def test_changed_spellings_bring_a_warning(client, hook, settings):
    add(client, 1, outcomes=["kaputt gegangen"])
    settings.PREMIS_RESULT_SPELLINGS = {"kaputt gegangen": "failure"}
    status, printed = notify("--webhook", hook.url)
    assert status == 0 and "Run reindex" in printed


@on_sqlite
def test_a_damaged_event_is_counted_and_holds_up_no_other(client, hook):
    fail(client, 1)
    fail(client, 2)
    LedgerEntry.objects.filter(identifier=uuid_of(2)).update(payload=b"rot")
    assert notify("--webhook", hook.url)[0] == 0
    assert (hook.events, hook.posts[0]["total"]) == ([[uuid_of(1)]], 2)
