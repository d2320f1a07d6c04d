from django.db import migrations, models

from ._operations import ResumableMigration


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0010_tokens_and_census")]

    operations = [
        migrations.CreateModel(
            name="SiteDetails",
            fields=[
                (
                    "id",
                    models.PositiveSmallIntegerField(
                        default=1, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "title",
                    models.CharField(
                        default="PREMIS Event Service",
                        help_text="Shown on every page.",
                        max_length=100,
                    ),
                ),
                (
                    "description",
                    models.TextField(
                        blank=True, help_text="Replaces the front page's opening sentence."
                    ),
                ),
                ("contact_name", models.CharField(blank=True, max_length=255)),
                ("contact_email", models.EmailField(blank=True, max_length=254)),
                ("contact_phone", models.CharField(blank=True, max_length=64)),
                ("contact_address", models.TextField(blank=True)),
            ],
            options={"verbose_name": "site details", "verbose_name_plural": "site details"},
        ),
    ]
