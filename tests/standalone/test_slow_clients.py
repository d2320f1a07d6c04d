"""Clients that stall must not stop ``serve``, and are dropped."""

import contextlib
import http.client
import secrets
import socket

import pytest

from tests.support.documents import event_xml, uuid_of
from tests.support.posting import new_event, post_event
from tests.support.processes import wait_until

pytestmark = pytest.mark.only_on("sqlite")

POST = b"POST /APP/event/ HTTP/1.1\r\nHost: localhost\r\n"
HALF_REQUESTS = [
    b"",
    b"GET /event/ HTTP/1.1\r\nHost: loc",
    POST + b"Content-Length: 900\r\n\r\n<event",
    POST + b"Transfer-Encoding: chunked\r\n\r\n90\r\n<event",
    b"POST /admin/login/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 900\r\n\r\nuser",
]
DOWNLOAD = b"GET /event/search.premis.xml HTTP/1.1\r\nHost: localhost\r\n\r\n"
ONE_THREAD = ["--workers=1", "--threads=1"]


@pytest.fixture(scope="module")
def store(module_make_store, tmp_path_factory):
    """A store whose download is larger than what a socket buffers."""
    store, folder = module_make_store(), tmp_path_factory.mktemp("events")
    for number in range(1, 13):
        detail = f"<eventDetail>{secrets.token_hex(2**18)}</eventDetail>"
        (folder / f"{number}.xml").write_bytes(event_xml(uuid_of(number), more=detail))
    store.run("import", folder)
    return store


@pytest.fixture(scope="module", params=["gunicorn", "waitress"])
def patient(request, store, module_serve):
    return module_serve(store, arguments=[*ONE_THREAD, "--server", request.param])


@pytest.fixture(scope="module")
def impatient(store, module_serve):
    return module_serve(store, arguments=[*ONE_THREAD, "--client-timeout=1"])


@pytest.fixture
def send():
    """Send bytes to a server, and leave the connection open."""
    with contextlib.ExitStack() as stack:

        def connect(server, data):
            client = stack.enter_context(socket.socket())
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            client.settimeout(30)
            client.connect(("127.0.0.1", server.port))
            client.sendall(data)
            return client

        yield connect


def read_to_end(client):
    with client.makefile("rb") as stream:
        return stream.read()


def test_pages_and_posts_are_answered_beside_100_half_sent_requests(patient, send):
    for data in HALF_REQUESTS * 20:
        send(patient, data)
    assert patient.get("/agent/", timeout=20).status_code == 200
    assert post_event(patient, timeout=20).status_code == 201


def test_pages_are_answered_beside_stalled_downloads(patient, send):
    for _ in range(2):
        assert send(patient, DOWNLOAD).recv(12) == b"HTTP/1.1 200"
    assert patient.get("/agent/", timeout=20).status_code == 200


def test_stalled_requests_are_dropped_and_hold_up_nobody_as_they_go(impatient, send):
    clients = [send(impatient, data) for data in HALF_REQUESTS[1:4] * 30]
    answers = [read_to_end(client) for client in clients]
    assert {answer[:12] for answer in answers} == {b"", b"HTTP/1.1 408"}
    assert answers[1].endswith(b"The rest of the body did not arrive in time.")
    assert impatient.get("/agent/", timeout=20).status_code == 200
    assert "Traceback" not in impatient.log


def test_a_stalled_download_is_dropped_and_looks_broken(impatient, send):
    dropped = impatient.log.count("Dropped a client")
    client = send(impatient, DOWNLOAD)
    wait_until(lambda: impatient.log.count("Dropped a client") > dropped, "the drop", seconds=30)
    with http.client.HTTPResponse(client) as response:
        response.begin()
        with pytest.raises(http.client.IncompleteRead):
            response.read()


def test_waitress_drops_a_stalled_upload(store, serve, send):
    server = serve(store, arguments=["--server=waitress", "--client-timeout=1"])
    assert read_to_end(send(server, HALF_REQUESTS[2])) == b""


def test_a_body_that_is_cut_short_is_refused_and_not_stored(impatient, send):
    body = new_event(uuid_of(99))
    client = send(impatient, POST + b"Content-Length: %d\r\n\r\n" % (len(body) + 9) + body)
    client.shutdown(socket.SHUT_WR)
    assert b"The body broke off" in read_to_end(client)
    assert impatient.get(f"/APP/event/{uuid_of(99)}/").status_code == 404


def test_a_malformed_chunk_gets_a_sentence(impatient, send):
    client = send(impatient, POST + b"Transfer-Encoding: chunked\r\n\r\nzz\r\n<event")
    assert read_to_end(client).endswith(b"\r\n\r\nThe body broke off before its end.")


def test_a_body_over_its_routes_limit_is_refused_before_it_arrives(impatient, send):
    client = send(impatient, POST + b"Content-Length: %d\r\n\r\n" % (9 * 2**20))
    assert client.recv(12) == b"HTTP/1.1 413"
