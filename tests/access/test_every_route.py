"""Walks the URLconf, so that a new route is covered from the day that it is added."""

import re

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import resolve

from premis_event_service import ledger, urls
from premis_event_service.models import Token
from tests.support.documents import UUID, agent_xml, event_xml, post, uuid_of

METHODS = ("GET", "HEAD", "OPTIONS", "POST", "PUT", "DELETE", "PATCH")
SENDERS = ("nobody", "wrong", "user", "read", "add", "change")
#: Who may use each method where its setting is "token".
READERS = {"user", "read", "add", "change"}
WRITERS = {"POST": {"add", "change"}, "PUT": {"change"}, "DELETE": {"change"}, "PATCH": {"change"}}
#: These take a login, and no token: see test_adding_pages.py.
FORMS = ("record_page", "upload_page", "resolve_page", "undo_page")
#: So do these: see test_proving.py and test_auditors_files.py.
FOR_STAFF = ("proof", "proof_page")


def every_path(without=()):
    for route in urls.urlpatterns:
        pattern = route.pattern.regex.pattern
        # Even to read imports takes the right to add: see pages/test_imports.py.
        if route.callback.__name__ in without or (without and "event/imports" in pattern):
            continue
        values = {
            "identifier": "checker" if "agent/" in pattern else UUID,
            "linked_identifier": "map",
            "event_type": "fixity",
            "number": "1",
        }
        path = re.sub(r"\(\?P<(\w+)>[^)]*\)", lambda group, v=values: v[group[1]], pattern)
        path = "/" + path.removesuffix(r"\Z").strip("^$").replace("\\", "")
        assert resolve(path).func is route.callback, pattern
        yield path


@pytest.fixture
def ask(client, db):
    """Send a request as someone and undo it. Returns the response, and whether it wrote."""
    post(client, event_xml(objects=["map"], agents=["checker"], type="fixity hushed"))
    post(client, agent_xml(name="hushed"), "/APP/agent/")
    secrets = {"wrong": "premis_wrong"}
    for level in ("read", "add", "change"):
        token = Token(name=level, can=level)
        secrets[level] = token.new_secret()
        token.save()
    reader = type(client)()
    reader.force_login(User.objects.create_user("reader"))

    def send(sender, method, path, **headers):
        if sender in secrets:
            headers["HTTP_AUTHORIZATION"] = f"Bearer {secrets[sender]}"
        body = b""
        if method in ("POST", "PUT"):
            new = method == "POST"
            body = event_xml(uuid_of(1) if new else UUID)
            body = agent_xml("new" if new else "checker") if "agent" in path else body
        with transaction.atomic():
            response = (reader if sender == "user" else client).generic(
                method, path, body, **headers
            )
            response.body = response.getvalue()
            wrote = ledger.head()[0] != 2
            transaction.set_rollback(True)
        return response, wrote

    return send


@pytest.mark.parametrize("reads", ["open", "token"])
@pytest.mark.parametrize("writes", ["open", "token"])
@pytest.mark.only_on("sqlite")
def test_every_route_and_method_admits_only_whom_it_should(ask, settings, reads, writes):
    settings.PREMIS_READ_ACCESS, settings.PREMIS_WRITE_ACCESS = reads, writes
    writing_routes = set()
    # The walk with both settings at "token" shows that the other methods are guarded like these.
    methods = METHODS if reads == writes == "token" else ("GET", "POST", "PUT", "DELETE")
    for path in every_path(without=FORMS + FOR_STAFF):
        for method in methods:
            usual, usually_writes = ask("change", method, path)
            lacks_its_id = path.startswith("/object/checksums") and usual.status_code == 400
            assert usual.status_code in (200, 201, 302, 405) or lacks_its_id, (method, path)
            writing_routes |= {(method, resolve(path).func.__name__)} if usually_writes else set()
            for sender in SENDERS[:-1]:
                may = method not in WRITERS or writes == "open" or sender in WRITERS[method]
                if reads == "token" and method not in ("POST", "PUT", "PATCH"):
                    may &= sender in READERS
                response, wrote = ask(sender, method, path)
                case = (sender, method, path, response.status_code)
                if may:
                    assert (response.status_code, wrote) == (usual.status_code, usually_writes), (
                        case
                    )
                    continue
                assert not wrote and b"hushed" not in response.body, case
                if sender in ("read", "add"):
                    assert response.status_code == 403, case
                elif sender == "nobody" and method in METHODS[:2] and response.status_code == 302:
                    assert response["Location"] == f"/admin/login/?next={path}", case
                    assert not path.startswith("/APP"), case
                else:
                    assert response.status_code == 401, case
                    assert "Bearer" in response["WWW-Authenticate"], case
    assert len(writing_routes) == 7


@pytest.mark.parametrize(
    "headers",
    [
        {"HTTP_ORIGIN": "https://elsewhere.example"},
        {"HTTP_ORIGIN": "http://testserver:8001"},
        {"HTTP_ORIGIN": "null"},
        {"HTTP_ORIGIN": "http://["},
        {"HTTP_SEC_FETCH_SITE": "cross-site"},
        {"HTTP_SEC_FETCH_SITE": "same-site"},
    ],
)
@pytest.mark.parametrize("writes", ["open", "token"])
def test_no_route_takes_a_write_from_another_site(ask, settings, headers, writes):
    settings.PREMIS_WRITE_ACCESS = writes
    for path in every_path():
        for method in WRITERS:
            response, wrote = ask("change", method, path, **headers)
            assert (response.status_code, wrote) == (403, False), (method, path)
    assert ask("nobody", "GET", "/APP/event/", **headers)[0].status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"HTTP_ORIGIN": "https://testserver"},
        {"HTTP_ORIGIN": "https://proxy.example"},
        {"HTTP_ORIGIN": "https://public.example", "HTTP_SEC_FETCH_SITE": "same-origin"},
    ],
)
def test_a_write_from_the_site_itself_is_taken_even_behind_a_proxy(ask, settings, headers):
    settings.CSRF_TRUSTED_ORIGINS = ["https://proxy.example"]
    assert ask("nobody", "POST", "/APP/event/", **headers)[0].status_code == 201


def test_private_reading_does_not_tell_what_exists(ask, settings):
    settings.PREMIS_READ_ACCESS = "token"
    for path in every_path(without=FORMS):
        absent = path.replace(UUID, uuid_of(9)).replace("checker", "x").replace("map", "x")
        status = ask("nobody", "GET", path)[0].status_code
        assert ask("nobody", "GET", f"{absent}?page=x")[0].status_code == status, path
        assert "private" in ask("read", "GET", path)[0]["Cache-Control"], path


def test_no_browser_may_keep_a_private_page_or_one_made_for_a_user(admin_client, settings):
    assert "no-store" in admin_client.get("/event/")["Cache-Control"]
    assert "no-store" not in admin_client.get("/APP/event/").get("Cache-Control", "")
    settings.PREMIS_READ_ACCESS = "token"
    assert "no-store" in admin_client.get("/APP/event/")["Cache-Control"]
