from django.db import models

from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0011_site_details")]

    operations = [
        CreateTable(
            name="HarvestPoint",
            fields=[
                ("feed", models.BigIntegerField(primary_key=True, serialize=False)),
                ("page_url", models.TextField()),
                ("first_event", models.TextField()),
            ],
            options={"default_permissions": ()},
        ),
    ]
