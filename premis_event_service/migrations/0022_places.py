"""The table of the places index, which ``migrate`` fills from the checks that are in the ledger."""

from django.db import models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0021_notices")]

    operations = [
        CreateTable(
            name="LatestSighting",
            fields=[
                ("slot", fields.NumberField(primary_key=True, serialize=False)),
                ("object", fields.IdentifierField(db_index=True, max_length=255)),
                ("copy", fields.IdentifierField(max_length=255)),
                ("instant", models.BigIntegerField()),
                ("ordinal", models.BigIntegerField()),
                ("facts", models.TextField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["copy", "object"], name="premis_sighting_copy")],
            },
        ),
    ]
