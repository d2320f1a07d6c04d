import sys
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import OperationalError, connections

from premis_event_service.audit import purging
from premis_event_service.audit.versions import entries_of
from premis_event_service.common.progress import counted
from premis_event_service.ledger import SUBJECTS, format, sql

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = (
        "Erase every version of an event, or of an object's description, for good. "
        "The chain still verifies."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("identifiers", nargs="*", metavar="ID", help="an event's identifier")
        parser.add_argument(
            "--object",
            action="append",
            default=[],
            metavar="ID",
            help="erase this object's description, and not its events; may be repeated",
        )
        parser.add_argument(
            "--subject",
            choices=[name for name, subject in SUBJECTS.items() if subject.can_be_purged],
            default=format.EVENT,
            help="what each ID identifies, if it is no event",
        )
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

    def handle(self, *, identifiers: list[str], subject: str, reason: str, **options: Any) -> None:
        wanted = [options["object"]] if isinstance(options["object"], str) else options["object"]
        if not (identifiers or wanted):
            raise CommandError("Give an event's identifier, or --object.", returncode=2)
        if subject == format.OBJECT:
            identifiers, wanted = [], [*wanted, *identifiers]
        # Every one is looked up first: a slip in the last must not leave the job half done.
        named = {entries_of(name, subject=subject)[0].number: name for name in identifiers}
        objects = {purging.entries_of_object(name)[0].identifier for name in wanted}
        if options["interactive"] and sys.stdin and sys.stdin.isatty():
            sizes = {subject: len(named), "description": len(objects)}
            what = " and ".join(counted(size, noun) for noun, size in sizes.items() if size)
            if input(f"Erase {what} for good? Type 'yes' to go on: ").strip().lower() != "yes":
                raise CommandError("Nothing was erased.")
        by = self.author("purge")
        for name in named.values():
            if subject == format.EVENT:
                erased = purging.purge(name, by=by, reason=reason)
            else:
                erased = purging.purge_other(subject, name, by=by, reason=reason)
            self._tell(f"{subject} {name!r}", erased)
        for name in sorted(objects):
            self._tell(f"description of {name!r}", purging.purge_object(name, by=by, reason=reason))
        purging.finish(by=by)
        if options["vacuum"] and connections[sql.alias()].vendor == "sqlite":
            self._scrub()

    def _tell(self, what: str, versions: int) -> None:
        if versions:
            self.say(f"Erased {counted(versions, 'version')} of the {what}.")
        else:  # So that an interrupted purge can be run again.
            self.say(f"The {what} was erased already.")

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
