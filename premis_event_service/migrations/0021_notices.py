"""The tables of ``notify``."""

from django.db import models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0020_failures_and_tree")]

    operations = [
        CreateTable(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("destination", models.BigIntegerField()),
                ("ordinal", models.BigIntegerField()),
                ("named", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("destination", "ordinal", "named"), name="premis_notice_once"
                    )
                ],
            },
        ),
        CreateTable(
            name="SendingTurn",
            fields=[
                ("destination", fields.NumberField(primary_key=True, serialize=False)),
                ("ticket", models.BigIntegerField()),
            ],
            options={"default_permissions": ()},
        ),
    ]
