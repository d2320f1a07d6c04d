"""4.0's tables as its last migration left them. On a 4.0 database this counts as applied."""

from django.db import migrations, models
from django.utils import timezone

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    initial = True

    operations = [
        CreateTable(
            name="Agent",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "agent_identifier",
                    fields.IdentifierField(
                        help_text="What events call this agent.", max_length=255, unique=True
                    ),
                ),
                (
                    "agent_name",
                    models.CharField(help_text="What pages call this agent.", max_length=255),
                ),
                ("agent_type", models.CharField(max_length=13)),
                ("agent_note", models.TextField(blank=True)),
            ],
            options={
                "ordering": ("agent_name",),
            },
        ),
        CreateTable(
            name="Event",
            fields=[
                ("ordinal", models.AutoField(primary_key=True, serialize=False)),
                ("event_identifier", fields.IdentifierField(max_length=64, unique=True)),
                ("event_identifier_type", models.CharField(blank=True, max_length=255)),
                ("event_type", models.CharField(blank=True, db_index=True, max_length=255)),
                ("event_date_time", models.DateTimeField(db_index=True)),
                (
                    "event_added",
                    models.DateTimeField(db_index=True, default=timezone.now, editable=False),
                ),
                ("event_detail", models.TextField(blank=True)),
                ("event_outcome", models.CharField(blank=True, db_index=True, max_length=255)),
                ("event_outcome_detail", models.TextField(blank=True)),
                ("linking_agent_identifier_type", models.CharField(blank=True, max_length=255)),
                (
                    "linking_agent_identifier_value",
                    models.CharField(blank=True, db_index=True, max_length=255),
                ),
                ("linking_agent_role", models.CharField(blank=True, max_length=255)),
            ],
            options={
                "ordering": ("event_added",),
            },
        ),
        CreateTable(
            name="LinkObject",
            fields=[
                (
                    "object_identifier",
                    fields.IdentifierField(max_length=255, primary_key=True, serialize=False),
                ),
                ("object_type", models.CharField(max_length=255)),
                (
                    "object_role",
                    models.CharField(
                        blank=True,
                        help_text="The role of links that the ORM or the admin adds.",
                        max_length=255,
                        null=True,
                    ),
                ),
            ],
            options={
                "verbose_name": "object",
            },
        ),
        CreateTable(
            name="EventObjectLink",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=models.CASCADE,
                        to="premis_event_service.event",
                        to_field="event_identifier",
                    ),
                ),
                (
                    "linkobject",
                    models.ForeignKey(
                        on_delete=models.CASCADE,
                        to="premis_event_service.linkobject",
                        verbose_name="object",
                    ),
                ),
            ],
            options={
                "verbose_name": "linked object",
                "db_table": "premis_event_service_event_linking_objects",
                "default_permissions": (),
                "unique_together": {("event", "linkobject")},
            },
        ),
        migrations.AddField(
            model_name="event",
            name="linking_objects",
            field=models.ManyToManyField(
                blank=True,
                through="premis_event_service.EventObjectLink",
                to="premis_event_service.linkobject",
            ),
        ),
    ]
