import sqlite3
from typing import Any

from django.core.management import CommandError, CommandParser

from premis_event_service import settings
from premis_event_service.documents import Options
from premis_event_service.errors import PremisError
from premis_event_service.importing import Importer
from premis_event_service.importing.command import ImportingCommand, user
from premis_event_service.importing.files import FileImport

_OPTIONS = ("object", "prefix", "within", "qualify")


class Command(ImportingCommand):
    help = (
        "Store the PREMIS events, agents and objects in METS, PREMIS and other XML files. "
        "It is safe to interrupt, and to run again."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "paths",
            nargs="+",
            metavar="PATH",
            help="an XML, .gz, .zip or .tar file, a folder, or - for standard input",
        )
        parser.add_argument(
            "--object",
            default="",
            metavar="ID",
            help="the object of the events for which a file's structure gives none",
        )
        parser.add_argument(
            "--prefix",
            default="",
            metavar="TEXT",
            help="put this before object and agent identifiers that are no UUID or URI",
        )
        parser.add_argument(
            "--within",
            default="",
            metavar="ID",
            help="put the objects that have no package inside this one, such as a collection",
        )
        parser.add_argument(
            "--qualify",
            action="store_true",
            help="put each package's identifier and a slash before its local object identifiers",
        )
        parser.add_argument("--dry-run", action="store_true", help="report, but store nothing")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        with Importer(f"import by {user()}", dry_run=options["dry_run"]) as importer:
            try:
                largest = max(settings.PREMIS_MAX_BATCH_BYTES, settings.PREMIS_MAX_ENTRY_BYTES)
                reading = Options(**{name: options[name] for name in _OPTIONS}, max_bytes=largest)
                files = FileImport(importer, reading, bars=options["verbosity"] > 0)
                files.run([str(path) for path in options["paths"]])
            except PremisError as refusal:
                raise CommandError(str(refusal)) from None
            except sqlite3.OperationalError as error:
                raise CommandError(f"Cannot use the temporary folder (TMPDIR): {error}.") from None
            if options["dry_run"] and options["verbosity"] and not options["json"]:
                self.stdout.write("Dry run: nothing was stored.")
            self.finish(importer.report, options)
