from typing import Any

from django.core.management import CommandParser

from premis_event_service.audit.findings import named
from premis_event_service.progress import counted
from premis_event_service.sql import Database
from premis_event_service.takeover import adoption, conversion
from premis_event_service.takeover.migrating import adopt_and_report

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = "Finish entering a 4.0 database in the ledger, if `migrate` was interrupted."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--convert",
            action="store_true",
            help="on MySQL, convert 4.0's tables to InnoDB, utf8mb4 and case-sensitive identifiers",
        )
        parser.add_argument(
            "--unrecorded",
            action="store_true",
            help="also accept the rows that were inserted behind the service's back, "
            "and mark them so for good",
        )

    def handle(self, *, convert: bool, unrecorded: bool, **options: Any) -> None:
        by = self.author("adopt")
        report = adopt_and_report(by, None, self.verbosity)
        for line in report:
            self.stdout.write(line)
        if convert:
            self._convert()
        if unrecorded:
            entries = adoption.adopt_unrecorded(by)
            for entry in entries:
                self.say(f"{named(entry.subject, entry.identifier)}: marked as unrecorded.")
            self.say(f"Accepted {counted(len(entries), 'unrecorded row')}.")
        if not (report or convert or unrecorded):
            self.say("No row of 4.0's is waiting to be adopted.")

    def _convert(self) -> None:
        converted = 0
        for name in conversion.convert(Database()):
            self.say(f"Converting {name}")
            converted += 1
        self.say(f"Converted {counted(converted, 'table')}." if converted else "No table needs it.")
