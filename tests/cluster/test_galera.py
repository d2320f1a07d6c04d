"""Several servers on a Galera cluster lose nothing, whichever node or server dies."""

import itertools
import json
import re
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest
import requests

from benchmarks import events
from benchmarks.cases import identifiers_in, total_in
from tests.cluster import galera
from tests.support.processes import wait_until
from tests.support.stores import Server, Store

IMPORTED = 20_000
#: No client posts more events, or for longer, than this.
MOST_POSTS, MOST_SECONDS = 5000, 400


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("MySQLdb")
    if missing := galera.missing_packages():
        pytest.fail(f"Install Debian's {', '.join(missing)}.")
    with galera.cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture
def through(cluster, tmp_path):
    """A new store, as it is reached through a node or the proxy. Each has a folder of its own."""
    nodes, _ = cluster
    nodes[1].sql("DROP DATABASE premis")
    nodes[1].sql("CREATE DATABASE premis")
    numbers = itertools.count()

    def reach(way):
        store = Store(tmp_path / f"machine-{next(numbers)}")
        store.folder.mkdir()
        store.env |= {"DATABASE_URL": way.url, "PREMIS_SECRET_KEY": "the same on every machine"}
        return store

    reach(nodes[1]).run("migrate")
    return reach


@contextmanager
def serving(stores):
    with ExitStack() as stack:
        yield [stack.enter_context(Server(it, it.folder / "serve.log")) for it in stores]


class Clients:
    """Scripts that post events. After an outage each sends the same event to the next server."""

    def __init__(self, servers):
        self.servers, self.stop = servers, threading.Event()
        self.acknowledged, self.answers, self.waits = [], [], []
        self.deadline = time.monotonic() + MOST_SECONDS

    @contextmanager
    def posting(self, count):
        with ThreadPoolExecutor(count) as pool:
            running = [pool.submit(self.post, number) for number in range(count)]
            try:
                yield self
            finally:
                self.stop.set()
        for client in running:
            client.result()

    def post(self, number):
        servers = itertools.islice(itertools.cycle(self.servers), number, None)
        server = next(servers)
        for event in events.arrivals(1000, f"client{number}-", MOST_POSTS):
            if self.stop.is_set():
                return
            began, answers = time.monotonic(), []
            while not answers or answers[-1] in (503, "no answer"):
                assert time.monotonic() < self.deadline
                if answers:
                    time.sleep(0.2)
                    server = next(servers)
                try:
                    answers.append(server.post("/APP/event/", events.xml(event)).status_code)
                except requests.RequestException:
                    answers.append("no answer")
            self.answers += answers
            # 409 is right only where an attempt whose answer was lost had stored the event.
            assert answers[-1] == 201 or (answers[-1] == 409 and len(answers) > 1), answers
            self.acknowledged.append(event.identifier)
            self.waits.append(time.monotonic() - began)

    def wait_for(self, more):
        wanted = len(self.acknowledged) + more
        wait_until(lambda: len(self.acknowledged) >= wanted, f"{more} more events", 180)


def stored_total(server):
    return total_in(server.get("/APP/event/?count=1").content)


def assert_whole_on_every_node(nodes, through, expected):
    checkpoints = set()
    for store in map(through, nodes):
        store.run("verify")
        lines = store.run("export", "--format=jsonl").stdout.splitlines()
        assert sorted(json.loads(line)["identifier"] for line in lines) == sorted(expected)
        checkpoint = json.loads(store.run("checkpoint").stdout)
        checkpoints.add((checkpoint["size"], checkpoint["hash"]))
    ((imports_own,),) = nodes[0].sql(
        "SELECT COUNT(*) FROM premis.premis_event_service_ledgerentry WHERE subject = 'import'"
    )
    assert [size for size, _ in checkpoints] == [len(expected) + imports_own]


def assert_no_conflict_reached_a_client(servers):
    for server in servers:
        assert not re.search("Deadlock|Lock wait timeout|Traceback", server.log)


