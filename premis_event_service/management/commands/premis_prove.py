import json
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from premis_event_service.audit.proving import prove
from premis_event_service.ledger import SUBJECTS, format
from premis_event_service.proofs.files import read_checkpoints

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = (
        "Print a proof that an event is in the ledger. "
        "It reveals one version and its author, and no other entry."
    )
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("identifier", metavar="ID", help="the event's identifier")
        parser.add_argument(
            "--subject",
            choices=list(SUBJECTS),
            default=format.EVENT,
            help="what ID identifies, if it is no event",
        )
        parser.add_argument(
            "--checkpoint",
            metavar="FILE",
            help="prove the version that was current at the last checkpoint in FILE "
            "(- for standard input; default: the current checkpoint)",
        )

    def handle(self, *, identifier: str, checkpoint: str | Path | None, **options: Any) -> None:
        last = None if checkpoint is None else read_checkpoints(checkpoint)[-1]
        self.stdout.write(json.dumps(prove(identifier, last, subject=options["subject"]).to_json()))
