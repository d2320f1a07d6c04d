"""Tokens, and the one moment at which rows from 4.0 are listed for adoption."""

from typing import Any

from django.core.validators import RegexValidator
from django.db import migrations, models, router

from .. import instants
from ..models import fields
from ._operations import CreateTable


def take_census(apps: Any, schema_editor: Any) -> None:
    from ..takeover import census

    alias = schema_editor.connection.alias
    if router.allow_migrate_model(alias, apps.get_model("premis_event_service", "LedgerEntry")):
        census.take(alias)


class Migration(migrations.Migration):
    dependencies = [("premis_event_service", "0009_derived_tables")]

    operations = [
        migrations.RunPython(take_census, migrations.RunPython.noop),
        CreateTable(
            name="Token",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    fields.IdentifierField(
                        help_text="The ledger credits this token's writes to this name.",
                        max_length=100,
                        unique=True,
                        validators=[
                            RegexValidator(
                                r"\A[^\x00-\x1f\x7f-\x9f]*\Z", "A name is one line of text."
                            )
                        ],
                    ),
                ),
                (
                    "can",
                    models.CharField(
                        choices=[
                            ("read", "Read"),
                            ("add", "Read and add"),
                            ("change", "Read, add, replace and remove"),
                        ],
                        default="add",
                        max_length=16,
                    ),
                ),
                ("digest", fields.IdentifierField(editable=False, max_length=64, unique=True)),
                ("created", models.BigIntegerField(default=instants.now, editable=False)),
                ("last_used", models.BigIntegerField(editable=False, null=True)),
            ],
            options={"ordering": ("name",)},
        ),
    ]
