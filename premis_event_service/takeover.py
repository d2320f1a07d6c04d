"""What follows ``migrate``."""

from __future__ import annotations

from typing import Any

from django.db import connections, router

from . import ledger
from .models import LedgerHead


def after_migrate(using: str, **kwargs: Any) -> None:
    """Give the ledger its head row, so that the first writers have something to lock."""
    tables = connections[using].introspection.table_names()
    if router.allow_migrate_model(using, LedgerHead) and LedgerHead._meta.db_table in tables:
        with ledger.writing("migrate", using):
            pass
