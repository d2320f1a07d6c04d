"""Filled stores that are kept between runs, and the servers that a run starts on a copy of one."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path

from tests.support import database_servers, stores
from tests.support.processes import Daemon

from . import events

VENDORS = ("sqlite", "mysql", "postgresql")
PASSWORD = "only-for-this-benchmark"

_EVENTS_PER_FILE = 50_000
_BASELINE_KEY = {
    "sqlite": "INTEGER PRIMARY KEY",
    "mysql": "INTEGER PRIMARY KEY AUTO_INCREMENT",
    "postgresql": "SERIAL PRIMARY KEY",
}
#: Room for a million events. All else, durable commits too, is as the server comes.
OPTIONS = {
    "mysql": ["--innodb-buffer-pool-size=4G", "--innodb-log-file-size=1G"],
    "postgresql": ["--shared_buffers=4GB", "--max_wal_size=4GB", "--random_page_cost=1.1"],
}


class _InFolder(database_servers.DatabaseServer):
    """A durable server on data that stays when it stops."""

    vendor = ""

    def __init__(self, folder: Path) -> None:
        self.durable, self.folder, self.data = True, folder, folder / "data"
        Daemon.__init__(self, folder / "log")
        self.run_as = {"cwd": folder} | ({"user": self.account} if os.geteuid() == 0 else {})

    def __enter__(self) -> _InFolder:
        if not self.data.exists():
            self.initialise()
        return self.start()

    def __exit__(self, *error: object) -> None:
        if self.process and self.process.poll() is None:
            self.process.send_signal(self.stop_signal)
            self.process.wait()

    def serve_command(self) -> list[str]:
        return [*super().serve_command(), *OPTIONS[self.vendor]]


class _MariaDB(_InFolder, database_servers.MariaDB):
    vendor = "mysql"


class _PostgreSQL(_InFolder, database_servers.PostgreSQL):
    vendor = "postgresql"


class Store(stores.Store):
    """A store of ``size`` events in a folder, with its database running."""

    def __init__(self, folder: Path, size: int, url: str) -> None:
        super().__init__(folder / "service")
        self.size, self.vendor = size, stores.vendor_of(url)
        self.env["DJANGO_SETTINGS_MODULE"] = "benchmarks.site.settings"
        self.env |= {"DATABASE_URL": url} if url else {}

    def serve(self) -> stores.Server:
        return stores.Server(self, self.folder / "serve.log")

    def disk_bytes(self) -> int:
        if self.vendor == "sqlite":
            return sum(file.stat().st_size for file in self.folder.glob("premis.sqlite3*"))
        if self.vendor == "postgresql":
            return self.sql("SELECT pg_database_size(current_database())")[0][0]
        sizes = "SELECT SUM(data_length + index_length) FROM information_schema.tables"
        return int(self.sql(f"{sizes} WHERE table_schema = DATABASE()")[0][0])


@contextmanager
def opened(folder: Path, vendor: str, size: int) -> Iterator[Store]:
    with ExitStack() as stack:
        url = ""
        if vendor != "sqlite":
            (folder / "database").mkdir(parents=True, exist_ok=True)
            server = _MariaDB if vendor == "mysql" else _PostgreSQL
            url = stack.enter_context(server(folder / "database")).url
        yield Store(folder, size, url)


def kept(root: Path, vendor: str, size: int) -> Path:
    """The folder of a filled store. It is filled again if the events or the tables have changed."""
    folder = root / f"{vendor}-{size}"
    stamp = folder / "filled"
    if not (stamp.exists() and stamp.read_text() == _recipe()):
        shutil.rmtree(folder, ignore_errors=True)
        with opened(folder, vendor, size) as store:
            _fill(store)
        stamp.write_text(_recipe())
    return folder


@contextmanager
def copied(folder: Path, vendor: str, size: int) -> Iterator[Store]:
    """A copy to write to, so that the next run finds the store as this one did."""
    copy = folder.with_name(f"{folder.name}-copy")
    shutil.rmtree(copy, ignore_errors=True)
    try:
        subprocess.run(["cp", "-a", folder, copy], check=True)
        os.sync()
        with opened(copy, vendor, size) as store:
            yield store
    finally:
        shutil.rmtree(copy, ignore_errors=True)


def _fill(store: Store) -> None:
    store.run(
        *("createsuperuser", "--noinput", "--username=benchmark", "--email=b@archive.example"),
        env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD},
    )
    store.sql(f"CREATE TABLE baseline (id {_BASELINE_KEY[store.vendor]}, body TEXT)")
    file = store.folder / "events.xml"
    with closing(events.history(store.size)) as history:
        for done in range(0, store.size, _EVENTS_PER_FILE):
            print(f"Filling {store.vendor}: {done:,} of {store.size:,}", file=sys.stderr)
            with file.open("wb") as out:
                out.writelines(events.document(islice(history, _EVENTS_PER_FILE)))
            store.run("import", file, timeout=None)
    file.unlink()
    # Both servers do this by themselves, some time after a large write.
    if store.vendor == "postgresql":
        store.sql("VACUUM ANALYZE")
    elif store.vendor == "mysql":
        store.sql(f"ANALYZE TABLE {', '.join(name for (name,) in store.sql('SHOW TABLES'))}")


def _recipe() -> str:
    """A digest of sample events, and of the migrations' names."""
    migrations = stores.CHECKOUT / "premis_event_service" / "migrations"
    names = sorted(path.name.encode() for path in migrations.glob("0*.py"))
    return hashlib.sha256(b"".join([*events.document(events.history(300)), *names])).hexdigest()
