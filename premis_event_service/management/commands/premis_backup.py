import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connections, router

from premis_event_service.common.progress import counted
from premis_event_service.models import Event

_DUMP_TOOLS = {"mysql": "mariadb-dump or mysqldump", "postgresql": "pg_dump"}


class Command(BaseCommand):
    help = "Copy the SQLite store to a file. The copy is consistent even while events arrive."
    # The backup that is taken before an upgrade must be of the store as it is, unmigrated.
    needs_store = False
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="where to write the copy")
        parser.add_argument("--force", action="store_true", help="replace FILE if it exists")

    def handle(self, *, file: Path | str, force: bool, **options: Any) -> None:
        connection = connections[router.db_for_write(Event)]
        if connection.vendor != "sqlite":
            tool = _DUMP_TOOLS.get(connection.vendor, "its own tools")
            raise CommandError(f"This command copies SQLite stores. Back this one up with {tool}.")
        store, file = Path(connection.settings_dict["NAME"]), Path(file)
        try:
            _refuse_mistakes(store, file, force)
            events = _back_up(store, file)
        except (OSError, sqlite3.Error) as error:
            reason = getattr(error, "strerror", error)
            raise CommandError(f"Cannot copy {store} to {file}: {reason}.") from None
        if options["verbosity"]:
            self.stdout.write(f"Copied {counted(events, 'event')} to {file}.")


def _refuse_mistakes(store: Path, file: Path, force: bool) -> None:
    if not store.is_file():
        raise CommandError(f"There is no store at {store}.")
    if file.resolve() in [Path(f"{store.resolve()}{part}") for part in ("", "-wal", "-shm")]:
        raise CommandError(f"{file} is the store itself.")
    if file.exists() and not file.is_file():
        raise CommandError(f"{file} is not a file: name a file to write.")
    if file.exists() and not force:
        raise CommandError(f"{file} exists: name another file, or replace it with --force.")
    if Path(f"{file}-wal").exists():
        # SQLite would apply that log to the new copy, and corrupt it.
        raise CommandError(f"{file}-wal shows that {file} is in use as a database.")


def _back_up(store: Path, file: Path) -> int:
    """Copy the store and return its number of events. The file appears whole or not at all."""
    with tempfile.TemporaryDirectory(prefix=f".{file.name}.", dir=file.parent) as folder:
        partial = Path(folder, "partial")
        partial.touch(mode=0o600)  # It holds the hashes of passwords and tokens.
        with (
            closing(sqlite3.connect(store, timeout=30)) as source,
            closing(sqlite3.connect(partial)) as copy,
        ):
            # In one step, and so from one snapshot: in several, each write would restart it.
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # One file, readable on read-only media.
            (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise sqlite3.DatabaseError(f"the store is damaged ({' '.join(verdict.split())})")
            (events,) = copy.execute(f"SELECT COUNT(*) FROM {Event._meta.db_table}").fetchone()
        os.replace(partial, file)
    return int(events)
