from django.db import models

from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0018_full_text")]

    operations = [
        CreateTable(
            name="Upload",
            fields=[
                ("key", models.CharField(max_length=32, primary_key=True, serialize=False)),
                ("owner", models.BigIntegerField()),
                ("received", models.BigIntegerField()),
                ("quoted_name", models.TextField()),
                ("size", models.BigIntegerField()),
                ("result", models.TextField(default="")),
            ],
            options={"default_permissions": ()},
        ),
        CreateTable(
            name="UploadPart",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                (
                    "upload",
                    models.ForeignKey(
                        "premis_event_service.upload", models.CASCADE, related_name="parts"
                    ),
                ),
                ("position", models.IntegerField()),
                ("content", models.BinaryField()),
            ],
            options={"default_permissions": ()},
        ),
    ]
