import base64
import hashlib
import logging

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import include, path

from premis_event_service import ledger, views
from premis_event_service.common import instants
from premis_event_service.models import Token
from tests.support.documents import UUID, event_xml, post
from tests.support.ledgers import run, sql

urlpatterns = [path("", include("premis_event_service.urls"))]

pytestmark = pytest.mark.django_db


@pytest.fixture
def secret(settings):
    settings.PREMIS_WRITE_ACCESS = settings.PREMIS_READ_ACCESS = "token"
    [line] = run("token", "create", "scanner").splitlines()
    return line


def basic(credentials):
    return "Basic " + base64.b64encode(credentials.encode()).decode()


def test_only_a_secrets_hash_is_kept(secret):
    assert sql("SELECT name, can, digest FROM {token}") == [
        ("scanner", "add", hashlib.sha256(secret.encode()).hexdigest())
    ]
    assert run("token", "list").splitlines()[1].split()[::5] == ["scanner", "never"]


@pytest.mark.parametrize(
    "header",
    [
        lambda secret: f"Bearer {secret}",
        lambda secret: f"bearer  {secret} ",
        lambda secret: basic(f"anyone:{secret}"),
        lambda secret: basic(f":{secret}\n"),
    ],
)
def test_a_write_is_credited_to_its_token_until_that_is_revoked(client, secret, header):
    post(client, event_xml(), HTTP_AUTHORIZATION=header(secret))
    assert ledger.find_event(UUID).author == "token scanner"
    assert run("token", "revoke", "scanner") == "Revoked 'scanner'.\n"
    refused = post(client, event_xml("TEMP"), status=401, HTTP_AUTHORIZATION=header(secret))
    assert b"revoked" in refused.content


@pytest.mark.parametrize(
    "header",
    ["", "Bearer", "Bearer \xe9\0", "Basic", "Basic !", "Basic /w==", "Basic é", "Digest x"],
)
def test_a_malformed_header_is_a_401(client, secret, header):
    post(client, event_xml(), status=401, HTTP_AUTHORIZATION=header)


def test_open_writes_ignore_a_password_that_was_meant_for_a_proxy(client):
    post(client, event_xml(), HTTP_AUTHORIZATION=basic("staff:for the proxy"))
    assert ledger.find_event(UUID).author == "anonymous at 127.0.0.1"


def test_a_misspelt_mode_is_closed(client, settings):
    settings.PREMIS_WRITE_ACCESS = settings.PREMIS_READ_ACCESS = "tokens"
    post(client, event_xml(), status=401)
    assert client.get("/APP/").status_code == 401


def test_open_access_costs_no_query(client, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert client.get("/APP/", HTTP_AUTHORIZATION="Bearer any").status_code == 200


def test_last_use_is_written_once_a_minute_at_most(client, secret):
    def writes():
        with CaptureQueriesContext(connection) as queries:
            client.get("/APP/", HTTP_AUTHORIZATION=f"Bearer {secret}")
        return sum("UPDATE" in query["sql"] for query in queries)

    assert [writes(), writes(), writes()] == [1, 0, 0]
    Token.objects.update(last_used=instants.now() - 61 * instants.SECOND)
    assert [writes(), writes()] == [1, 0]
    assert "never" not in run("token", "list")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["create", "scanner"], "A token named 'scanner' exists."),
        (["create", " "], "cannot be blank"),
        (["create", "two\nlines"], "one line"),
        (["create", "x" * 101], "at most 100"),
        (["create", "other", "--can", "all"], "invalid choice"),
        (["revoke", "Scanner"], "There is no token named 'Scanner'."),
    ],
)
@pytest.mark.django_db(transaction=True)
def test_a_mistake_on_the_command_line_is_named(secret, arguments, cause):
    assert cause in run("token", *arguments, status=1)
    assert Token.objects.count() == 1


def test_writes_and_refusals_are_logged_without_secrets(client, secret, caplog):
    with caplog.at_level(logging.INFO, "premis_event_service"):
        post(client, event_xml(), f"/APP/event/?t={secret}", HTTP_AUTHORIZATION=f"Bearer {secret}")
        client.delete("/APP/event/a%0Ab/", HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert [r.message for r in caplog.records if r.name == "premis_event_service"] == [
        f"POST '/APP/event/' by 'token scanner': 201 http://testserver/APP/event/{UUID}/",
        "Refused DELETE '/APP/event/a\\nb/' from 127.0.0.1: 403 "
        "\"The token 'scanner' can add. DELETE takes one that can change.\"",
    ]


@pytest.mark.parametrize(
    ("login", "location"),
    [
        ("/sso/", "/sso/?next=/event/%3Fkind%3Dfix"),
        (
            "https://sso.example/?a=b",
            "https://sso.example/?a=b&next=http%3A//testserver/event/%3Fkind%3Dfix",
        ),
    ],
)
def test_a_private_page_sends_a_stranger_to_the_hosts_login(
    client, settings, secret, login, location
):
    settings.LOGIN_URL = login
    assert client.get("/event/?kind=fix")["Location"] == location


@pytest.mark.urls(__name__)
def test_a_host_with_no_login_page_asks_for_a_token(client, secret):
    assert client.get("/event/")["WWW-Authenticate"].startswith("Basic realm=")
    assert client.get("/event/", HTTP_AUTHORIZATION=basic(f"me:{secret}")).status_code == 200


def test_a_host_with_no_auth_app_asks_for_a_token(rf, secret):
    assert views.recent_event_list(rf.get("/")).status_code == 401
    with_token = rf.get("/", HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert views.recent_event_list(with_token).status_code == 200
