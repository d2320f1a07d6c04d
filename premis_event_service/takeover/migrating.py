"""What follows ``migrate``."""

from __future__ import annotations

import sys
from typing import Any

from django.core.management import CommandError
from django.db import connections, router
from django.db.migrations.executor import MigrationExecutor

from .. import ledger, progress, settings
from ..errors import PremisError
from ..models import LedgerHead
from ..sql import Database, table
from ..store.times import ColumnClock
from . import adoption, census


def after_migrate(using: str, verbosity: int = 1, stdout: Any = None, **kwargs: Any) -> None:
    """Give the first writers a head row to lock, and adopt what 4.0 left."""
    connection = connections[using]
    if not router.allow_migrate_model(using, LedgerHead):
        return
    if table(LedgerHead) not in connection.introspection.table_names():
        return
    with ledger.writing("migrate", using):
        pass
    if census.pending(using) and _fully_migrated(using):
        for line in adopt_and_report("migrate", using, verbosity):
            (stdout or sys.stdout).write(f"{line}\n")


def adopt_and_report(by: str, using: str | None, verbosity: int) -> list[str]:
    """Finish adoption, and return what there is to say of it."""
    try:
        adopted = adoption.adopt(by, using, progress.bar if verbosity else progress.unseen)
    except PremisError as refusal:
        raise CommandError(str(refusal)) from None
    if adopted is None:
        return []
    database = Database(using)
    clock = ColumnClock(database.connection)
    zone = clock.zone
    # With USE_TZ on, UTC is what Django assumes when nobody has said otherwise.
    assumed = clock.aware and str(zone) == "UTC" and not settings.PREMIS_DATABASE_TIME_ZONE
    lines = [f"Adopted {adopted} from 4.0, reading their times as {zone}."] if verbosity else []
    if assumed and database.vendor != "postgresql":
        lines.append(
            "If 4.0 ran with USE_TZ off and another TIME_ZONE, those times are now wrong: restore "
            "the backup, name that zone in PREMIS_DATABASE_TIME_ZONE, and migrate again."
        )
    if adopted.passed_over:
        lines.append(
            f"{progress.counted(adopted.passed_over, 'row')} of 4.0's had been changed or removed "
            "since `migrate` began, and could not be adopted."
        )
    return lines


def _fully_migrated(using: str) -> bool:
    executor = MigrationExecutor(connections[using])
    return not executor.migration_plan(executor.loader.graph.leaf_nodes(LedgerHead._meta.app_label))
