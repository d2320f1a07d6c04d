from typing import Any

from django.core.management import CommandError, CommandParser

from premis_event_service import ledger
from premis_event_service.audit.findings import named
from premis_event_service.audit.restoring import restore_fractions
from premis_event_service.audit.takeover import adoption
from premis_event_service.common.progress import counted
from premis_event_service.ledger import sql
from premis_event_service.store import mysql_tables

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
        report = adoption.adopt_and_report(by, None, self.verbosity)
        for line in report:
            self.stdout.write(line)
        if convert:
            self._convert()
        if unrecorded:
            self._accept(by)
        if not (report or convert or unrecorded):
            self.say("No row of 4.0's is waiting to be adopted.")

    def _accept(self, by: str) -> None:
        twins: dict[str, str] = {}
        entries = adoption.adopt_unrecorded(by, refuse=twins.__setitem__)
        for entry in entries:
            self.say(f"{named(entry.subject, entry.identifier)}: marked as unrecorded.")
        self.say(f"Accepted {counted(len(entries), 'unrecorded row')}.")
        for name, other in twins.items():
            self.stdout.write(f"{named('event', name)}: refused, as it is the event {other!r}.")
        if twins:
            raise CommandError(
                f"Refused {counted(len(twins), 'row')} with another event's UUID. "
                "Delete each in SQL, or give it a UUID of its own."
            )

    def _convert(self) -> None:
        converted, was_rounded = 0, mysql_tables.rounds_times(sql.alias())
        for name in mysql_tables.convert(sql.alias()):
            self.say(f"Converting {name}")
            converted += 1
        if was_rounded:
            ledger.write(restore_fractions, "adopt")
        self.say(f"Converted {counted(converted, 'table')}." if converted else "No table needs it.")
