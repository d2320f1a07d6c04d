"""What packages, copies and repeats need. The tables are filled again when ``migrate`` ends."""

from typing import Any

from django.db import migrations, models

from ..models import fields
from ._operations import CreateTable, ResumableMigration

# An empty table is quick to alter. Without its version, its index counts as not built.
# The objects' rows stay, because their numbers are in `next` links.
_EMPTY_THE_TABLES: Any = [
    f"DELETE FROM premis_event_service_{table}"
    for table in ("indexversion", "objectevent", "failedcopy", "failure")
]


def _added(model: str, field: Any, *names: str) -> list[migrations.AddField]:
    """Return the operations that add some columns of one type."""
    return [migrations.AddField(model, name, field.clone()) for name in names]


class Migration(ResumableMigration):
    dependencies = [
        ("premis_event_service", "0023_agent_names"),
    ]

    operations = [
        migrations.RunSQL(_EMPTY_THE_TABLES, migrations.RunSQL.noop),
        migrations.DeleteModel("FurtherCopy"),
        CreateTable(
            name="ObjectCopy",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("object", models.IntegerField()),
                ("name_key", models.BigIntegerField()),
                ("name", fields.IdentifierField(max_length=255)),
                ("standing", models.SmallIntegerField()),
                ("check_instant", models.BigIntegerField()),
                ("good_rank", models.IntegerField(null=True)),
                ("passed", models.BigIntegerField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("object", "name_key"), name="premis_object_copy"
                    )
                ],
            },
        ),
        *_added("description", models.BigIntegerField(editable=False, null=True), "size"),
        *_added("description", models.TextField(default="", editable=False), "digests"),
        *_added(
            "knownobject",
            models.BigIntegerField(null=True),
            *("first_instant", "checked_files", "checked_bytes", "sole_copy_key"),
            *("size", "format_key", "package_retired_until"),
        ),
        *_added("knownobject", models.BigIntegerField(default=0), "own_instant", "own_ordinal"),
        *_added(
            "knownobject",
            models.BooleanField(default=False),
            *("has_package_checks", "in_doubted_package"),
        ),
        *_added("knownobject", models.TextField(default=""), "package_failures"),
        *_added("knownobject", fields.IdentifierField(max_length=255, null=True), "sole_copy"),
        *_added("objectevent", models.TextField(default=""), "facts", "agents"),
        *_added("objectevent", models.BigIntegerField(null=True), "task"),
        *_added("failure", models.BigIntegerField(default=0), "counts_at"),
        *_added("failure", models.BigIntegerField(null=True), "places", "notes", "settled_at"),
        *_added("failure", models.BigIntegerField(db_index=True, null=True), "series", "repeat_of"),
        *_added("failedcopy", models.BigIntegerField(default=0), "task"),
        migrations.RemoveField("failedcopy", "kind"),
        migrations.RemoveField("failedcopy", "type_key"),
        *_added("resolution", models.BigIntegerField(null=True), "settles_at"),
        migrations.RunSQL(migrations.RunSQL.noop, _EMPTY_THE_TABLES),
    ]
