from typing import Any

from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from premis_event_service.client.command import add_connection_arguments
from premis_event_service.client.feeds import base_of
from premis_event_service.client.transport import Transport
from premis_event_service.errors import PremisError
from premis_event_service.importing import Importer
from premis_event_service.importing.command import ImportingCommand
from premis_event_service.importing.harvest import Harvest


class Command(ImportingCommand):
    help = (
        "Copy the events and agents of another PREMIS Event Service. "
        "Run again, it goes on from where it stopped."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "url", metavar="URL", help="the service, or its feed APP/event/ with any filters"
        )
        parser.add_argument("--restart", action="store_true", help="read the feed from its start")
        add_connection_arguments(parser)
        super().add_arguments(parser)

    def handle(self, *, url: str, token: str | None, **options: Any) -> None:
        def announce(cause: str, pause: float) -> None:
            if options["verbosity"]:
                self.stderr.write(f"{cause} Trying again in {pause:.1f} s.")

        patience = {"timeout": options["timeout"], "retries": options["retries"]}
        try:
            transport = Transport(url, token, on_retry=announce, **patience)
        except PremisError as refusal:
            raise CommandError(str(refusal)) from None
        with Importer(f"harvest of {base_of(transport.url)}") as importer:
            unseen = None if options["verbosity"] else True
            try:
                with tqdm(unit=" events", disable=unseen, leave=False) as bar:
                    Harvest(transport, importer).run(bar.update, restart=options["restart"])
            except PremisError as refusal:
                importer.report.refuse(None, refusal)
            self.finish(importer.report, options)
