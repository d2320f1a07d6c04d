"""The link table's unique key begins with the event, so an index on that alone only slows writes.

Identifiers are random: each index on them costs every write one more page.
"""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

from ._operations import ResumableMigration

_LINKS = "premis_event_service_event_linking_objects"


def drop(apps: Any, schema_editor: Any) -> None:
    connection = schema_editor.connection
    with connection.cursor() as cursor:
        found = connection.introspection.get_constraints(cursor, _LINKS)
    if not any(
        it["unique"] and it["columns"] == ["event_id", "linkobject_id"] for it in found.values()
    ):
        return
    for name, it in found.items():
        if (
            it["index"]
            and it["columns"] == ["event_id"]
            and not (it["unique"] or it["foreign_key"])
        ):
            names = {"table": _LINKS, "name": name}
            quoted = {key: schema_editor.quote_name(value) for key, value in names.items()}
            schema_editor.execute(schema_editor.sql_delete_index % quoted)


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0013_initials")]
    atomic = False

    operations = [
        migrations.SeparateDatabaseAndState(
            database_operations=[
                migrations.RunPython(
                    drop, migrations.RunPython.noop, hints={"model_name": "eventobjectlink"}
                )
            ],
            state_operations=[
                migrations.AlterField(
                    "eventobjectlink",
                    "event",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="premis_event_service.event",
                        to_field="event_identifier",
                    ),
                )
            ],
        )
    ]
