"""Setting up or migrating the store before a command uses it."""

import sys
from contextlib import AbstractContextManager
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from premis_event_service import indexes
from premis_event_service.standalone import data_folder


def lock() -> AbstractContextManager[int]:
    """Keep a second command from migrating, or from using half-made tables, meanwhile."""
    return data_folder.locked(settings.PREMIS_DATA_DIR, "migrate.lock")


def describe_store() -> str:
    name = connection.settings_dict["NAME"]
    return name if connection.vendor == "sqlite" else f"{connection.display_name} database {name}"


def require_store() -> None:
    """Exit with 2 if there is no store, and make none: a check of a new one would always pass."""
    name = connection.settings_dict["NAME"]
    try:
        # Connecting to a SQLite file that is missing would create it.
        missing = connection.vendor == "sqlite" and not Path(name).is_file()
        tables = [] if missing else connection.introspection.table_names()
    except (DatabaseError, OSError) as error:
        reason = " ".join(str(error).split())
        raise CommandError(f"Cannot use the database: {reason}", returncode=2) from None
    if "premis_event_service_event" not in tables:
        raise CommandError(
            f"There is no store in {describe_store()}: check PREMIS_DATA_DIR and DATABASE_URL.",
            returncode=2,
        )


def prepare_store() -> None:
    """Migrate the embedded store, or an empty database. Others are their operator's to change.

    A 4.0 database must not be adopted before it has a backup and its time zone is set.
    """
    with lock():
        executor = MigrationExecutor(connection)
        unapplied = executor.migration_plan(executor.loader.graph.leaf_nodes())
        if not unapplied and indexes.are_built(connection.alias):
            return
        embedded = describe_store() == str(settings.PREMIS_DATA_DIR / data_folder.STORE_NAME)
        empty = not connection.introspection.table_names()
        if not (embedded or empty):
            raise CommandError(
                f"The tables in {describe_store()} are not those of this version: "
                "back the database up, then run 'premis-event-service migrate'."
            )
        doing = "Setting up a new" if empty else "Migrating the"
        print(f"{doing} store in {describe_store()}", file=sys.stderr)
        if empty:
            print(
                "There was none, so it is empty. If you expected events there, "
                "check PREMIS_DATA_DIR and DATABASE_URL.",
                file=sys.stderr,
            )
        # Standard output belongs to the command that was asked for.
        call_command("migrate", interactive=False, verbosity=0 if empty else 1, stdout=sys.stderr)
