"""The name of one of 4.0's migrations, on which a host's own may depend."""

from django.db import migrations

from ._operations import require_ordinals


class Migration(migrations.Migration):
    dependencies = [("premis_event_service", "0001_initial")]

    operations = [
        migrations.RunPython(require_ordinals, migrations.RunPython.noop),
    ]
