import sqlite3
from contextlib import closing

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection, transaction

from premis_event_service.standalone import database


@pytest.fixture
def drivers_installed(monkeypatch):
    monkeypatch.setattr(database, "find_spec", lambda name: True)


def ask(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()


@pytest.mark.parametrize(
    ("url", "complaint"),
    [
        ("oracle://u:hunter2@db/premis", "must begin with mysql://"),
        ("/var/premis.sqlite3", "must begin with mysql://"),
        ("mysql://u:hunter2@db", "must end with the database's name"),
        ("mysql://u:hunter2@db:port/premis", "is not of the form"),
        ("postgres://u:hunter2/x@db/premis", "percent-encoded"),
        ("sqlite://", "must name a file"),
        ("sqlite://folder/premis.sqlite3", "must name a file"),
    ],
)
def test_a_bad_url_is_refused_without_its_password(drivers_installed, url, complaint):
    with pytest.raises(ImproperlyConfigured, match=complaint) as refusal:
        database.from_url(url)
    assert "hunter2" not in str(refusal.value)


def test_a_missing_driver_names_its_extra(monkeypatch):
    monkeypatch.setattr(database, "find_spec", lambda name: None)
    with pytest.raises(ImproperlyConfigured, match=r"pip install '\.\[mysql\]'"):
        database.from_url("mariadb://u@db/premis")


def test_the_options_in_a_url_win(drivers_installed):
    settings = database.from_url("postgresql://u:p%40ss@db/p?connect_timeout=3&sslmode=require")
    assert settings["PASSWORD"] == "p@ss"
    assert settings["OPTIONS"] == {"connect_timeout": 3, "sslmode": "require"}


@pytest.mark.only_on("sqlite")
def test_sqlite_commits_durably_and_waits_for_a_lock(db):
    pragmas = [ask(f"PRAGMA {name}") for name in ["journal_mode", "synchronous", "busy_timeout"]]
    assert pragmas == [("wal",), (2,), (30_000,)]


@pytest.mark.only_on("sqlite")
def test_a_sqlite_transaction_holds_the_write_lock_from_its_start(transactional_db):
    with (
        transaction.atomic(),
        closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=0)) as other,
        pytest.raises(sqlite3.OperationalError, match="locked"),
    ):
        other.execute("BEGIN IMMEDIATE")


@pytest.mark.only_on("mysql")
def test_mysql_is_strict_and_takes_four_byte_characters(db):
    assert ask("SELECT @@character_set_connection, @@sql_mode") == (
        "utf8mb4",
        "STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION",
    )
    assert ask("SHOW VARIABLES LIKE 't%_isolation'")[1] == "READ-COMMITTED"
