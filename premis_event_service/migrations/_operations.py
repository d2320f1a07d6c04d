"""What the migrations share."""

from __future__ import annotations

from typing import Any

from django.core.management.base import CommandError
from django.db import DatabaseError, migrations

# MySQL's errors for a table, column, index or foreign key that is there, or gone, already.
_ALREADY_DONE = (1050, 1051, 1060, 1061, 1091, 1826)


class ResumableMigration(migrations.Migration):
    """A migration that can be run again after it was killed half way.

    MySQL cannot roll a change to a table back, so there a step that was done already is skipped.
    """

    def apply(self, project_state: Any, schema_editor: Any, collect_sql: bool = False) -> Any:
        connection = schema_editor.connection
        if connection.vendor != "mysql":
            return super().apply(project_state, schema_editor, collect_sql)
        with connection.execute_wrapper(_skip_if_done):
            project_state = super().apply(project_state, schema_editor, collect_sql)
            while schema_editor.deferred_sql:  # Indexes and keys, which Django makes last.
                schema_editor.execute(schema_editor.deferred_sql.pop(0), None)
        return project_state


def _skip_if_done(execute: Any, statement: str, *arguments: Any) -> Any:
    try:
        return execute(statement, *arguments)
    except DatabaseError as error:
        is_second_key = error.args[0] == 1005 and "errno: 121" in str(error)  # MariaDB's 1826.
        if error.args[0] not in _ALREADY_DONE and not is_second_key:
            raise
        return None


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
