import threading

import pytest

from tests.support.posting import post_event
from tests.support.processes import wait_until

sqlite_only = pytest.mark.only_on("sqlite")


@pytest.fixture(scope="module")
def store(module_make_store):
    return module_make_store()


@sqlite_only
def test_a_backup_taken_while_events_arrive_restores_and_verifies(serve, make_store):
    server, restored = serve(), make_store(migrated=False)
    statuses, done = [], threading.Event()

    def post_until_done():
        while not done.is_set():
            statuses.append(post_event(server).status_code)

    writer = threading.Thread(target=post_until_done)
    writer.start()
    try:
        wait_until(lambda: len(statuses) >= 10, "ten events")
        server.store.run("backup", restored.file)
    finally:
        done.set()
        writer.join()

    assert set(statuses) == {201}
    assert [file.name for file in restored.folder.iterdir()] == ["premis.sqlite3"]
    assert restored.file.stat().st_mode & 0o777 == 0o600
    [(events,)] = restored.sql("SELECT COUNT(*) FROM premis_event_service_event")
    assert 10 <= events <= len(statuses)
    restored.run("verify")


@sqlite_only
def test_an_earlier_backup_is_replaced_only_on_request(store, tmp_path):
    file = tmp_path / "backup"
    file.write_text("earlier")
    assert "--force" in store.run("backup", file, status=1).stderr
    assert file.read_text() == "earlier"
    assert store.run("backup", file, "--force").stdout == f"Copied 0 events to {file}.\n"
    assert file.read_bytes().startswith(b"SQLite format 3")


@sqlite_only
@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("premis.sqlite3", "is the store itself"),
        (".", "is not a file"),
        ("missing/backup", "No such file or directory"),
    ],
)
def test_a_bad_destination_is_refused(store, name, complaint):
    done = store.run("backup", store.folder / name, "--force", status=1)
    (line,) = done.stderr.splitlines()
    assert complaint in line


@sqlite_only
@pytest.mark.parametrize(
    ("content", "complaint"), [(None, "There is no store at"), (b"ruined" * 99, "not a database")]
)
def test_a_missing_or_ruined_store_leaves_no_backup(make_store, tmp_path, content, complaint):
    store = make_store(migrated=False)
    if content:
        store.file.write_bytes(content)
    assert complaint in store.run("backup", tmp_path / "backup", status=1).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.only_on("mysql", "postgresql")
def test_a_database_server_is_left_to_its_own_tool(store, tmp_path):
    tool = {"mysql": "mariadb-dump", "postgresql": "pg_dump"}[store.vendor]
    assert tool in store.run("backup", tmp_path / "backup", status=1).stderr
