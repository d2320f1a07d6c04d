from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import Error as DatabaseError
from django.db import connections

from premis_event_service import premis, settings
from premis_event_service.checking import command, logs, run
from premis_event_service.checking.places import KnownPlace
from premis_event_service.documents import Document, Options
from premis_event_service.errors import Invalid, TooLarge
from premis_event_service.importing import Importer
from premis_event_service.ledger import sql
from premis_event_service.records import EventRecord
from premis_event_service.reports.places import known_places
from premis_event_service.search import Search

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = command.HELP

    def add_arguments(self, parser: CommandParser) -> None:
        command.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        log = StoreLog(self.author("check-files"))
        status = command.check_files(options, log, self.stdout.write, self.stderr.write)
        if status:
            reason = "A check failed." if status == run.FAILED else "The run is incomplete."
            raise CommandError(reason, returncode=status)


class StoreLog:
    """The local store, as a ``checking.logs.Log``."""

    def __init__(self, by: str) -> None:
        self._by = by

    def places(self, copy: str | None) -> list[KnownPlace]:
        with _database_errors_as_refusals():
            return list(known_places(sql.alias(), copy))

    def events(self, object: str, kind: str) -> Iterator[EventRecord]:
        search = Search(object=object, kind=kind, order="event_date_time", descending=True)
        with _database_errors_as_refusals():
            yield from (event.record for event in search.walk(logs.PAGE))

    def add(self, event: EventRecord, within: str) -> None:
        xml = premis.write_event(event, premis.lossless_version(event))
        if len(xml) > settings.PREMIS_MAX_ENTRY_BYTES:
            raise TooLarge("The event is larger than PREMIS_MAX_ENTRY_BYTES.")
        options = Options(within=within)
        with _database_errors_as_refusals():
            # A database server hangs up on a connection that was idle for hours of reading.
            connection = connections[sql.alias()]
            if connection.connection and not (connection.in_atomic_block or connection.is_usable()):
                connection.close()
            with Document([xml], options) as document, Importer(self._by) as importer:
                importer.store(document)
                for refusal in importer.report.refused:
                    raise Invalid(refusal["reason"])


@contextmanager
def _database_errors_as_refusals() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        raise Invalid(f"Cannot use the database: {' '.join(str(error).split())}") from None
