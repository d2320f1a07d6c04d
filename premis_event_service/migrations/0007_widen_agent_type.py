"""Real agent types are longer than 13 characters."""

from django.db import migrations, models

from ._operations import ResumableMigration, require_ordinals


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0006_alter_event_ordinal")]

    operations = [
        migrations.RunPython(require_ordinals, migrations.RunPython.noop),
        migrations.AlterField("agent", "agent_type", models.CharField(max_length=255)),
    ]
