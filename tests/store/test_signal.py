"""``event_changed`` is sent once for each committed change to an event, by any path."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from premis_event_service import ledger, store
from premis_event_service.models import Event
from premis_event_service.records import EventRecord, Link, Term
from premis_event_service.signals import event_changed
from premis_event_service.store import adding
from tests.support.bulk import event, post_batch, premis_root
from tests.support.documents import agent_xml, event_xml, post, put, uuid_of
from tests.support.ledgers import run
from tests.support.processes import wait_until

pytestmark = pytest.mark.django_db(transaction=True)

ONE, TWO, THREE, FOUR = map(uuid_of, range(1, 5))


@pytest.fixture
def listen():
    receivers = []

    def connect(receiver):
        receivers.append(receiver)
        event_changed.connect(receiver)

    yield connect
    for receiver in receivers:
        event_changed.disconnect(receiver)


@pytest.fixture
def heard(listen):
    changes = []

    def note(sender, action, identifier, record, **kwargs):
        assert sender is Event and not connection.in_atomic_block
        changes.append((action, identifier, record and record.type.value))

    listen(note)
    return changes


def add(identifier):
    return store.add(EventRecord(Link(Term("UUID"), identifier), Term("x"), "2020"), by="a test")


def test_every_path_sends_it(heard, client, admin_client, tmp_path):
    post(client, event_xml(ONE, type="posted"))
    put(client, f"/APP/event/{ONE}/", event_xml(ONE, type="put"))
    client.delete(f"/APP/event/{ONE}/")
    post(client, agent_xml("checker"), "/APP/agent/")
    post_batch(client, event(TWO, type="batched"))
    (tmp_path / "in.xml").write_text(premis_root(event(THREE, type="imported")))
    run("import", tmp_path / "in.xml", "--dry-run")
    run("import", tmp_path / "in.xml")
    row = Event.objects.create(
        event_identifier=FOUR, event_type="saved", event_date_time=timezone.now()
    )
    Event.objects.filter(pk=row.pk).update(event_type="updated")
    admin_client.post(f"/admin/premis_event_service/event/{row.pk}/delete/", {"post": "yes"})
    run("purge", TWO, "--no-vacuum")
    run("reindex")
    assert heard == [
        ("add", ONE, "posted"),
        ("replace", ONE, "put"),
        ("remove", ONE, "put"),
        ("add", TWO, "batched"),
        ("add", THREE, "imported"),
        ("add", FOUR, "saved"),
        ("replace", FOUR, "updated"),
        ("remove", FOUR, "updated"),
        ("purge", TWO, None),
    ]


def test_it_is_not_sent_for_a_write_that_is_rolled_back_or_tried_again(heard, monkeypatch):
    with transaction.atomic():
        add(ONE)
        with transaction.atomic():
            add(TWO)
            transaction.set_rollback(True)
        assert heard == []

    conflicts, record_versions = [OperationalError("database is locked")], adding.record_versions

    def losing_once(*arguments):
        events = record_versions(*arguments)
        if conflicts:
            raise conflicts.pop()
        return events

    monkeypatch.setattr(adding, "record_versions", losing_once)
    add(THREE)
    assert (heard, conflicts) == ([("add", ONE, "x"), ("add", THREE, "x")], [])


def test_a_receiver_that_raises_is_logged_and_changes_no_answer(listen, request, client, caplog):
    def broken(**kwargs):
        raise OperationalError("database is locked")

    listen(broken)
    heard = request.getfixturevalue("heard")
    assert post(client, event_xml(ONE, type="x")).status_code == 201
    assert heard == [("add", ONE, "x")]
    assert "broken" in caplog.text


def test_threads_that_share_a_commit_are_each_heard_and_a_receiver_may_write(heard, listen):
    def follow_up(identifier, **kwargs):
        if identifier == ONE:
            add(FOUR)

    def add_in_thread(identifier):
        try:
            return add(identifier).identifier
        finally:
            connection.close()

    def waiting():
        return sum(len(commits.waiting) for commits in adding._shared_commits.values())

    listen(follow_up)
    with ThreadPoolExecutor(3) as pool, ledger.writing("a test"):
        answers = pool.map(add_in_thread, [ONE, TWO, THREE])
        wait_until(lambda: waiting() == 3, "the writers to wait")
    assert list(answers) == [ONE, TWO, THREE]
    assert sorted(heard) == [("add", it, "x") for it in (ONE, TWO, THREE, FOUR)]


def test_nothing_is_arranged_while_nobody_listens():
    with transaction.atomic():
        add(ONE)
        assert connection.run_on_commit == []
