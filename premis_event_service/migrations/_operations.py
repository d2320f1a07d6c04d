"""What the migrations share."""

from __future__ import annotations

from typing import Any

from django.core.management.base import CommandError
from django.db import migrations


class CreateTable(migrations.CreateModel):
    """On MySQL, a table with transactions and all of Unicode, whatever the server's defaults."""

    def database_forwards(
        self, app_label: str, schema_editor: Any, *args: Any, **kwargs: Any
    ) -> None:
        usual = schema_editor.sql_create_table
        if schema_editor.connection.vendor == "mysql":
            schema_editor.sql_create_table = f"{usual} ENGINE=InnoDB DEFAULT CHARSET=utf8mb4"
        try:
            super().database_forwards(app_label, schema_editor, *args, **kwargs)
        finally:
            schema_editor.sql_create_table = usual


def require_ordinals(apps: Any, schema_editor: Any) -> None:
    """Stop at a database from before events had ordinals."""
    connection = schema_editor.connection
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM premis_event_service_event WHERE 1 = 0")
        columns = [column[0] for column in cursor.description]
    if "ordinal" not in columns:
        raise CommandError(
            "The event table has no ordinal column, so this database is older than 4.0. "
            "Upgrade to django-premis-event-service 4.0 and run its migrations first."
        )
