"""The first digits of each event's identifier, in the indexes by facet."""

from collections import defaultdict
from typing import Any

from django.db import migrations, models

from .. import identifiers

_INDEX, _LEDGER = "premis_event_service_eventindex", "premis_event_service_ledgerentry"


def fill(apps: Any, schema_editor: Any) -> None:
    last = -(2**63)
    with schema_editor.connection.cursor() as cursor:
        while True:
            cursor.execute(
                f"SELECT ordinal, (SELECT identifier FROM {_LEDGER} WHERE number = entry) "
                f"FROM {_INDEX} WHERE ordinal > %s ORDER BY ordinal LIMIT 50000",
                [last],
            )
            if not (rows := cursor.fetchall()):
                return
            last, groups = rows[-1][0], defaultdict(list)
            for ordinal, identifier in rows:
                groups[identifiers.initial(str(identifier))].append(f"{ordinal:d}")
            for initial, ordinals in groups.items():
                cursor.execute(
                    f"UPDATE {_INDEX} SET initial = {initial} "
                    f"WHERE ordinal IN ({','.join(ordinals)})"
                )


class Migration(migrations.Migration):
    dependencies = [("premis_event_service", "0012_harvest_points")]

    operations = [
        migrations.RemoveIndex("eventindex", "premis_index_facet"),
        migrations.RemoveIndex("eventindex", "premis_index_facet_instant"),
        migrations.AddField(
            "eventindex", "initial", models.SmallIntegerField(default=-1), preserve_default=False
        ),
        migrations.RunPython(fill, migrations.RunPython.noop, hints={"model_name": "eventindex"}),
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
