"""What the commands that work on the ledger share."""

from __future__ import annotations

import gc
import getpass
import sys
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from premis_event_service import checks
from premis_event_service.common import progress
from premis_event_service.errors import PremisError


class LedgerCommand(BaseCommand):
    """Ends with a refusal's sentence and exit status 1, not with a traceback."""

    requires_system_checks = [checks.TAG]
    verbosity = 1

    def execute(self, *args: Any, **options: Any) -> Any:
        self.verbosity = options.get("verbosity", 1)
        # Collect garbage seldom: a batch is many small objects with no cycles.
        usual = gc.get_threshold()
        gc.set_threshold(100_000)
        try:
            return super().execute(*args, **options)
        except PremisError as refusal:
            raise CommandError(str(refusal)) from None
        finally:
            gc.set_threshold(*usual)

    @property
    def progress(self) -> progress.Progress:
        return progress.bar if self.verbosity else progress.unseen

    def say(self, line: str) -> None:
        if self.verbosity:
            self.stdout.write(line)

    def author(self, command: str) -> str:
        """Return whom the ledger credits: the command, and the account that ran it."""
        try:
            return f"{command} by {getpass.getuser()}"
        except (KeyError, OSError):  # A container may run under a number that has no name.
            return command


def add_no_input_argument(parser: CommandParser, *aliases: str, help: str) -> None:
    """Add Django's usual flag, which turns the option ``interactive`` off."""
    flags = ("--no-input", "--noinput", *aliases)
    parser.add_argument(*flags, action="store_false", dest="interactive", help=help)


def has_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def confirm(refusal: str, question: str = "") -> None:
    """Ask for a "yes". Without one, end the command with ``refusal``."""
    try:
        answer = input(f"{question} Type 'yes' to go on: ".lstrip())
    except (EOFError, OSError, RuntimeError):  # There is no standard input.
        raise CommandError(f"{refusal} In a script, give --no-input.") from None
    if answer.strip().lower() != "yes":
        raise CommandError(refusal)
