"""Threads that write at once share a transaction, and each still gets its own answer."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection

from premis_event_service import ledger
from premis_event_service.errors import Exists, Invalid
from premis_event_service.records import EventRecord, Link, Term
from premis_event_service.store import adding
from premis_event_service.store.recording import Arrival, Prepared
from premis_event_service.store.shared_commits import SharedCommits
from tests.support.processes import wait_until

pytestmark = pytest.mark.django_db(transaction=True)


def behind_the_lock(items, work):
    """Write each item in a thread of its own. Return their results or errors, and the groups."""
    groups = []

    def recorded(writer, group):
        groups.append(group)
        return work(writer, group)

    def write(item):
        try:
            return commits.write(item)
        finally:
            connection.close()

    commits = SharedCommits(recorded)
    with ThreadPoolExecutor(len(items)) as pool, ledger.writing("test"):
        futures = []
        for item in items:
            futures.append(pool.submit(write, item))
            wait_until(lambda: len(commits.waiting) == len(futures), "the writer to wait")
    assert commits.waiting == []
    return [future.exception() or future.result() for future in futures], groups


def test_those_who_wait_are_served_together():
    results, groups = behind_the_lock("abc", lambda _, group: [it.upper() for it in group])
    assert (results, groups) == (["A", "B", "C"], [["a", "b", "c"]])


def test_a_refusal_reaches_only_its_cause():
    refusal = Invalid("No b.")

    def work(writer, group):
        if "b" in group:
            raise refusal
        return [it.upper() for it in group]

    assert behind_the_lock("abc", work)[0] == ["A", refusal, "C"]


def test_nothing_is_tried_again_after_a_commit_that_may_have_gone_through():
    outage = OperationalError("The connection was lost.")

    def work(writer, group):
        raise outage

    assert behind_the_lock("ab", work) == ([outage, outage], [["a", "b"]])


def prepared(identifier, by):
    return Prepared.of(Arrival(EventRecord(Link(Term("UUID"), identifier), Term("x"), "2020")), by)


def test_events_that_share_a_transaction_keep_their_own_authors():
    sent = [prepared("a" * 32, "token a"), prepared("b" * 32, "token b")]
    stored, groups = behind_the_lock(sent, adding.add_unless_known)
    assert ([event.identifier[0] for event in stored], len(groups)) == (["a", "b"], 1)
    assert [ledger.find_event(letter * 32).author for letter in "ab"] == ["token a", "token b"]


def test_of_two_spellings_of_a_uuid_that_wait_together_one_is_stored():
    sent = [prepared("a" * 32, "token a"), prepared("A" * 32, "token b")]
    results, _ = behind_the_lock(sent, adding.add_unless_known)
    assert sorted(isinstance(result, Exists) for result in results) == [False, True]
    assert ledger.head()[0] == 1
