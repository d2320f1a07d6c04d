"""Drop the index tables that 0016 replaces. They hold nothing that the ledger does not.

The tables of known agents and objects stay, so that those keep their numbers.
"""

from django.db import migrations

from ._operations import ResumableMigration

_TABLES = ("Block", "BlockTally", "EventTally", "FacetTally", "AgentEvent", "EventIndex", "Facet")


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0014_drop_spare_link_index")]

    operations = [migrations.DeleteModel(name) for name in _TABLES]
