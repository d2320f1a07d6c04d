"""Kinds and results with many spellings, and with spellings that a site teaches later."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.records import EventRecord, Link, Outcome, Term
from premis_event_service.search import Search
from premis_event_service.store.recording import Arrival
from premis_event_service.vocabulary import spellings
from tests.support.documents import event_xml, post, titles, total, uuid_of
from tests.support.ledgers import add_all, run

pytestmark = pytest.mark.django_db


def test_searches_and_counts_follow_new_spellings_before_reindex_and_after(client, settings):
    post(client, event_xml(uuid_of(1), type="weeding", outcomes=["kaput"], agents=["clerk"]))
    post(client, event_xml(uuid_of(2), type="ingestion", outcomes=["pass"], agents=["clerk"]))
    settings.PREMIS_KIND_SPELLINGS = {"weeding": "deaccession"}
    settings.PREMIS_RESULT_SPELLINGS = {"kaput": "failure"}
    post(client, event_xml(uuid_of(3), type="weeding", outcomes=["kaput"], agents=["clerk"]))
    for _ in range(2):
        for query in ("kind=dea", "result=failure", "result=failure&agent=clerk&end_date=2030"):
            feed = client.get(f"/APP/event/?{query}")
            assert (titles(feed), total(feed)) == ([uuid_of(1), uuid_of(3)], 2), query
        assert total(client.get("/APP/event/?result=unknown")) == 0
        counts = Search().matches().count_by("kind", "result")
        assert counts == {("dea", "failure"): 2, ("ing", "success"): 1}
        assert b'<option value="dea">' in client.get("/event/").content
        assert verify().problems == []
        run("reindex")


@pytest.fixture
def sentences():
    """1,500 checks that each have an outcome of their own, and one event of a rare type."""
    records = [
        EventRecord(
            Link(Term("UUID"), uuid_of(number)),
            Term("fixity check" if number != 700 else "rare step"),
            "2020-01-02",
            outcomes=(Outcome(Term(f"{number:04} bytes were read {'again and ' * 20}")),),
            agents=(Link(Term("local"), "checker"),),
            objects=(Link(Term("local"), f"map{number % 300}"),),
        )
        for number in range(1500)
    ]
    with ledger.writing("test") as writer:
        add_all(writer, [Arrival(record) for record in records])


def test_usual_reads_do_not_read_every_outcome(client, sentences):
    spellings.decode.cache_clear()
    paths = ["/event/", "/event/?kind=fix&result=unknown", "/event/?agent=checker"]
    paths += ["/event/overview/", "/event/fixity/?count=5", "/object/?id=map7"]
    with CaptureQueriesContext(connection) as queries:
        pages = [client.get(path) for path in (*paths, "/event/find/map7/fixity/")]
    assert [page.status_code for page in pages] == [200] * 7
    assert max(len(page.content) for page in pages) < 100_000
    # The menus read 200 spellings and the fixity report 100, which need not be the same ones.
    assert spellings.decode.cache_info().misses < 400 and len(queries) < 150
    assert b"Rare step</option>" in pages[0].content


def test_filters_and_orders_take_more_outcomes_than_a_query_has_parameters(client, sentences):
    feed = client.get("/APP/event/?outcome=were read&orderby=-event_outcome&count=2&page=3")
    assert (total(feed), titles(feed)) == (1500, [uuid_of(1495), uuid_of(1494)])
    assert total(client.get("/APP/event/?outcome=were read&start_date=2020&agent=checker")) == 1500
