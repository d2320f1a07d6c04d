"""The tables of failures and of the Merkle tree. They are filled when ``migrate`` ends."""

from django.db import migrations, models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [
        ("premis_event_service", "0019_uploads"),
    ]

    operations = [
        CreateTable(
            name="Resolution",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("ordinal", models.BigIntegerField(db_index=True)),
                ("named", models.BigIntegerField(db_index=True)),
                ("counts_at", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="TreeNode",
            fields=[
                ("position", fields.NumberField(primary_key=True, serialize=False)),
                ("hash", fields.ShortBinaryField(max_length=32)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="knownobject",
            name="has_failures",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="objectevent",
            name="result",
            field=fields.IdentifierField(default="", max_length=7),
        ),
        CreateTable(
            name="FailedCopy",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("failure", models.BigIntegerField()),
                ("object", models.IntegerField(db_index=True)),
                ("copy", models.TextField()),
                ("is_product", models.BooleanField()),
                ("kind", fields.IdentifierField(max_length=3)),
                ("type_key", models.BigIntegerField()),
                ("agents", models.TextField()),
                ("counts_at", models.BigIntegerField()),
                ("success", models.BigIntegerField(null=True)),
                ("success_at", models.BigIntegerField(null=True)),
                ("closed_by", models.BigIntegerField(null=True)),
                ("closed_at", models.BigIntegerField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["failure", "closed_at"], name="premis_failed_copy")
                ],
            },
        ),
        CreateTable(
            name="Failure",
            fields=[
                ("kind", fields.IdentifierField(max_length=3)),
                ("result", fields.IdentifierField(max_length=7)),
                ("facet", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("month", models.IntegerField()),
                ("added", models.BigIntegerField(default=0)),
                ("ordinal", fields.NumberField(primary_key=True, serialize=False)),
                ("entry", models.BigIntegerField()),
                ("named", models.BigIntegerField(db_index=True)),
                ("state", fields.IdentifierField(max_length=8)),
                ("closed_by", models.BigIntegerField(null=True)),
                ("closed_at", models.BigIntegerField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["state", "instant", "ordinal", "kind", "month"],
                        name="premis_failure_state",
                    ),
                    models.Index(
                        fields=["instant", "ordinal", "kind", "month", "state"],
                        name="premis_failure_instant",
                    ),
                ],
            },
        ),
    ]
