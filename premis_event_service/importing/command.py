"""What the commands ``import`` and ``harvest`` share."""

from __future__ import annotations

import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from ..common.progress import counted
from .report import Report


class ImportingCommand(BaseCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print the result as JSON")

    def finish(self, report: Report, options: dict[str, Any]) -> None:
        """Print the report, and exit with 1 if anything was refused."""
        if options["json"]:
            for piece in report.json():
                self.stdout.write(piece, ending="")
        else:
            for line in report.problems():
                self.stderr.write(line)
            if options["verbosity"]:
                self.stdout.write(report.summary())
        if refused := len(report.refused):
            raise CommandError(f"{counted(refused, 'refusal')}.")


def user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "an unnamed user"
