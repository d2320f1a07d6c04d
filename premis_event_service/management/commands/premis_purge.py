import sys
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import OperationalError

from premis_event_service.audit import purging
from premis_event_service.progress import counted
from premis_event_service.sql import Database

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
        events = {purging.erasable(name)[0].number: name for name in identifiers}
        if options["interactive"] and sys.stdin and sys.stdin.isatty():
            question = f"Erase {counted(len(events), 'event')} for good? Type 'yes' to go on: "
            if input(question).strip().lower() != "yes":
                raise CommandError("Nothing was erased.")
        for name in events.values():
            versions = purging.purge(name, by=self.author("purge"), reason=reason)
            self.say(f"Erased {counted(versions, 'version')} of the event {name!r}.")
        database = Database()
        if options["vacuum"] and database.vendor == "sqlite":
            self._scrub(database)

    def _scrub(self, database: Database) -> None:
        try:
            obstacle = "" if purging.scrub(database) else "another process is reading it"
        except OperationalError as error:
            obstacle = str(error)
        if obstacle:
            self.stderr.write(
                f"The SQLite file may keep traces, as it could not be rewritten: {obstacle}. "
                "Run VACUUM on it later."
            )
