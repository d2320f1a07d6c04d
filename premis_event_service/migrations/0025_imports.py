"""The tables of the index of imports."""

from django.db import models

from ..models import fields
from ._operations import CreateTable, ResumableMigration

_OPTIONS = {"abstract": False, "default_permissions": ()}


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0024_copies_and_repeats")]

    operations = [
        CreateTable(
            name="KnownImport",
            fields=[
                ("number", fields.NumberField(primary_key=True, serialize=False)),
                ("entry", models.BigIntegerField()),
                ("state", fields.IdentifierField(max_length=10)),
            ],
            options={**_OPTIONS},
        ),
        CreateTable(
            name="ImportKey",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("lookup", models.BigIntegerField(db_index=True)),
                ("number", models.BigIntegerField(db_index=True)),
            ],
            options={**_OPTIONS},
        ),
        CreateTable(
            name="ImportedEvent",
            fields=[
                ("ordinal", fields.NumberField(primary_key=True, serialize=False)),
                ("number", models.BigIntegerField()),
            ],
            options={
                **_OPTIONS,
                "indexes": [models.Index(fields=["number", "ordinal"], name="premis_by_import")],
            },
        ),
    ]
