"""The tables that are derived from the ledger."""

from django.db import models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0008_ledger")]

    operations = [
        CreateTable(
            name="Facet",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", fields.IdentifierField(max_length=32, unique=True)),
                ("spelling", models.TextField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="EventIndex",
            fields=[
                ("ordinal", fields.NumberField(primary_key=True, serialize=False)),
                ("entry", models.BigIntegerField()),
                ("facet", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("month", models.IntegerField()),
                ("added", models.BigIntegerField()),
                ("sent", models.BigIntegerField(null=True)),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["instant", "ordinal"], name="premis_index_instant"),
                    models.Index(fields=["added", "ordinal", "facet"], name="premis_index_added"),
                    models.Index(
                        fields=["facet", "instant", "ordinal"], name="premis_index_facet_instant"
                    ),
                    models.Index(fields=["facet", "ordinal"], name="premis_index_facet"),
                    models.Index(fields=["month", "ordinal", "facet"], name="premis_index_month"),
                    models.Index(fields=["sent"], name="premis_index_sent"),
                ],
            },
        ),
        CreateTable(
            name="KnownAgent",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", fields.IdentifierField(max_length=255, unique=True)),
                ("page_of", models.BigIntegerField(db_index=True, null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="AgentEvent",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("agent", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("month", models.IntegerField()),
                ("ordinal", models.BigIntegerField()),
                ("facet", models.IntegerField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["agent", "facet", "instant", "ordinal"],
                        name="premis_agent_facet_instant",
                    ),
                    models.Index(fields=["agent", "facet", "ordinal"], name="premis_agent_facet"),
                    models.Index(
                        fields=["agent", "month", "ordinal", "facet"], name="premis_agent_month"
                    ),
                ],
            },
        ),
        CreateTable(
            name="KnownObject",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", fields.IdentifierField(max_length=255, unique=True)),
                ("tail", models.BigIntegerField(db_index=True, null=True)),
                ("events", models.IntegerField()),
                (
                    "standing",
                    models.SmallIntegerField(
                        choices=[
                            (0, "Failed"),
                            (1, "Unclear"),
                            (2, "Passed"),
                            (3, "Never"),
                            (4, "Retired"),
                        ]
                    ),
                ),
                ("last_instant", models.BigIntegerField()),
                ("check_instant", models.BigIntegerField()),
                ("check_ordinal", models.BigIntegerField()),
                (
                    "check_standing",
                    models.SmallIntegerField(
                        choices=[
                            (0, "Failed"),
                            (1, "Unclear"),
                            (2, "Passed"),
                            (3, "Never"),
                            (4, "Retired"),
                        ]
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["standing", "check_instant", "id"], name="premis_object_standing"
                    )
                ],
            },
        ),
        CreateTable(
            name="ObjectEvent",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("object", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("ordinal", models.BigIntegerField()),
                ("facet", models.IntegerField()),
                ("roles", models.SmallIntegerField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["object", "instant", "ordinal", "facet"],
                        name="premis_object_instant",
                    )
                ],
            },
        ),
        CreateTable(
            name="EventTally",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("agent", models.IntegerField()),
                ("facet", models.IntegerField()),
                ("month", models.IntegerField()),
                ("total", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("agent", "facet", "month"), name="premis_event_tally"
                    )
                ],
            },
        ),
        CreateTable(
            name="FacetTally",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("agent", models.IntegerField()),
                ("facet", models.IntegerField()),
                ("total", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("agent", "facet"), name="premis_facet_tally")
                ],
            },
        ),
        CreateTable(
            name="Block",
            fields=[
                ("number", fields.NumberField(primary_key=True, serialize=False)),
                ("first_instant", models.BigIntegerField()),
                ("last_instant", models.BigIntegerField()),
                ("first_added", models.BigIntegerField()),
                ("last_added", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="BlockTally",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("block", models.BigIntegerField(db_index=True)),
                ("facet", models.IntegerField()),
                ("total", models.IntegerField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["facet", "block", "total"], name="premis_block_tally")
                ],
            },
        ),
        CreateTable(
            name="FixityTally",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("standing", models.SmallIntegerField()),
                ("month", models.IntegerField()),
                ("total", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("standing", "month"), name="premis_fixity_tally"
                    )
                ],
            },
        ),
    ]
