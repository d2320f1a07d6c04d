import json
from typing import Any

from django.core.management import CommandParser
from django.utils.text import get_text_list

from premis_event_service import settings
from premis_event_service.common import instants
from premis_event_service.importing.options import as_flags
from premis_event_service.importing.summary import one_line
from premis_event_service.importing.undoing import Undo
from premis_event_service.reports.imports import ImportList, ImportRow, rows_of

from ._base import LedgerCommand, add_no_input_argument, confirm, has_terminal


class Command(LedgerCommand):
    help = "List the imports, and take one back."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
        listing = actions.add_parser("list", help="show each import, newest first")
        listing.add_argument("--json", action="store_true", help="print all that is kept of each")
        undo = actions.add_parser(
            "undo", help="remove what an import stored; it is safe to interrupt, and to run again"
        )
        undo.add_argument("number", type=int, metavar="N", help="the import's number")
        undo.add_argument("--dry-run", action="store_true", help="only say what it would do")
        add_no_input_argument(undo, "--yes", help="do not ask first (it asks only on a terminal)")
        for action in (listing, undo):
            # Django 4.2 would otherwise end a mistake in a traceback, not in the usage.
            action.called_from_command_line = parser.called_from_command_line

    def handle(self, *, action: str, **options: Any) -> None:
        if action == "undo":
            self._undo(options["number"], options["dry_run"], options["interactive"])
        elif options["json"]:
            imports = ImportList()
            self.stdout.write(json.dumps(imports.as_json(imports.walk())))
        else:
            self._list()

    def _list(self) -> None:
        rows = [_cells(row) for row in ImportList().walk()]
        if not rows:
            self.say("There are no imports.")
            return
        rows.insert(0, ("N", "TIME", "BY", "STATE", "CREATED", "IN STORE", "FILES AND OPTIONS"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            self.stdout.write(one_line({}, "  ".join(map(str.ljust, row, widths)).rstrip()))

    def _undo(self, number: int, dry_run: bool, interactive: bool) -> None:
        with Undo(number) as preview:
            preview.rehearse(self.progress)
            (row,) = rows_of([preview.stored])
            self.say(one_line({}, f"Import {number}: {row.title}, {_time(row)}."))
            self.say(f"The undo removes {_changes(preview)}.")
            for left in preview.left:
                self.say(one_line({}, left.sentence()))
            for warning in preview.warnings():
                self.say(warning)
            if not preview.has_work:
                self.say(f"Import {number} was taken back already.")
                return
            expected = set(preview.left)
        if dry_run:
            self.say("Dry run: nothing was changed.")
            return
        if interactive and has_terminal():
            confirm("Nothing was changed.")
        with Undo(number) as undo:
            undo.run(self.author("undo"), self.progress)
            for left in undo.left:
                if left not in expected:
                    self.say(one_line({}, left.sentence()))
            self.say(f"Took back import {number}: removed {_changes(undo)}.")


def _changes(undo: Undo) -> str:
    return str(get_text_list([*undo.changes()], "and")) or "nothing"


def _time(row: ImportRow) -> str:
    return f"{instants.to_datetime(row.record.started, settings.site_zone()):%Y-%m-%d %H:%M %Z}"


def _cells(row: ImportRow) -> tuple[str, ...]:
    record = row.record
    created = f"{record.counts.get('created', 0):,}" if record.last_entry else "?"
    files = f"{row.title} {as_flags(record.options)}"
    state, events = row.state_label.lower(), f"{row.events:,}"
    return str(row.number), _time(row), record.author, state, created, events, files
