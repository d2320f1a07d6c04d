"""The tables of descriptions, copies and words. They are filled when ``migrate`` ends."""

from django.db import migrations, models

from ..models import fields
from ._operations import CreateTable, ResumableMigration


class Migration(ResumableMigration):
    dependencies = [
        ("premis_event_service", "0016_indexes"),
    ]

    operations = [
        # A new table is made sooner than a million rows gain columns.
        migrations.DeleteModel("ObjectEvent"),
        CreateTable(
            name="ObjectEvent",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("object", models.IntegerField()),
                ("instant", models.BigIntegerField()),
                ("ordinal", models.BigIntegerField()),
                ("facet", models.IntegerField()),
                ("named", models.BigIntegerField(default=0)),
                ("kind", fields.IdentifierField(default="", max_length=3)),
                ("effect", models.SmallIntegerField(default=6)),
                ("counts_at", models.BigIntegerField(default=0)),
                ("copies", models.TextField(default="")),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["object", "instant", "ordinal", "facet"],
                        name="premis_object_instant",
                    )
                ],
            },
        ),
        CreateTable(
            name="Derivation",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("source", fields.IdentifierField(db_index=True, max_length=255)),
                ("derivative", fields.IdentifierField(db_index=True, max_length=255)),
                ("entry", models.BigIntegerField(db_index=True)),
                ("kind", fields.IdentifierField(max_length=3)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="Description",
            fields=[
                (
                    "identifier",
                    fields.IdentifierField(max_length=255, primary_key=True, serialize=False),
                ),
                ("entry", models.BigIntegerField(unique=True)),
                ("name", models.TextField(blank=True)),
                (
                    "within",
                    fields.IdentifierField(
                        blank=True, db_index=True, max_length=255, verbose_name="package"
                    ),
                ),
                ("format", models.CharField(blank=True, max_length=255)),
                ("format_folded", fields.IdentifierField(blank=True, max_length=255)),
                (
                    "puid",
                    fields.IdentifierField(
                        blank=True, db_index=True, max_length=32, verbose_name="PUID"
                    ),
                ),
                ("is_disputed", models.BooleanField(default=False, verbose_name="disputed")),
            ],
            options={
                "verbose_name": "object description",
                "abstract": False,
                "default_permissions": ("add", "change", "view"),
            },
        ),
        CreateTable(
            name="EventWords",
            fields=[
                ("number", fields.NumberField(primary_key=True, serialize=False)),
                ("tokens", fields.TokensField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="FurtherCopy",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("object", models.IntegerField(db_index=True)),
                ("place", models.IntegerField()),
                ("passed", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="ObjectAlias",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("alias", fields.IdentifierField(db_index=True, max_length=255)),
                ("identifier", fields.IdentifierField(db_index=True, max_length=255)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        CreateTable(
            name="ObjectWords",
            fields=[
                ("number", fields.NumberField(primary_key=True, serialize=False)),
                ("tokens", fields.TokensField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.RemoveField(
            model_name="knownobject",
            name="check_standing",
        ),
        migrations.RemoveField(
            model_name="knownobject",
            name="last_instant",
        ),
        migrations.AddField(
            model_name="knownobject",
            name="copies",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="in_checked_package",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="is_described",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="is_disputed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="is_package",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="kinds",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="newest_pass",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="own_standing",
            field=models.SmallIntegerField(default=3),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="package",
            field=models.IntegerField(null=True),
        ),
        migrations.AddField(
            model_name="knownobject",
            name="package_retired",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="knownobject",
            name="standing",
            field=models.SmallIntegerField(),
        ),
        migrations.AddIndex(
            model_name="knownobject",
            index=models.Index(fields=["package", "is_package"], name="premis_object_package"),
        ),
    ]
