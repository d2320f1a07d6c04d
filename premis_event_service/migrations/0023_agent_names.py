"""The table of agents' names, which ``migrate`` fills from the ledger."""

from django.db import models

from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0022_places")]

    operations = [
        CreateTable(
            name="AgentName",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("word", models.BigIntegerField(db_index=True)),
                ("entry", models.BigIntegerField(db_index=True)),
            ],
            options={"abstract": False, "default_permissions": ()},
        ),
    ]
