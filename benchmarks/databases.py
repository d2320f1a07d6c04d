"""Private database servers whose data stays when they stop."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support import database_servers
from tests.support.processes import Daemon

VENDORS = ("sqlite", "mysql", "postgresql")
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


@contextmanager
def running(folder: Path, vendor: str) -> Iterator[str]:
    """Start the database in a folder, and yield its URL. SQLite has none."""
    if vendor == "sqlite":
        yield ""
        return
    folder.mkdir(parents=True, exist_ok=True)
    with (_MariaDB if vendor == "mysql" else _PostgreSQL)(folder) as server:
        yield server.url
