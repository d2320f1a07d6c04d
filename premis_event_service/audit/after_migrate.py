"""What follows ``migrate``. A migration runs no live code, so all that needs some happens here."""

from __future__ import annotations

import sys
from typing import Any

from django.core.management import CommandError
from django.db import connections, router
from django.db.migrations.executor import MigrationExecutor

from .. import indexes
from ..common import progress
from ..errors import PremisError
from ..models.ledger import IndexVersion
from .reindexing import reindex
from .takeover import adoption, census


def finish(using: str, verbosity: int = 1, stdout: Any = None, **kwargs: Any) -> None:
    """Fill the indexes that are new or have changed, and adopt what 4.0 left.

    Both can be interrupted. The next ``migrate`` does what is left.
    """
    if not router.allow_migrate_model(using, IndexVersion):
        return
    if IndexVersion._meta.db_table not in connections[using].introspection.table_names():
        return
    try:
        has_work = not indexes.are_built(using) or census.pending(using)
        if has_work and _is_fully_migrated(using):
            lines = _build_indexes(using, verbosity)
            for line in lines + adoption.adopt_and_report("migrate", using, verbosity):
                (stdout or sys.stdout).write(f"{line}\n")
    except PremisError as refusal:
        raise CommandError(str(refusal)) from None


def _build_indexes(using: str, verbosity: int) -> list[str]:
    """Rebuild the indexes if they need it, and return the lines to print about that."""
    if indexes.are_built(using):
        return []
    # One damaged entry must not keep the rest of the store from being served.
    found = reindex(using, progress.bar if verbosity else progress.unseen, force=True)
    lines = []
    if verbosity and found.events:
        lines.append(f"Indexed {progress.counted(found.events, 'event')}.")
    if found.count:
        lines.append(
            f"The ledger has {progress.counted(found.count, 'problem')}, which `verify` lists. "
            "Its damaged entries were left out of the indexes."
        )
    return lines


def _is_fully_migrated(using: str) -> bool:
    executor = MigrationExecutor(connections[using])
    latest = executor.loader.graph.leaf_nodes(IndexVersion._meta.app_label)
    return not executor.migration_plan(latest)
