"""Each way of sending rows stores the same, and no failure gets lost on the way."""

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from premis_event_service.models import FacetTally, KnownAgent
from premis_event_service.sql import Database, Lookup

pytestmark = pytest.mark.django_db

AWKWARD = "a\tb\\n\n'; -- %s \\N 𝄞"


@pytest.mark.parametrize("count", [1, 3, 1000])
def test_few_rows_and_many_are_stored_alike(count):
    database, names = Database(), [f"{AWKWARD}{number:04}" for number in range(count)]
    with database.together():
        keys = database.insert_numbered(
            KnownAgent, "identifier, page_of", [(n, None) for n in names]
        )
        database.insert_missing(KnownAgent, "identifier", [(name,) for name in [*names, "more"]])
        database.update_numbers(KnownAgent, "page_of", [(-(2**62), keys[name]) for name in names])
    stored = KnownAgent.objects.order_by("pk").values_list("identifier", "page_of")
    assert list(stored) == [*((name, -(2**62)) for name in names), ("more", None)]


def test_a_write_that_waits_is_seen_by_the_next_read():
    database = Database()
    with database.together():
        database.add_to_totals(FacetTally, "agent, facet", {(0, 1): 2, (0, 2): 1})
        database.add_to_totals(FacetTally, "agent, facet", {(0, 1): 3, (0, 2): -1})
        found = database.select_all(
            Lookup(FacetTally, "facet, total", "agent", [0]),
            Lookup(FacetTally, "facet", "agent", []),
            ("SELECT 7", ()),
        )
    assert found == [[(1, 5)], [], [(7,)]]


def test_the_last_of_several_statements_can_fail():
    database = Database()
    with pytest.raises(IntegrityError), transaction.atomic(), database.together():
        for name in ("a", "b", "a"):
            database.insert(KnownAgent, "identifier", [(name,)])
    assert database.fetch("SELECT COUNT(*) FROM premis_event_service_knownagent")[0][0] == 0


@pytest.mark.only_on("mysql", "postgresql")
def test_writes_share_a_round_trip():
    database = Database()
    with CaptureQueriesContext(connection) as queries, database.together():
        for name in "abc":
            database.insert(KnownAgent, "identifier", [(name,)])
    assert (len(queries), KnownAgent.objects.count()) == (1, 3)
