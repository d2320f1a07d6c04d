"""The first digits of each event's identifier, in the indexes by facet.

The table is empty here: 4.0's events are adopted only after the last migration.
"""

from django.db import migrations, models

from ._operations import ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0012_harvest_points")]

    operations = [
        migrations.RemoveIndex("eventindex", "premis_index_facet"),
        migrations.RemoveIndex("eventindex", "premis_index_facet_instant"),
        migrations.AddField(
            "eventindex", "initial", models.SmallIntegerField(default=-1), preserve_default=False
        ),
        migrations.AddIndex(
            "eventindex",
            models.Index(
                fields=["facet", "instant", "ordinal", "initial"], name="premis_index_facet_instant"
            ),
        ),
        migrations.AddIndex(
            "eventindex",
            models.Index(fields=["facet", "ordinal", "initial"], name="premis_index_facet"),
        ),
    ]
