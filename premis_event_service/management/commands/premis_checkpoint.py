import json
from typing import Any

from premis_event_service.audit import checkpoints

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = "Print the ledger's size and last hash. Keep them elsewhere, for `verify --checkpoint`."

    def handle(self, **options: Any) -> None:
        self.stdout.write(json.dumps(checkpoints.current().to_json()))
