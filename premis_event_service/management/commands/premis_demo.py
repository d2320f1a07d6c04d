from typing import Any

from django.core.management import CommandError, CommandParser

from premis_event_service.common import progress
from premis_event_service.errors import Invalid
from premis_event_service.importing import demo
from premis_event_service.search import Search

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = "Fill an empty store with an invented history. A store with real events is refused."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--events", type=int, default=2000, metavar="N", help="how many (default: 2000)"
        )

    def handle(self, *, events: int, verbosity: int, **options: Any) -> None:
        if events < 1:
            raise CommandError("--events must be 1 or more.", returncode=2)
        try:
            filled = demo.is_in_the_store()
        except Invalid as refusal:
            raise CommandError(refusal.reason) from None
        if not filled:
            demo.fill(events, progress.bar if verbosity else progress.unseen)
        total = Search().count()
        held = progress.counted(total, "invented event")
        if filled and total != events:
            raise CommandError(f"This store already holds {held}. Use an empty one.")
        if verbosity:
            self.stdout.write(f"This store already holds {held}." if filled else f"Stored {held}.")
