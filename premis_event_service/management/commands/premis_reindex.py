from typing import Any

from django.core.management import CommandParser

from premis_event_service.audit.reindexing import reindex
from premis_event_service.common.progress import counted

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = "Rebuild the indexes and their totals from the ledger. Writes wait meanwhile."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--rows",
            action="store_true",
            help="also write again the events' and agents' rows that were altered or removed",
        )
        parser.add_argument(
            "--force", action="store_true", help="if the ledger is damaged, index what is sound"
        )

    def handle(self, *, force: bool, rows: bool, **options: Any) -> None:
        found = reindex(progress=self.progress, force=force, rows=rows)
        self.say(f"Reindexed {counted(found.events, 'event')}.")
        if rows:
            self.say(f"Restored {counted(found.restored, 'row')} from the ledger.")
        if found.count:
            self.stderr.write(
                f"The ledger has {counted(found.count, 'problem')}, which `verify` lists."
            )
