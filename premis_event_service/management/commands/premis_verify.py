from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import connections
from tqdm import tqdm

from premis_event_service.audit.verifying import verify
from premis_event_service.common.progress import counted
from premis_event_service.ledger import sql
from premis_event_service.proofs.files import read_checkpoints

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = (
        "Check the ledger's chain, and every event against it. "
        "It names each event that was altered, removed or slipped in, and then exits 1."
    )
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--checkpoint",
            action="append",
            metavar="FILE",
            help="also check that the ledger begins with what the checkpoints, or the report, "
            "in FILE saw (- for standard input)",
        )

    def handle(self, *, checkpoint: list[str] | str | Path | None, **options: Any) -> None:
        files = checkpoint if isinstance(checkpoint, list) else [checkpoint] * bool(checkpoint)
        expected = [point for file in files for point in read_checkpoints(str(file))]
        found = verify(expected, progress=self.progress, tell=self._tell)
        checked = (
            f"{counted(found.entries, 'ledger entry', 'ledger entries')}, "
            f"{counted(found.events, 'event')} and {counted(found.agents, 'agent')}"
        )
        if found.count:
            raise CommandError(f"Found {counted(found.count, 'problem')} in {checked}.")
        self.say(f"Verified {checked}.")
        if found.objects:
            self.say(f"Those entries hold the descriptions of {counted(found.objects, 'object')}.")
        if not found.entries:
            name = connections[sql.alias()].settings_dict["NAME"]
            self.stderr.write(f"The store in {name} is empty: there was nothing to check.")
        if expected:
            size = max(point.size for point in expected)
            self.say(f"The ledger begins with the {size:,} that the checkpoint saw.")
        if found.unrecorded:
            self.say(
                f"Marked as unrecorded: {counted(found.unrecorded, 'row')} that reached the "
                "database without passing through the service."
            )

    def _tell(self, problem: str) -> None:
        with tqdm.external_write_mode():
            self.stdout.write(problem)
