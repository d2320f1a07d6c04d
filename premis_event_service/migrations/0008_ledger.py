"""The ledger."""

from django.db import models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0007_widen_agent_type")]

    operations = [
        CreateTable(
            name="LedgerEntry",
            fields=[
                ("number", fields.NumberField(primary_key=True, serialize=False)),
                ("format", models.SmallIntegerField()),
                ("recorded", models.BigIntegerField(help_text="Microseconds since 1970, UTC.")),
                ("subject", models.CharField(max_length=16)),
                ("action", models.CharField(max_length=16)),
                ("identifier", fields.IdentifierField(max_length=255)),
                ("author", models.CharField(max_length=255)),
                ("salt", fields.ShortBinaryField(max_length=16, null=True)),
                ("digest", fields.ShortBinaryField(max_length=32)),
                ("hash", fields.ShortBinaryField(max_length=32)),
                (
                    "lookup",
                    models.BigIntegerField(
                        help_text="The subject and identifier, as a number to index."
                    ),
                ),
                ("payload", models.BinaryField(null=True)),
            ],
            options={
                "verbose_name_plural": "ledger entries",
                "indexes": [models.Index(fields=["lookup"], name="premis_entry_lookup")],
            },
        ),
        CreateTable(
            name="LedgerHead",
            fields=[
                ("id", fields.NumberField(primary_key=True, serialize=False)),
                ("size", models.BigIntegerField()),
                ("hash", fields.ShortBinaryField(max_length=32)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="LedgerDictionary",
            fields=[
                ("format", fields.NumberField(primary_key=True, serialize=False)),
                ("content", models.BinaryField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
