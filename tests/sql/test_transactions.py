"""A transaction that begins and ends in the same round trips as its statements."""

import pytest
from django.db import IntegrityError, connection, connections
from django.test.utils import CaptureQueriesContext

from premis_event_service.models import Event, KnownAgent
from premis_event_service.sql import Database, drivers
from premis_event_service.sql.prepared import _SESSIONS
from tests.support.documents import event_xml, post, uuid_of

pytestmark = pytest.mark.django_db(transaction=True)

AWKWARD = "'; -- %s %d $1 ? \\N 𝄞"


def store(names):
    database = Database()

    def work(rows):
        for name in names:
            database.insert(KnownAgent, "identifier, page_of", [(name, None)])
        return rows

    return database.transact([("SELECT %d + 1", [6])], work)


def stored():
    return sorted(KnownAgent.objects.values_list("identifier", flat=True))


def test_it_gives_its_reads_and_commits_its_writes():
    assert [[*rows] for rows in store([AWKWARD, "a", "b", "c"])] == [[(7,)]]
    connection.close()
    assert stored() == [AWKWARD, "a", "b", "c"]


@pytest.mark.parametrize("names", ["aa", "aabcd", "abcda"])
def test_a_statement_that_fails_takes_the_others_with_it(names):
    with pytest.raises(IntegrityError):
        store(names)
    store("z")
    assert stored() == ["z"]


def test_so_does_an_error_after_some_have_been_sent():
    database = Database()

    def work(rows):
        database.insert(KnownAgent, "identifier", [("a",)])
        assert database.select(KnownAgent, "identifier", "identifier", ["a"]) == [("a",)]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        database.transact([], work)
    store("z")
    assert stored() == ["z"]


def test_a_backend_that_picks_a_tenant_with_each_cursor_is_asked_each_time(monkeypatch):
    store("a")
    backend, asked = type(connections["default"]), []
    usual = backend._cursor
    monkeypatch.setattr(backend, "_cursor", lambda *it: asked.append(it) or usual(*it))
    store("b")
    assert asked


@pytest.mark.only_on("mysql", "postgresql")
def test_a_post_takes_three_round_trips(client, django_assert_num_queries):
    for number in (1, 2):
        post(client, event_xml(uuid_of(number), agents=["checker"], objects=["map"]))
    with django_assert_num_queries(3):
        post(client, event_xml(uuid_of(3), agents=["checker"], objects=["map"]))


@pytest.mark.only_on("mysql")
def test_on_galera_no_statements_share_a_packet(client, monkeypatch):
    connection.close()
    monkeypatch.setattr(drivers._MySQLdb, "_is_galera", lambda self: True)
    with CaptureQueriesContext(connection) as queries:
        post(client, event_xml(uuid_of(1), objects=["map"]))
    connection.close()
    statements = [query["sql"] for query in queries]
    assert {"BEGIN", "COMMIT"} <= {*statements}
    assert len(statements) > 15


def prepared():
    return Database().fetch("SELECT COUNT(*) FROM pg_prepared_statements")[0][0]


@pytest.mark.only_on("postgresql")
@pytest.mark.parametrize("forgetful", ["the session", "the service"])
def test_posts_go_on_where_a_pooler_changes_the_session(client, forgetful):
    connection.close()
    post(client, event_xml(uuid_of(0), objects=["map"]))
    assert prepared() == 0
    post(client, event_xml(uuid_of(1), objects=["map"]))
    assert prepared() > 5
    if forgetful == "the session":
        Database().execute("DEALLOCATE ALL")
    else:
        del _SESSIONS[connection.connection]
    before = prepared()
    for number in (2, 3, 4):
        post(client, event_xml(uuid_of(number), objects=["map"]))
    assert (Event.objects.count(), prepared()) == (5, before)
    connection.close()
