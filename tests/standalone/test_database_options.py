"""The options in DATABASE_URL's query string."""

import django
import pytest
from django.core.exceptions import ImproperlyConfigured

from premis_event_service.standalone import database
from tests.support.posting import post_event


@pytest.fixture
def options_of(monkeypatch):
    monkeypatch.setattr(database, "find_spec", lambda name: True)
    return lambda scheme, query: database.from_url(f"{scheme}://u@db/premis?{query}")["OPTIONS"]


@pytest.mark.parametrize(
    ("scheme", "query", "expected"),
    [
        ("mysql", "sslmode=verify-full", {"ssl_mode": "VERIFY_IDENTITY"}),
        ("mysql", "ssl-mode=REQUIRED&ssl-ca=/ca", {"ssl_mode": "REQUIRED", "ssl": {"ca": "/ca"}}),
        ("mysql", "ssl=true", {"ssl_mode": "REQUIRED"}),
        ("mysql", "read_timeout=5&compress=false", {"read_timeout": 5, "compress": False}),
        ("postgres", "currentSchema=log", {"options": "-c search_path=log"}),
        ("postgres", "server_side_binding=true", {"server_side_binding": True}),
    ],
)
def test_an_option_reaches_the_driver_in_its_own_terms(options_of, scheme, query, expected):
    assert expected.items() <= options_of(scheme, query).items()


@pytest.mark.parametrize(
    ("scheme", "query", "complaint"),
    [
        ("mysql", "charst=utf8", "'charst' in DATABASE_URL is no option .* did you mean charset"),
        ("mysql", "pool=true", "'pool' in DATABASE_URL is no option"),
        ("mysql", "sslmode=always", "sslmode in DATABASE_URL must be one of disable, prefer"),
        ("mysql", "connect_timeout=soon", "connect_timeout in DATABASE_URL must be a whole number"),
        ("postgres", "pool=big", "pool in DATABASE_URL must be true or false"),
        ("postgres", "cursor_factory=x", "cursor_factory in DATABASE_URL can be set only in"),
    ],
)
def test_a_bad_option_is_refused_by_name(options_of, scheme, query, complaint):
    with pytest.raises(ImproperlyConfigured, match=complaint):
        options_of(scheme, query)


def with_query(store, query):
    return {"DATABASE_URL": f"{store.env['DATABASE_URL']}?{query}"}


@pytest.mark.only_on("mysql", "postgresql")
def test_a_server_without_tls_is_used_only_if_sslmode_allows(make_store):
    store = make_store()
    has_tls = {"mysql": "SELECT @@have_ssl", "postgresql": "SHOW ssl"}[store.vendor]
    if store.sql(has_tls) in ([("YES",)], [("on",)]):
        pytest.skip("the database server offers TLS")
    store.run("checkpoint", env=with_query(store, "sslmode=disable"))
    for mode in ("require", "verify-full"):
        done = store.run("checkpoint", env=with_query(store, f"sslmode={mode}"), status=1)
        (line,) = done.stderr.splitlines()
        assert "SSL" in line


@pytest.mark.only_on("postgresql")
def test_an_option_that_postgresql_lacks_gets_one_sentence(make_store):
    store = make_store()
    done = store.run("checkpoint", env=with_query(store, "colour=red"), status=1)
    (line,) = done.stderr.splitlines()
    assert "colour" in line


@pytest.mark.only_on("postgresql")
def test_the_service_works_on_a_pool_of_connections(make_store, serve):
    store = make_store()
    env = with_query(store, "pool=true")
    if django.VERSION < (5, 1):
        assert "needs Django 5.1" in store.run("serve", env=env, status=1).stderr
        return
    server = serve(store, env, ["--workers=2"])
    assert [post_event(server).status_code for _ in range(20)] == [201] * 20
    assert server.get("/event/search.csv").text.count("fixity check") == 20
    verified = store.run("verify", env=env)
    assert ("20 events" in verified.stdout, verified.stderr) == (True, "")