def test_the_writing_node_and_a_server_die_under_single_writes_and_an_import(
    cluster, through, tmp_path
):
    nodes, proxy = cluster
    file = tmp_path / "events.xml"
    file.write_bytes(b"".join(events.document(events.history(IMPORTED))))
    importer = through(proxy)
    with serving([through(proxy) for _ in range(3)]) as servers:
        with Clients(servers).posting(6) as clients:
            with importer.popen("import", file, stderr=subprocess.PIPE, text=True) as importing:
                wait_until(
                    lambda: stored_total(servers[2]) > len(clients.acknowledged) + 1500,
                    "the import",
                )
                assert [int(node.status("wsrep_local_commits")) > 0 for node in nodes[::2]] == [
                    True,
                    False,
                ]
                assert importing.poll() is None
                nodes[0].kill()
                servers[0].kill()
                complaint = importing.communicate(timeout=120)[1]
            assert (importing.returncode, "Traceback" in complaint) == (1, False)
            clients.wait_for(100)
            failing_over = len(clients.waits)
            report = json.loads(importer.run("import", "--json", file, timeout=300).stdout)
            assert report["created"] + report["existing"] == IMPORTED
            assert report["existing"] >= 1000 and report["created"] > 0
            importing_again = len(clients.waits)
            nodes[0].start()
            clients.wait_for(100)
        assert_no_conflict_reached_a_client(servers)
    ends = [0, failing_over, importing_again, None]
    waits = [f"{max(clients.waits[a:b], default=0):.1f} s" for a, b in itertools.pairwise(ends)]
    print(f"Answers: {Counter(clients.answers)}.")
    print(f"Longest waits in the failover, the import and the rejoining: {waits}")
    imported = [event.identifier for event in events.history(IMPORTED)]
    assert_whole_on_every_node(nodes, through, clients.acknowledged + imported)


def test_all_three_nodes_take_writes_at_once(cluster, through):
    nodes, _ = cluster

    def counted(name):
        return [int(node.status(name)) for node in nodes]

    def conflicts():
        return sum(counted("wsrep_local_bf_aborts") + counted("wsrep_local_cert_failures"))

    commits, earlier_conflicts = counted("wsrep_local_commits"), conflicts()
    with serving(list(map(through, nodes))) as servers:
        polled, began = [], time.monotonic()
        with Clients(servers).posting(9) as clients:
            for server in itertools.cycle(servers):
                latest = clients.acknowledged[-1:]
                assert all(server.get(f"/APP/event/{it}/").status_code == 200 for it in latest)
                polled += poll(server, len(polled))
                if len(clients.acknowledged) > 2000 or time.monotonic() > clients.deadline:
                    break
        seconds = time.monotonic() - began
        while more := poll(servers[0], len(polled)):
            polled += more
        assert_no_conflict_reached_a_client(servers)

        body = events.xml(twin := next(events.arrivals(1000, "twin", 1)))
        with ThreadPoolExecutor(6) as pool:
            answers = pool.map(lambda it: it.post("/APP/event/", body).status_code, servers * 2)
        assert sorted(answers) == [201, 409, 409, 409, 409, 409]
    print(
        f"{len(clients.acknowledged) / seconds:.0f} events a second, "
        f"{conflicts() - earlier_conflicts} conflicts, longest wait {max(clients.waits):.1f} s."
    )
    assert set(clients.answers) == {201}
    assert conflicts() > earlier_conflicts
    assert all(
        now > then for now, then in zip(counted("wsrep_local_commits"), commits, strict=True)
    )
    # Ordinals follow the order of commits, so a poller has met every event, and each once.
    entries = nodes[0].sql(
        "SELECT entry FROM premis.premis_event_service_eventindex ORDER BY ordinal"
    )
    assert entries == tuple(sorted(entries))
    assert sorted(polled) == sorted(clients.acknowledged)
    assert_whole_on_every_node(nodes, through, [*clients.acknowledged, twin.identifier])


def poll(server, seen):
    time.sleep(0.1)
    return identifiers_in(server.get(f"/APP/event/?orderby=ordinal&start={seen + 1}").content)
