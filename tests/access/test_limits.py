"""Bodies beyond the limits, and a store that cannot take a write, against a real server."""

import contextlib
import http.client
import os
import resource
import socket
import subprocess
import sys

import pytest
from django.db import OperationalError, connection

from tests.support.documents import UUID, event_xml, post, uuid_of
from tests.support.stores import Server, WebServer

GIB = 2**30
ROUTES = ["/APP/event/", "/APP/agent/", "/APP/batch/"]

linux = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="prlimit is Linux's")


class CappedServer(Server):
    def launch(self, **options):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (GIB, GIB))

        return super().launch(preexec_fn=cap, **options)


@pytest.fixture(scope="module")
def capped(module_make_store, tmp_path_factory):
    with CappedServer(module_make_store(), tmp_path_factory.mktemp("capped") / "log") as server:
        yield server


def answer(server, path, body=b"", headers=None, seconds=10):
    """With the standard library, which reads no answer until it has sent the whole body."""
    client = http.client.HTTPConnection("127.0.0.1", server.port, timeout=seconds)
    with contextlib.closing(client):
        client.request("POST", path, body, headers or {})
        response = client.getresponse()
        return response.status, response.read().decode()


def hostile_bodies():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    laughs = f'<!DOCTYPE event [<!ENTITY e0 "ha">{levels}]>'
    wide = f'<!DOCTYPE event [<!ENTITY e12 "{"a" * 2**20}">]>'
    event = event_xml(more="<eventDetail>&e12;</eventDetail>").decode()
    return {
        "nesting": (event_xml(more="<a>" * 500_000 + "</a>" * 500_000), "256"),
        "nesting that never closes": (b"<a>" * 900_000, "256"),
        "laughs": ((laughs + event).encode(), "entit"),
        "laughs in UTF-16": ((laughs + event).encode("utf-16"), "entit"),
        "laughs in an attribute": (f'{laughs}<event a="&e12;"/>'.encode(), "entit"),
        "one wide entity": ((wide + event.replace("&e12;", "&e12;" * 100_000)).encode(), "entit"),
    }


@linux
@pytest.mark.parametrize("path", ROUTES)
def test_deep_nesting_and_entities_are_refused_within_a_memory_cap(capped, path):
    for name, (body, cause) in hostile_bodies().items():
        status, reason = answer(capped, path, body)
        assert (status, cause in reason.lower()) == (400, True), (name, reason)
    assert capped.get("/APP/ledger/").json()["size"] == 0


@linux
@pytest.mark.parametrize("path", ROUTES)
def test_an_oversized_body_is_refused_before_it_is_read(capped, path):
    limit = "64 MiB (PREMIS_MAX_BATCH" if "batch" in path else "8 MiB (PREMIS_MAX_ENTRY"
    announced = answer(capped, path, b"<", {"Content-Length": str(50 * GIB)})
    unannounced = answer(capped, path, (b" " * 2**20 for _ in range(70)))
    for status, reason in (announced, unannounced):
        assert (status, limit in reason) == (413, True), reason


@linux
@pytest.mark.parametrize("path", ROUTES[::2])
def test_no_external_entity_or_schema_location_is_opened(capped, tmp_path, path):
    os.mkfifo(tmp_path / "pipe")  # Whoever opened it would wait for ever, and give no answer.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for url in ((tmp_path / "pipe").as_uri(), f"http://127.0.0.1:{listener.getsockname()[1]}/"):
            hint = (
                '<event xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
                f'xsi:schemaLocation="info:lc/xmlns/premis-v2 {url}" '
            )
            include = f'<include xmlns="http://www.w3.org/2001/XInclude" href="{url}"/>'
            event = event_xml("TEMP", more=include).decode().replace("<event ", hint)
            for prolog, refused in [
                (f'<!DOCTYPE event [<!ENTITY e SYSTEM "{url}">]>', True),
                (f'<!DOCTYPE event [<!ENTITY % e SYSTEM "{url}">%e;]>', True),
                (f'<!DOCTYPE event SYSTEM "{url}">', False),
            ]:
                status, reason = answer(capped, path, (prolog + event).encode())
                assert status in ((400,) if refused else (200, 201)), reason
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.only_on("sqlite")
def test_a_refusal_reaches_a_client_that_is_still_sending_to_a_hosts_gunicorn(make_store, tmp_path):
    store = make_store()

    class Gunicorn(WebServer):
        def launch(self, **options):
            command = [sys.executable, "-m", "gunicorn", "--bind", f"127.0.0.1:{self.port}"]
            env = store.environment({"PREMIS_WRITE_ACCESS": "token", "HOME": str(tmp_path)})
            application = "premis_event_service.standalone.wsgi"
            return subprocess.Popen([*command, application], env=env, **options)

    with Gunicorn(tmp_path / "log") as server:
        assert answer(server, "/APP/batch/", b" " * 40 * 2**20)[0] == 401


@linux
@pytest.mark.only_on("sqlite")
def test_a_full_disk_is_a_503_and_the_service_recovers_without_a_restart(serve):
    server = serve(arguments=["--workers", "1"])
    assert server.post("/APP/event/", event_xml()).status_code == 201
    worker = int(subprocess.check_output(["pgrep", "-P", str(server.process.pid)]))
    _, most = usual = resource.prlimit(worker, resource.RLIMIT_FSIZE)
    resource.prlimit(worker, resource.RLIMIT_FSIZE, (2**20, most))
    large = event_xml(uuid_of(1), more=f"<eventDetail>{os.urandom(2**20).hex()}</eventDetail>")
    for path in ROUTES[::2]:
        refused = server.post(path, large)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
    assert server.get(f"/APP/event/{UUID}/").status_code == 200
    resource.prlimit(worker, resource.RLIMIT_FSIZE, usual)
    assert server.post("/APP/event/", large).status_code == 201
    assert "2 events" in server.store.run("verify").stdout


@pytest.mark.parametrize(
    "path",
    [
        "/APP/event/",
        "/event/",
        "/event/search.csv",
        "/event/search.premis.xml",
        "/event/fixity.csv",
    ],
)
def test_a_host_answers_503_while_its_database_is_down(client, db, path):
    post(client, event_xml())

    def down(*arguments):
        raise OperationalError("password=hunter2 refused")

    with connection.execute_wrapper(down):
        response = client.get(path)
    assert (response.status_code, response["Retry-After"]) == (503, "5")
    assert b"hunter2" not in response.content
