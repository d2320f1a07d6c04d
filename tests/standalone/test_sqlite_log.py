"""SQLite's log is copied into its file only while nobody can commit."""

import os
import sqlite3
from contextlib import closing

import pytest
from django.core.checks import run_checks
from django.db import connection

from premis_event_service.ledger import sql
from premis_event_service.standalone.sqlite import base
from tests.support.documents import event_xml, post, uuid_of

pytestmark = [pytest.mark.only_on("sqlite"), pytest.mark.django_db(transaction=True)]


@pytest.fixture
def short_log(monkeypatch):
    monkeypatch.setattr(base, "LOG_LIMIT", 400_000)
    sql.execute("default", "PRAGMA wal_checkpoint(TRUNCATE)")
    connection.close()
    yield f"{connection.settings_dict['NAME']}-wal"
    connection.close()


def test_the_log_stays_short_and_each_checkpoint_has_the_write_lock(client, monkeypatch, short_log):
    connect, locked = sqlite3.connect, []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(connect(connection.settings_dict["NAME"], timeout=0)) as other:
                try:
                    other.execute("BEGIN IMMEDIATE")
                    locked.append(False)
                except sqlite3.OperationalError:
                    locked.append(True)

    def watched(*arguments, **options):
        session = connect(*arguments, **options)
        session.set_trace_callback(try_to_write)
        return session

    monkeypatch.setattr(sqlite3, "connect", watched)
    for number in range(20):
        post(client, event_xml(uuid_of(number), objects=["map"]))
        assert os.path.getsize(short_log) < 800_000
    assert set(locked) == {True}
    assert sql.fetch("default", "PRAGMA wal_autocheckpoint") == [(0,)]


@pytest.mark.parametrize(
    ("version", "automatic", "warns"),
    [
        ((3, 40, 1), 1000, True),
        ((3, 51, 2), 1000, True),
        ((3, 45, 9), 1000, True),
        ((3, 40, 1), 0, False),
        ((3, 44, 6), 1000, False),
        ((3, 50, 7), 1000, False),
        ((3, 51, 3), 1000, False),
    ],
)
def test_a_host_whose_sqlite_can_lose_a_commit_is_told(monkeypatch, version, automatic, warns):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", version)
    sql.execute("default", f"PRAGMA wal_autocheckpoint = {automatic}")
    found = [message.id for message in run_checks(databases=["default"])]
    connection.close()
    assert ("premis_event_service.W003" in found) is warns
