"""kill -9 under eight writers. CRASH_ROUNDS=50 runs as many rounds as the manual reports."""

import contextlib
import itertools
import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.support.documents import event_xml, uuid_of
from tests.support.ledgers import in_full
from tests.support.legacy import legacy_store
from tests.support.processes import wait_until

ROUNDS = int(os.environ.get("CRASH_ROUNDS", "3"))


def objects_of(identifier):
    return [f"own/{identifier}", f"shared/{identifier[-1]}"]


class Writers(contextlib.AbstractContextManager):
    """Clients that post new events until the block ends, and note each answer."""

    def __init__(self, server, clients=8, pause=0):
        self.pause = pause
        self.server, self.numbers, self.done = server, itertools.count(1), threading.Event()
        self.acknowledged, self.statuses = [], set()
        self.pool = ThreadPoolExecutor(clients)
        self.clients = [self.pool.submit(self.write) for _ in range(clients)]

    def __exit__(self, *error):
        self.done.set()
        for client in self.clients:
            client.result()
        self.pool.shutdown()

    def write(self):
        while not self.done.is_set():
            name = uuid_of(next(self.numbers))
            body = event_xml(name, objects=objects_of(name), agents=["checker", "clerk"])
            try:
                status = self.server.post("/APP/event/", body).status_code
            except requests.RequestException:
                status = None
            self.statuses.add(status)
            if status == 201:
                self.acknowledged.append(name)
            time.sleep(self.pause if status == 201 else 0.3)

    def get_going(self):
        target = len(self.acknowledged) + 10
        wait_until(lambda: len(self.acknowledged) >= target, "the writers")


def crash_repeatedly(server, victim):
    pauses = random.Random(5)
    with Writers(server) as writers:
        for _ in range(ROUNDS):
            writers.get_going()
            time.sleep(pauses.uniform(0, 0.2))
            victim.restart()
        writers.get_going()
    store = server.store
    store.run("verify")
    links = {name: [] for (name,) in store.sql(in_full("SELECT event_identifier FROM {event}"))}
    for name, linked in sorted(store.sql(in_full("SELECT event_id, linkobject_id FROM {link}"))):
        links[name].append(linked)
    assert set(writers.acknowledged) <= links.keys()
    assert links == {name: objects_of(name) for name in links}
    served = server.get("/event/search.json?count=1").json()["feed"]["opensearch:totalResults"]
    assert served == len(links) == server.get("/APP/ledger/").json()["size"]
    print(f"{store.vendor}: {len(writers.acknowledged)} got a 201, {len(links)} are stored")
    return writers.statuses


def test_no_acknowledged_event_is_lost_or_halved_when_the_server_is_killed(serve):
    server = serve()
    assert crash_repeatedly(server, server) == {201, None}


@pytest.mark.only_on("mysql", "postgresql")
def test_nor_when_the_database_is_killed(serve, make_store, database_server):
    server = serve(make_store(on=database_server))
    assert crash_repeatedly(server, database_server) == {201, 503}


@pytest.mark.parametrize(
    "engine", ["as made", pytest.param("MyISAM", marks=pytest.mark.only_on("mysql"))]
)
def test_verify_raises_no_alarm_while_events_are_added_replaced_and_removed(
    serve, make_store, request, engine
):
    if engine == "MyISAM":
        store = legacy_store(make_store, request.getfixturevalue("shared"))
    else:
        store = make_store()
    store.run("migrate")
    server = serve(store)

    def churn(writers):
        for name in itertools.takewhile(lambda _: not writers.done.is_set(), writers.acknowledged):
            path = f"/APP/event/{name}/"
            assert server.request("PUT", path, data=event_xml(name, outcomes=["failure"])).ok
            assert name[-1] > "7" or server.request("DELETE", path).ok

    with ThreadPoolExecutor(1) as pool:
        with Writers(server, 2, pause=0.04) as writers:
            writers.get_going()
            churning = pool.submit(churn, writers)
            before = server.store.run("verify").stdout
            server.store.run("reindex")
            assert server.store.run("verify").stdout != before
        churning.result()
    assert writers.statuses == {201}
