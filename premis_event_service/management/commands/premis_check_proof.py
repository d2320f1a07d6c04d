from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from premis_event_service.proofs import command

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = command.HELP
    needs_store = False
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        command.add_arguments(parser)

    def handle(self, *, proof: str | Path, checkpoint: str | Path, **options: Any) -> None:
        self.say(command.check_proof(proof, checkpoint))
