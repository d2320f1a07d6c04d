"""Threads that write at once share a transaction, and each still gets its own answer."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError

from premis_event_service import ledger
from premis_event_service.errors import Exists, Invalid
from premis_event_service.records import EventRecord, Link, Term
from premis_event_service.store import adding, events
from premis_event_service.store.queueing import Queues
from tests.support.processes import wait_until


def behind_a_busy_leader(items, work):
    """Each item's result or error, and the groups that ``work`` was given."""
    groups, release = [], threading.Event()

    def recorded(group):
        if group == ["first"]:
            release.wait(30)
            return ["done"]
        groups.append(sorted(group))
        return work(group)

    queues = Queues()
    with ThreadPoolExecutor(len(items) + 1) as pool:
        pool.submit(queues.do, "key", "first", recorded)
        wait_until(lambda: queues._waiting == {"key": []}, "the leader")
        futures = [pool.submit(queues.do, "key", item, recorded) for item in items]
        wait_until(lambda: len(queues._waiting["key"]) == len(items), "the others")
        release.set()
    assert queues._waiting == {}
    return [future.exception() or future.result() for future in futures], groups


def test_those_who_wait_are_served_together():
    results, groups = behind_a_busy_leader("abc", lambda group: [it.upper() for it in group])
    assert (results, groups) == (["A", "B", "C"], [["a", "b", "c"]])


def test_a_refusal_reaches_only_its_cause():
    refusal = Invalid("No b.")

    def work(group):
        if "b" in group:
            raise refusal
        return [it.upper() for it in group]

    assert behind_a_busy_leader("abc", work)[0] == ["A", refusal, "C"]


def test_nothing_is_tried_again_after_a_commit_that_may_have_gone_through():
    outage = OperationalError("The connection was lost.")

    def work(group):
        raise outage

    assert behind_a_busy_leader("ab", work) == ([outage, outage], [["a", "b"]])


def ready(identifier, by):
    record = EventRecord(Link(Term("UUID"), identifier), Term("check"), "2020")
    return adding.Ready.of(events.Arrival(record), by)


@pytest.mark.django_db
def test_events_that_share_a_transaction_keep_their_own_authors():
    sent = [ready("a" * 32, "ann"), ready("b" * 32, "ann"), ready("c" * 32, "bo")]
    assert [event.identifier[0] for event in adding._add_sent(ledger.Writer(""), sent)] == [
        "a",
        "b",
        "c",
    ]
    assert [ledger.find_event(letter * 32).author for letter in "abc"] == ["ann", "ann", "bo"]


@pytest.mark.django_db
def test_two_spellings_of_a_uuid_cannot_share_a_transaction():
    with pytest.raises(Exists):
        adding._add_sent(ledger.Writer(""), [ready("a" * 32, "ann"), ready("A" * 32, "bo")])
    assert ledger.find_event("a" * 32) is None
