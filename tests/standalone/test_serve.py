import http.client
import re
import signal
import socket
import time
import urllib.error
import urllib.request

import pytest
from django.conf import settings as django_settings

from premis_event_service.standalone import exposure
from tests.support.posting import new_event, post_event

sqlite_only = pytest.mark.only_on("sqlite")
IDENTIFIER = "0a1b2c3d4e5f4a6b8c7d9e0f1a2b3c4d"


@pytest.fixture(scope="module")
def server(module_serve):
    return module_serve()


def test_a_posted_event_is_served_and_logged(server):
    assert post_event(server, IDENTIFIER).status_code == 201
    assert "Vérifié 🗄" in server.get(f"/APP/event/{IDENTIFIER}/").content.decode()
    assert re.search(rf"(?m)^\d{{4}}-\S+ INFO premis_event_service.*{IDENTIFIER}", server.log)


def test_health_answers_under_any_host_name(server):
    response = server.get("/health/", headers={"Host": "probe.example"})
    assert (response.status_code, response.text) == (200, "ok\n")
    assert server.post("/health/", b"").status_code == 405


@sqlite_only
def test_a_chunked_body_is_read(server):
    body = new_event()
    assert server.post("/APP/event/", iter([body[:50], body[50:]])).status_code == 201


@sqlite_only
def test_a_client_that_is_still_sending_gets_its_refusal(server):
    with pytest.raises(urllib.error.HTTPError) as refusal:
        urllib.request.urlopen(f"{server.url}/APP/event/", b"x" * 20 * 2**20)
    with refusal.value as response:
        assert response.status == 413


@sqlite_only
def test_an_unknown_host_name_is_told_the_setting(server):
    response = server.get("/event/", headers={"Host": "events.example"})
    assert response.status_code == 400
    assert "'events.example': add its name to PREMIS_ALLOWED_HOSTS" in response.text
    assert "Traceback" not in server.log


@sqlite_only
def test_static_files_need_no_collecting(server):
    response = server.get("/static/admin/css/base.css")
    assert (response.status_code, response.headers["Content-Type"][:8]) == (200, "text/css")


@sqlite_only
def test_pages_get_a_strict_policy_and_xml_keeps_its_own(server):
    policy = server.get("/admin/login/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert "unsafe" not in policy
    xml_policy = server.get("/APP/event/").headers["Content-Security-Policy"]
    assert xml_policy == "sandbox; default-src 'none'"


@sqlite_only
def test_a_port_in_use_gets_one_sentence(server):
    (line,) = server.store.run("serve", "--port", server.port, status=1).stderr.splitlines()
    assert f"Cannot listen on 127.0.0.1 port {server.port} (Address already in use)" in line


@sqlite_only
def test_sigterm_lets_a_request_finish(serve):
    server = serve()
    body = new_event()
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
        client.sendall(
            b"POST /APP/event/ HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
            b"Content-Length: %d\r\n\r\n" % len(body)
        )
        assert client.recv(1024).startswith(b"HTTP/1.1 100")  # A worker has the request.
        server.process.send_signal(signal.SIGTERM)
        time.sleep(1.5)  # Long enough for a server that does not wait to have gone.
        client.sendall(body)
        with http.client.HTTPResponse(client) as response:
            response.begin()
            assert response.status == 201
    assert server.process.wait(timeout=60) == 0


@sqlite_only
def test_waitress_takes_a_chunked_body_and_stops_on_sigterm(serve):
    server = serve(arguments=["--server", "waitress"])
    assert server.post("/APP/event/", iter([new_event()])).status_code == 201
    assert server.stop() == 0


def end_other_sessions(store):
    if store.vendor == "postgresql":
        others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        return [f"SELECT pg_terminate_backend(pid, 5000) FROM {others}"]
    others = "information_schema.processlist WHERE db = DATABASE() AND command = 'Sleep'"
    return [f"KILL {number}" for (number,) in store.sql(f"SELECT id FROM {others}")]


@pytest.mark.only_on("mysql", "postgresql")
def test_the_service_outlives_its_database(database_server, make_store, serve):
    server = serve(make_store(on=database_server), arguments=["--workers=1", "--threads=1"])
    assert post_event(server).status_code == 201
    database_server.restart()
    assert post_event(server).status_code == 201
    for path in ("/APP/event/", "/event/find/map1//", "/agent/", "/event/overview/"):
        server.store.sql(*end_other_sessions(server.store))
        assert server.get(path).status_code == 200

    database_server.kill()
    for response in [
        server.get("/health/"),
        server.get("/admin/", cookies={"sessionid": "a" * 32}),
    ]:
        assert (response.status_code, response.headers["Retry-After"]) == (503, "5")
    database_server.start()
    assert server.get("/health/").status_code == 200
    assert post_event(server).status_code == 201


@pytest.mark.parametrize(
    ("address", "chosen", "access"),
    [
        ("127.0.0.1", "", "open"),
        ("::1", "", "open"),
        ("localhost", "", "open"),
        ("0.0.0.0", "", "token"),
        ("::", "", "token"),
        ("0", "", "token"),
        ("events.example", "", "token"),
        ("0.0.0.0", "open", "open"),
    ],
)
def test_writes_need_a_token_beyond_loopback(settings, monkeypatch, address, chosen, access):
    settings.PREMIS_WRITE_ACCESS = "open"
    monkeypatch.setenv("PREMIS_WRITE_ACCESS", chosen)
    exposure.listen_on(address)
    assert access == django_settings.PREMIS_WRITE_ACCESS
