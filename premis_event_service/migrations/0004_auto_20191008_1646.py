"""The name of one of 4.0's migrations, on which a host's own may depend."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("premis_event_service", "0003_auto_20190820_1755")]
