"""Each database's own full-text index, on the two tables of words.

On SQLite, a later change to one of those tables drops its triggers, and must make them again.
"""

from typing import Any

from django.db import migrations

from ._operations import ResumableMigration

_TABLES = ("premis_event_service_eventwords", "premis_event_service_objectwords")

_ADD = "INSERT INTO {table}_fts (rowid, tokens) VALUES (new.number, new.tokens);"
_REMOVE = (
    "INSERT INTO {table}_fts ({table}_fts, rowid, tokens) "
    "VALUES ('delete', old.number, old.tokens);"
)
_CREATE = {
    "sqlite": [
        "CREATE VIRTUAL TABLE {table}_fts USING fts5(tokens, content={table}, "
        "content_rowid=number, tokenize=ascii, detail=none, columnsize=0)",
        f"CREATE TRIGGER {{table}}_1 AFTER INSERT ON {{table}} BEGIN {_ADD} END",
        f"CREATE TRIGGER {{table}}_2 AFTER DELETE ON {{table}} BEGIN {_REMOVE} END",
        f"CREATE TRIGGER {{table}}_3 AFTER UPDATE ON {{table}} BEGIN {_REMOVE} {_ADD} END",
    ],
    "mysql": ["CREATE FULLTEXT INDEX {table}_fts ON {table} (tokens)"],
    "postgresql": ["CREATE INDEX {table}_fts ON {table} USING gin (tokens)"],
}
_DROP = {
    "sqlite": [*(f"DROP TRIGGER {{table}}_{n}" for n in (1, 2, 3)), "DROP TABLE {table}_fts"],
    "mysql": ["DROP INDEX {table}_fts ON {table}"],
    "postgresql": ["DROP INDEX {table}_fts"],
}


def _running(statements: dict[str, list[str]]) -> Any:
    def run(apps: Any, schema_editor: Any) -> None:
        for table in _TABLES:
            for statement in statements[schema_editor.connection.vendor]:
                schema_editor.execute(statement.format(table=table), None)

    return run


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0017_objects_and_words")]

    operations = [
        migrations.RunPython(
            _running(_CREATE), _running(_DROP), atomic=False, hints={"model_name": "eventwords"}
        )
    ]
