import json
from typing import Any

from premis_event_service.audit import checkpoints

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = (
        "Print the ledger's size, last hash and root. "
        "Keep them elsewhere, for `verify --checkpoint` and for proofs."
    )

    def handle(self, **options: Any) -> None:
        self.stdout.write(json.dumps(checkpoints.current().to_json()))
