import sys
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import OperationalError, connections

from premis_event_service import sql
from premis_event_service.audit import purging
from premis_event_service.progress import counted

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = "Erase every version of an event for good. The chain still verifies."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("identifiers", nargs="+", metavar="ID", help="an event's identifier")
        parser.add_argument("--reason", default="", help="why, to be kept in the ledger")
        parser.add_argument(
            "--no-input",
            "--noinput",
            action="store_false",
            dest="interactive",
            help="do not ask first (it asks only on a terminal)",
        )
        parser.add_argument(
            "--no-vacuum",
            action="store_false",
            dest="vacuum",
            help="on SQLite, do not rewrite the file, whose free pages may hold what was erased",
        )

    def handle(self, *, identifiers: list[str], reason: str, **options: Any) -> None:
        # Every one is looked up first: a slip in the last must not leave the job half done.
        events = {purging.entries_of(name)[0].number: name for name in identifiers}
        if options["interactive"] and sys.stdin and sys.stdin.isatty():
            question = f"Erase {counted(len(events), 'event')} for good? Type 'yes' to go on: "
            if input(question).strip().lower() != "yes":
                raise CommandError("Nothing was erased.")
        for name in events.values():
            versions = purging.purge(name, by=self.author("purge"), reason=reason)
            if versions:
                self.say(f"Erased {counted(versions, 'version')} of the event {name!r}.")
            else:  # So that an interrupted purge can be run again.
                self.say(f"The event {name!r} was erased already.")
        if options["vacuum"] and connections[sql.alias()].vendor == "sqlite":
            self._scrub()

    def _scrub(self) -> None:
        try:
            obstacle = "" if purging.scrub(sql.alias()) else "another process is reading it"
        except OperationalError as error:
            obstacle = str(error)
        if obstacle:
            self.stderr.write(
                f"The SQLite file may keep traces, as it could not be rewritten: {obstacle}. "
                "Run VACUUM on it later."
            )
