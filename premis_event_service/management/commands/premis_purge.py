from collections import Counter
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import OperationalError, connections

from premis_event_service.audit import purging
from premis_event_service.common.progress import counted
from premis_event_service.ledger import SUBJECTS, format, sql

from ._base import LedgerCommand, add_no_input_argument, confirm, has_terminal

_NOUNS = {format.OBJECT: "description"}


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
        add_no_input_argument(parser, help="do not ask first (it asks only on a terminal)")
        parser.add_argument(
            "--no-vacuum",
            action="store_false",
            dest="vacuum",
            help="on SQLite, do not rewrite the file, whose free pages may hold what was erased",
        )

    def handle(self, *, identifiers: list[str], subject: str, reason: str, **options: Any) -> None:
        objects = [options["object"]] if isinstance(options["object"], str) else options["object"]
        given = [(subject, name) for name in identifiers] + [(format.OBJECT, it) for it in objects]
        if not given:
            raise CommandError("Give an event's identifier, or --object.", returncode=2)
        # Every one is looked up first: a slip in the last must not leave the job half done.
        wanted = {purging.entries_to_purge(*pair)[0].number: pair for pair in given}
        if options["interactive"] and has_terminal():
            self._ask(Counter(its_subject for its_subject, _ in wanted.values()))
        by = self.author("purge")
        for its_subject, name in wanted.values():
            for erasure in purging.purge(name, by=by, reason=reason, subject=its_subject):
                self._tell(erasure)
        purging.finish(by=by)
        if options["vacuum"] and connections[sql.alias()].vendor == "sqlite":
            self._scrub()

    def _ask(self, totals: Counter[str]) -> None:
        what = " and ".join(counted(n, _NOUNS.get(it, it)) for it, n in totals.items())
        if totals[format.EVENT]:
            self.stdout.write("Objects that no other event names lose their descriptions too.")
        confirm("Nothing was erased.", question=f"Erase {what} for good?")

    def _tell(self, erasure: purging.Erasure) -> None:
        noun = "description of" if erasure.subject == format.OBJECT else erasure.subject
        what = f"{noun} {erasure.identifier!r}"
        if erasure.versions:
            self.say(f"Erased {counted(erasure.versions, 'version')} of the {what}.")
        else:  # So that an interrupted purge can be run again.
            self.say(f"The {what} was erased already.")
        for sentence in erasure.stays:
            self.say(sentence)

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
