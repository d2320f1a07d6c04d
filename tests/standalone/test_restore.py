"""The manual's backup and restore commands, with an event that is nearly as large as allowed."""

import base64
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.database_servers import program
from tests.support.documents import UUID, event_xml
from tests.support.manual import code_blocks
from tests.support.stores import Store

DETAIL = base64.b64encode(random.Random(0).randbytes(int(7.9 * 2**20 * 3 / 4))).decode()

quick_server = pytest.mark.parametrize("database_server", [False], indirect=True, ids=["quick"])


def back_up_and_restore(store, section, programs="", port=None):
    """Store the event, run the section's commands, and find the event in what they restored."""
    (store.folder / "event.xml").write_bytes(event_xml(more=f"<eventDetail>{DETAIL}</eventDetail>"))
    blocks = [code_blocks("backup", "console")[0], *code_blocks("backup", "console", section)]
    script = "\n".join(
        [
            programs,
            "premis-event-service import event.xml",
            *(block.replace("$ ", "") for block in blocks if "docker" not in block),
            "premis-event-service export --format jsonl",
        ]
    )
    script = script.replace("@localhost/", f"@127.0.0.1:{port}/")
    env = store.environment({"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"})
    done = subprocess.run(
        ["bash", "-ec", script], cwd=store.folder, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-1000:]
    assert [UUID in done.stdout, DETAIL in done.stdout] == [True, True]


def aimed(options, *names):
    """Shell functions that send these client programs to the test's own server."""
    return "\n".join(f'{name}() {{ {program(name)} {options} "$@"; }}' for name in names)


@pytest.mark.only_on("sqlite")
def test_sqlite_is_restored(make_store):
    store = make_store()
    back_up_and_restore(store, "SQLite")
    assert Path(f"{store.file}.old").exists()


@quick_server
@pytest.mark.only_on("mysql")
def test_a_stock_mariadb_is_restored(database_server, tmp_path):
    store = Store(tmp_path)
    store.vendor, store.env["DATABASE_URL"] = "mysql", database_server.url
    assert store.sql("SELECT @@max_allowed_packet") == [(16 * 2**20,)]
    store.sql("CREATE USER premis@localhost IDENTIFIED BY 'PASSWORD'")
    port = database_server.port
    options = f"--no-defaults --host=127.0.0.1 --port={port} --user=root"
    programs = aimed(options, "mariadb", "mariadb-dump")
    back_up_and_restore(store, "MariaDB and MySQL", programs, port)


@quick_server
@pytest.mark.only_on("postgresql")
def test_a_stock_postgresql_is_restored(database_server, tmp_path):
    port = database_server.port
    store = Store(tmp_path)
    store.env["DATABASE_URL"] = f"postgres://premis@127.0.0.1:{port}/premis"
    options = f"--host=127.0.0.1 --port={port} --username=postgres"
    programs = aimed(options, "createuser", "createdb", "pg_dump", "pg_restore")
    programs += "\ncreateuser premis; createdb --owner premis premis"
    back_up_and_restore(store, "PostgreSQL", programs, port)
