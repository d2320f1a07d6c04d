"""While something holds the ledger's lock, writers give up and readers carry on."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection
from django.test import Client

from premis_event_service import ledger
from premis_event_service.ledger import waiting
from premis_event_service.models import Agent
from tests.support.documents import agent_xml, event_xml, post, titles, uuid_of
from tests.support.processes import wait_until

pytestmark = pytest.mark.django_db(transaction=True)


def in_a_thread(pool, work, *arguments):
    def closing():
        try:
            return work(*arguments)
        finally:
            connection.close()

    return pool.submit(closing)


def send(method, path, body=b""):
    return Client().generic(method, path, body, "application/xml")


def test_every_kind_of_write_gives_up_at_the_timeout(client, settings):
    post(client, event_xml(uuid_of(1)))
    settings.PREMIS_WRITE_TIMEOUT = 0.05
    requests = [
        ("POST", "/APP/event/", event_xml(uuid_of(2))),
        ("POST", "/APP/event/", event_xml(uuid_of(3))),
        ("POST", "/APP/batch/", event_xml(uuid_of(4))),
        ("POST", "/APP/agent/", agent_xml()),
        ("DELETE", f"/APP/event/{uuid_of(1)}/"),
    ]
    with ThreadPoolExecutor(6) as pool, ledger.writing("reindex"):
        answers = [in_a_thread(pool, send, *request) for request in requests]
        saving = in_a_thread(pool, Agent(agent_identifier="clerk").save)
        assert [answer.result(20).status_code for answer in answers] == [503] * 5
        with pytest.raises(OperationalError, match="PREMIS_WRITE_TIMEOUT"):
            saving.result(20)
    assert ledger.head()[0] == 1
    post(client, event_xml(uuid_of(2)))


def test_only_a_few_writers_wait_long_so_that_readers_get_a_thread(client, monkeypatch):
    monkeypatch.setattr(waiting, "LONG_WAIT", 0.05)
    threads, posts = waiting.MOST_LONG_WAITS + 1, 12
    with ThreadPoolExecutor(threads) as server, ledger.writing("reindex"):
        bodies = [event_xml(uuid_of(number)) for number in range(posts)]
        answers = [in_a_thread(server, send, "POST", "/APP/event/", body) for body in bodies]
        assert in_a_thread(server, send, "GET", "/event/").result(20).status_code == 200
        refused = posts - waiting.MOST_LONG_WAITS
        wait_until(lambda: sum(answer.done() for answer in answers) == refused, "the refusals")
    statuses = sorted(answer.result().status_code for answer in answers)
    assert statuses == [201] * waiting.MOST_LONG_WAITS + [503] * refused
    assert len(titles(client.get("/APP/event/"))) == waiting.MOST_LONG_WAITS
