import os
import sqlite3
from typing import Any

from django.core.management import CommandError, CommandParser

from premis_event_service import settings
from premis_event_service.common import progress, temporary
from premis_event_service.documents import Options
from premis_event_service.documents.options import DATE_ORDERS, FIELDS
from premis_event_service.errors import PremisError
from premis_event_service.importing.command import ImportingCommand, user
from premis_event_service.importing.files import FileImport
from premis_event_service.importing.options import pairs
from premis_event_service.importing.runs import ImportRequest, ImportRun, run_import
from premis_event_service.sources import FORMATS, format_named

_OPTIONS = ("object", "prefix", "within", "qualify", "date_order", "copy")


class Command(ImportingCommand):
    help = (
        "Store the events in PREMIS, JSON, tables and tools' reports. "
        "It is safe to interrupt, and to run again."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "paths",
            nargs="+",
            metavar="PATH",
            help="a file, a .gz, .zip, .tar or .7z package, a folder, or - for standard input",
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
        self._add_format_arguments(parser)
        parser.add_argument(
            "--restore", action="store_true", help="store deleted events again, but no purged one"
        )
        parser.add_argument(
            "--replace",
            action="store_true",
            help="take back an earlier import of the same files with other options",
        )
        parser.add_argument("--dry-run", action="store_true", help="report, but store nothing")
        super().add_arguments(parser)

    def _add_format_arguments(self, parser: CommandParser) -> None:
        formats = "; ".join(f"{format.name}, {format.label}" for format in FORMATS)
        parser.add_argument(
            "--from",
            default="",
            metavar="FORMAT",
            help=f"read files as, and search folders for, one of: {formats}",
        )
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="FIELD=HEADER",
            help=f"read a table's column as one of: {', '.join(FIELDS)}",
        )
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="FIELD=VALUE",
            help="fill a field wherever a row, JSON or a report leaves it empty",
        )
        parser.add_argument(
            "--date-order",
            default="",
            choices=DATE_ORDERS,
            help="whether the day or the month comes first in a table's dates",
        )
        parser.add_argument(
            "--strip-prefix",
            action="append",
            default=[],
            metavar="FOLDER",
            help="take this off the start of the paths in a tool's report",
        )
        parser.add_argument(
            "--copy",
            default="",
            metavar="NAME",
            help="the stored copy that the events are about, unless they name one",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        paths, verbosity = [str(path) for path in options["paths"]], options["verbosity"]
        if options["replace"] and any(map(_is_pipe, paths)):
            raise CommandError("--replace reads each file twice. Save what the pipe gives first.")

        def read(run: ImportRun) -> None:
            FileImport(run, request.options, bars=verbosity > 0).run(paths)

        try:
            switches = {name: options[name] for name in ("dry_run", "restore", "replace")}
            request = ImportRequest(f"import by {user()}", _reading(options), **switches)
            with run_import(
                request, read, progress.bar if verbosity else progress.unseen
            ) as report:
                if request.dry_run and verbosity and not options["json"]:
                    self.stdout.write("Dry run: nothing was stored.")
                self.finish(report, options)
        except PremisError as refusal:
            raise CommandError(str(refusal)) from None
        except (OSError, sqlite3.OperationalError) as error:
            if not temporary.is_full(error):
                raise
            raise CommandError(temporary.FULL) from None


def _is_pipe(path: str) -> bool:
    return path == "-" or (
        os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    )


def _reading(options: dict[str, Any]) -> Options:
    return Options(
        **{name: options[name] for name in _OPTIONS},
        max_bytes=max(settings.PREMIS_MAX_BATCH_BYTES, settings.PREMIS_MAX_ENTRY_BYTES),
        source_format=format_named(options["from"]),
        columns=pairs("column", options["column"]),
        defaults=pairs("set", options["set"]),
        strip_prefixes=tuple(filter(None, options["strip_prefix"])),
    )
