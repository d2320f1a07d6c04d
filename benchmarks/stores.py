"""Filled stores that are kept between runs, and the code that runs on them."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from tests.support import stores
from tests.upgrade.releases import PACKAGE, StoreRunBy

from . import databases, events
from .client import Client, require

PASSWORD = "only-for-this-benchmark"

_EVENTS_PER_FILE = 50_000


class Side(NamedTuple):
    """The release or today's code, and the folder that holds its package."""

    name: str
    code: Path

    def migrations(self) -> list[bytes]:
        return sorted(it.name.encode() for it in self.code.glob(f"{PACKAGE}/migrations/0*.py"))


class Store(StoreRunBy):
    """A store whose database is running, with the commands of one side."""

    def __init__(self, side: Side, folder: Path, url: str) -> None:
        super().__init__(side.code, stores.Store(folder / "service"))
        self.side, self.vendor = side, stores.vendor_of(url)
        self.env["DJANGO_SETTINGS_MODULE"] = "benchmarks.site.settings"
        self.env |= {"DATABASE_URL": url} if url else {}

    def environment(self, env: dict[str, str] | None = None) -> dict[str, str]:
        path = f"{self.code}{os.pathsep}{stores.CHECKOUT}"  # The checkout has benchmarks.site.
        return super().environment({"PYTHONPATH": path, **(env or {})})

    @contextmanager
    def serve(self) -> Iterator[stores.Server]:
        with stores.Server(self, self.folder / "serve.log") as server:
            running = Path(Client(server.port).get("/code/").body.decode()).resolve()
            require(running.parents[1] == self.code.resolve(), f"{self.side.name} is {running}")
            yield server

    def analyse(self) -> None:
        """Update the planner's statistics, as both servers do some time after a large write."""
        if self.vendor == "postgresql":
            self.sql("VACUUM ANALYZE")
        elif self.vendor == "mysql":
            self.sql(f"ANALYZE TABLE {', '.join(name for (name,) in self.sql('SHOW TABLES'))}")

    def disk_bytes(self) -> int:
        if self.vendor == "sqlite":
            return sum(file.stat().st_size for file in self.folder.glob("premis.sqlite3*"))
        if self.vendor == "postgresql":
            return self.sql("SELECT pg_database_size(current_database())")[0][0]
        sizes = "SELECT SUM(data_length + index_length) FROM information_schema.tables"
        return int(self.sql(f"{sizes} WHERE table_schema = DATABASE()")[0][0])


class KeptStore(NamedTuple):
    """A store in a folder, with its database stopped."""

    side: Side
    vendor: str
    folder: Path

    @contextmanager
    def opened(self) -> Iterator[Store]:
        with databases.running(self.folder / "database", self.vendor) as url:
            yield Store(self.side, self.folder, url)

    @contextmanager
    def copied(self) -> Iterator[KeptStore]:
        """Yield a copy to write to, so that the next run finds the store as this one did."""
        copy = self._replace(folder=self.folder.with_name(f"{self.folder.name}-copy"))
        try:
            _copy(self.folder, copy.folder)
            yield copy
        finally:
            shutil.rmtree(copy.folder, ignore_errors=True)


class Shelf(NamedTuple):
    """One database's stores. Each is made when it is first asked for, and then reused."""

    root: Path
    vendor: str
    release: Side

    def of_size(self, side: Side, size: int) -> KeptStore:
        """Return the store that the release filled, or for today's code a migrated copy of it."""
        filled = self._kept(self.release, str(size), lambda it: _fill(it, events.history(size)))
        if side == self.release:
            return filled
        return self._kept(side, f"{size}-{side.name}", lambda it: _migrate(filled, it))

    def of_events(self, side: Side, name: str, history: list[events.Event]) -> KeptStore:
        """Return a store that this side's own ``import`` has filled."""
        name = f"{name}-{len(history)}-{side.name}"
        return self._kept(side, name, lambda store: _fill(store, history))

    def _kept(self, side: Side, name: str, make: Callable[[KeptStore], None]) -> KeptStore:
        """Return a store, made again if the events or the names of its migrations have changed."""
        store = KeptStore(side, self.vendor, self.root / f"{self.vendor}-{name}")
        recipe = b"".join([*events.document(events.history(300)), *side.migrations()])
        stamp, digest = store.folder / "filled", hashlib.sha256(recipe).hexdigest()
        if not (stamp.exists() and stamp.read_text() == digest):
            shutil.rmtree(store.folder, ignore_errors=True)
            make(store)
            stamp.write_text(digest)
        return store


def _fill(kept: KeptStore, history: Iterable[events.Event]) -> None:
    with kept.opened() as store:
        store.run(
            *("createsuperuser", "--noinput", "--username=benchmark", "--email=b@archive.example"),
            env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD},
        )
        file, remaining = store.folder / "events.xml", iter(history)
        while some := list(islice(remaining, _EVENTS_PER_FILE)):
            print(f"Filling {kept.folder.name} up to {some[-1].ordinal:,} events", flush=True)
            with file.open("wb") as out:
                out.writelines(events.document(some))
            store.run("import", file, timeout=None)
        file.unlink()
        store.analyse()


def _migrate(source: KeptStore, copy: KeptStore) -> None:
    print(f"Copying {source.folder.name} to migrate it", flush=True)
    _copy(source.folder, copy.folder)
    with copy.opened() as store:
        began = time.perf_counter()
        store.run("migrate", timeout=None)
        print(f"Migrated {copy.folder.name} in {time.perf_counter() - began:,.1f} s", flush=True)
        store.analyse()


def _copy(source: Path, target: Path) -> None:
    """Copy a store with its owners but not its stamp, and wait until the disk is quiet again."""
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir()
    folders = [it for it in source.iterdir() if it.is_dir()]
    subprocess.run(["cp", "-a", "--reflink=auto", *folders, target], check=True)
    subprocess.run(["sync", "--file-system", target], check=True)
