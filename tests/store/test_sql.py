"""The plain statements store one row and thousands alike, on each database."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from premis_event_service.ledger import sql
from premis_event_service.models.indexes import KnownAgent
from tests.support.documents import event_xml, post, uuid_of

AWKWARD = "a\tb\\n\n'; -- %s ? $1 \\N 𝄞"


@pytest.mark.django_db
@pytest.mark.parametrize("count", [1, 3, 1000])
def test_few_rows_and_many_are_stored_alike(count):
    names = [f"{AWKWARD}{number:04}" for number in range(count)]
    rows = [{"identifier": name, "page_of": 1} for name in names]
    keys = sql.insert_numbered("default", KnownAgent, rows, "identifier")
    sql.insert_missing("default", KnownAgent, [*rows, {"identifier": "more", "page_of": None}])
    sql.update("default", KnownAgent, [{"id": keys[name], "page_of": -(2**62)} for name in names])
    sql.insert_or_update("default", KnownAgent, rows, ["identifier"], add=["page_of"])
    stored = KnownAgent.objects.order_by("pk").values_list("identifier", "page_of")
    assert list(stored) == [*((name, 1 - 2**62) for name in names), ("more", None)]


@pytest.mark.django_db(transaction=True)
def test_a_post_is_one_transaction_of_single_statements_that_django_sees(client):
    post(client, event_xml(uuid_of(1), agents=["checker"], objects=["map"]))
    with CaptureQueriesContext(connection) as queries:
        post(client, event_xml(uuid_of(2), agents=["checker"], objects=["map"]))
    verbs = [query["sql"].split()[0] for query in queries if "PRAGMA" not in query["sql"]]
    assert (verbs.count("BEGIN") > 0, verbs.count("COMMIT"), verbs[-1]) == (True, 1, "COMMIT")


@pytest.mark.django_db(transaction=True)
def test_the_usual_post_takes_no_more_statements_than_these(client):
    """Each one costs about 3% of the rate. Think twice before you add to this list."""
    for number, date in enumerate(["2021-01-02T03:04:05Z", "2021-01-03T03:04:05Z"], 1):
        check = event_xml(uuid_of(number), date=date, agents=["checker"], objects=["map"])
        with CaptureQueriesContext(connection) as queries:
            assert post(client, check).status_code == 201
    statements = [
        f"{query['sql'].split()[0]} {table[1]}"
        for query in queries
        if (table := re.search(r"premis_event_service_(\w+)", query["sql"]))
    ]
    if connection.vendor == "sqlite":
        statements.remove("DELETE ledgerhead")  # It takes the lock.
    if not connection.features.can_return_rows_from_bulk_insert:  # MySQL has no RETURNING.
        statements.remove("SELECT event")
        statements.remove("SELECT facet")
    assert [it.replace("UPDATE knownobject", "INSERT knownobject") for it in statements] == [
        *("SELECT ledgerhead", "SELECT linkobject", "INSERT event", "INSERT event_linking_objects"),
        *("INSERT ledgerentry", "UPDATE ledgerhead"),
        *("INSERT facet", "INSERT eventindex", "INSERT monthtally"),
        *("SELECT knownagent", "INSERT agentevent", "INSERT agenttally"),
        *("SELECT knownobject", "INSERT knownobject", "INSERT objectevent", "INSERT eventwords"),
    ]
