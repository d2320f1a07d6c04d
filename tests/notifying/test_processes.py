"""``notify`` as cron runs it: overlapping, killed, and with no store."""

import contextlib
import subprocess

import pytest

from tests.support.documents import uuid_of
from tests.support.notifying import failure_xml
from tests.support.processes import wait_until
from tests.support.receivers import MailReceiver

TICKET = "SELECT ticket FROM premis_event_service_sendingturn"
IMPATIENTLY = """
from django.core.management import call_command
from premis_event_service.reports.notifying import locks
locks.LOOKS = 1
call_command("premis_notify", "--webhook", "--email", "a@example.org")
"""


def add_failure(store, number):
    path = store.folder / "event.xml"
    path.write_bytes(failure_xml(number))
    store.run("import", path)


@pytest.fixture
def store(make_store, hook):
    store = make_store()
    store.env["PREMIS_WEBHOOK_URL"] = hook.url
    add_failure(store, 1)
    return store


@contextlib.contextmanager
def running(store, *arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with store.popen("notify", "--webhook", *arguments, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def test_overlapping_runs_send_each_failure_once_and_hold_up_no_write(store, hook):
    hook.answering.clear()
    with running(store) as first:
        wait_until(lambda: hook.posts, "the first run to send")
        ticket = store.sql(TICKET)
        with running(store, "-v", "2") as second:
            add_failure(store, 2)
            assert "Waiting for another run" in second.stderr.readline()
            wait_until(lambda: store.sql(TICKET) != ticket, "the first run to show that it lives")
            assert len(hook.posts) == 1
            hook.answering.set()
            assert (first.wait(60), second.wait(60)) == (0, 0)
    assert hook.events == [[uuid_of(1)], [uuid_of(2)]]


def test_only_what_a_killed_run_was_still_sending_goes_again(store, hook):
    store.env |= {"PREMIS_SITE_URL": "https://example.org", "PREMIS_URL_PREFIX": "/premis"}
    with MailReceiver() as smtp:
        store.env |= smtp.env
        hook.answering.clear()
        with running(store, "--email", "a@example.org"):
            wait_until(lambda: hook.posts, "the run to send")
        hook.answering.set()
        store.run("shell", "-c", IMPATIENTLY)
    assert hook.events == [[uuid_of(1)], [uuid_of(1)]]
    (mail,) = smtp.mails
    assert f"https://example.org/premis/event/{uuid_of(1)}/" in mail.get_content()
    assert store.sql(TICKET) == []
    assert not any(hook.SECRET.encode() in path.read_bytes() for path in store.folder.iterdir())


@pytest.mark.only_on("sqlite")
def test_with_no_store_it_exits_2_and_makes_none(make_store, hook):
    store = make_store(migrated=False)
    assert "no store" in store.run("notify", "--webhook", hook.url, status=2).stderr
    assert list(store.folder.iterdir()) == []
