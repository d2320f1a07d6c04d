"""What a host's web server does to the app: changed ETags, and ASGI."""

import asyncio

import pytest
import requests
from asgiref.sync import async_to_sync
from django.core.handlers.asgi import ASGIHandler

from premis_event_service.views.api import bulk
from tests.support.documents import UUID, agent_xml, event_xml, post, put, uuid_of

COMPRESSED = ['"{}-gzip"', '"{}-br"', 'W/"{}"', 'W/"{}-gzip"', '"other", "{}-gzip"']


@pytest.mark.parametrize("form", COMPRESSED)
@pytest.mark.parametrize(
    ("path", "body", "changed"),
    [
        (f"/APP/event/{UUID}/", event_xml(), event_xml(outcomes=["fail"])),
        ("/APP/agent/checker/", agent_xml(), agent_xml(name="Renamed")),
    ],
    ids=["event", "agent"],
)
def test_an_etag_that_a_proxy_changed_names_the_same_version(client, db, form, path, body, changed):
    post(client, body, path[:11])
    tag = form.format(client.get(path)["ETag"].strip('"'))
    assert client.get(path, HTTP_IF_NONE_MATCH=tag).status_code == 304
    assert client.get(path, HTTP_IF_MATCH=tag).status_code == 200
    put(client, path, changed, 412, HTTP_IF_NONE_MATCH=tag)
    put(client, path, changed, HTTP_IF_MATCH=tag)
    put(client, path, body, 412, HTTP_IF_MATCH=tag)
    assert client.get(path, HTTP_IF_NONE_MATCH=tag).status_code == 200


def test_under_asgi_a_download_is_sent_while_it_is_made(transactional_db, monkeypatch):
    steps = []

    def export(*arguments):
        for number in range(5):
            steps.append(f"made {number}")
            yield b"%d" % number

    async def send(message):
        if message.get("body"):
            steps.append(f"sent {message['body'].decode()}")

    async def download():
        incoming = asyncio.Queue()
        incoming.put_nowait({"type": "http.request"})
        scope = {"type": "http", "method": "GET", "path": "/event/search.csv"}
        await ASGIHandler()({**scope, "headers": [(b"host", b"testserver")]}, incoming.get, send)

    monkeypatch.setattr(bulk, "export", export)
    async_to_sync(download)()
    assert steps[-6:] == ["made 2", "sent 2", "made 3", "sent 3", "made 4", "sent 4"]


@pytest.mark.only_on("sqlite")
def test_djangos_own_server_takes_a_chunked_body_and_then_another_request(live_server):
    with requests.Session() as session:
        for number in (1, 2):
            body = event_xml(uuid_of(number))
            chunks = iter([body[:50], body[50:]])
            response = session.post(f"{live_server.url}/APP/event/", chunks, timeout=30)
            assert (response.status_code, uuid_of(number) in response.text) == (201, True)
