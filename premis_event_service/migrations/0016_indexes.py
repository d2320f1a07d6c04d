"""The indexes' tables, with each event's kind and result. They are filled when ``migrate`` ends."""

from django.db import migrations, models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [
        ("premis_event_service", "0015_drop_planner_tables"),
    ]

    operations = [
        CreateTable(
            name="AgentAlias",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("alias", models.BigIntegerField(db_index=True)),
                ("entry", models.BigIntegerField(db_index=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="Facet",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", fields.IdentifierField(max_length=3)),
                ("result", fields.IdentifierField(max_length=7)),
                (
                    "digest",
                    fields.IdentifierField(max_length=32, unique=True),
                ),
                ("spelling", models.TextField()),
                ("type_key", models.BigIntegerField(db_index=True, default=0)),
                ("vocabulary", models.BigIntegerField(db_index=True, default=0)),
                ("total", models.BigIntegerField(db_index=True, default=0)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="IndexVersion",
            fields=[
                (
                    "name",
                    fields.IdentifierField(max_length=64, primary_key=True, serialize=False),
                ),
                ("version", models.IntegerField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AlterModelOptions(
            name="agent",
            options={"base_manager_name": "objects", "ordering": ("agent_name",)},
        ),
        migrations.AlterModelOptions(
            name="event",
            options={"base_manager_name": "objects", "ordering": ("event_added",)},
        ),
        migrations.AlterModelOptions(
            name="eventobjectlink",
            options={
                "base_manager_name": "objects",
                "default_permissions": (),
                "verbose_name": "linked object",
            },
        ),
        migrations.AlterModelOptions(
            name="linkobject",
            options={"base_manager_name": "objects", "verbose_name": "object"},
        ),
        CreateTable(
            name="AgentEvent",
            fields=[
                ("kind", fields.IdentifierField(max_length=3)),
                ("result", fields.IdentifierField(max_length=7)),
                ("facet", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("month", models.IntegerField()),
                ("added", models.BigIntegerField(default=0)),
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("agent", models.IntegerField()),
                ("ordinal", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["agent", "instant", "ordinal", "kind", "result", "month", "added"],
                        name="premis_by_agent_instant",
                    ),
                    models.Index(
                        fields=["agent", "ordinal", "kind", "result", "instant", "month", "added"],
                        name="premis_by_agent",
                    ),
                ],
            },
        ),
        CreateTable(
            name="AgentTally",
            fields=[
                ("kind", fields.IdentifierField(max_length=3)),
                ("result", fields.IdentifierField(max_length=7)),
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("month", models.IntegerField()),
                ("total", models.BigIntegerField()),
                ("agent", models.IntegerField()),
                ("alone", models.BooleanField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("agent", "kind", "result", "month", "alone"),
                        name="premis_agent_tally",
                    )
                ],
            },
        ),
        CreateTable(
            name="EventIndex",
            fields=[
                ("kind", fields.IdentifierField(max_length=3)),
                ("result", fields.IdentifierField(max_length=7)),
                ("facet", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("month", models.IntegerField()),
                ("added", models.BigIntegerField(default=0)),
                (
                    "ordinal",
                    fields.NumberField(primary_key=True, serialize=False),
                ),
                ("entry", models.BigIntegerField()),
                ("sent", models.BigIntegerField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["instant", "ordinal", "kind", "result", "month", "added"],
                        name="premis_by_instant",
                    ),
                    models.Index(
                        fields=["added", "ordinal", "kind", "result"], name="premis_by_added"
                    ),
                    models.Index(
                        fields=["month", "ordinal", "kind", "result"], name="premis_by_month"
                    ),
                    models.Index(
                        fields=["kind", "instant", "ordinal", "result", "month"],
                        name="premis_by_kind_instant",
                    ),
                    models.Index(fields=["kind", "ordinal"], name="premis_by_kind"),
                    models.Index(
                        fields=["result", "instant", "ordinal", "kind", "month"],
                        name="premis_by_result_instant",
                    ),
                    models.Index(fields=["result", "ordinal"], name="premis_by_result"),
                    models.Index(
                        fields=["facet", "instant", "ordinal", "month"],
                        name="premis_by_facet_instant",
                    ),
                    models.Index(fields=["facet", "ordinal"], name="premis_by_facet"),
                    models.Index(fields=["sent"], name="premis_by_sent"),
                ],
            },
        ),
        CreateTable(
            name="MonthTally",
            fields=[
                ("kind", fields.IdentifierField(max_length=3)),
                ("result", fields.IdentifierField(max_length=7)),
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("month", models.IntegerField()),
                ("total", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("kind", "result", "month"), name="premis_month_tally"
                    )
                ],
            },
        ),
    ]
