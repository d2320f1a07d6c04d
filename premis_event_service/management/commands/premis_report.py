from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.urls import NoReverseMatch, reverse

from premis_event_service.audit.snapshot import snapshot
from premis_event_service.forms.period import ReportForm
from premis_event_service.ledger import sql
from premis_event_service.reports.notifying import links
from premis_event_service.views.reports import period_file

from ._base import LedgerCommand
from ._output import add_output_argument, write_output


class Command(LedgerCommand):
    help = "Write the report for a period as one HTML file, for an auditor."
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        add_output_argument(parser)
        parser.add_argument(
            "--start-date", metavar="DATE", help="a whole or partial date, such as 2017-05"
        )
        parser.add_argument(
            "--end-date", metavar="DATE", help="a whole or partial date, all of which is included"
        )
        parser.add_argument(
            "--within", metavar="ID", help="report only on this package or collection"
        )
        parser.add_argument("--json", action="store_true", help="write JSON")

    def handle(self, *, output: Path | str, **options: Any) -> None:
        form = ReportForm({name: options[name] for name in ReportForm.base_fields})
        form.sent_as = {name: f"--{name.replace('_', '-')}" for name in form.fields}
        report = form.report()
        as_text = period_file.as_json if options["json"] else period_file.as_html
        parts = as_text(report, _start_of_links())
        with snapshot(sql.alias()):
            write_output((part.encode() for part in parts), output, self.stdout)


def _start_of_links() -> str:
    """Return what makes one of the app's paths a URL, or "" without ``PREMIS_SITE_URL``."""
    try:
        path = reverse("failure-list")
    except NoReverseMatch:
        raise CommandError("The report needs the app's URLs in ROOT_URLCONF.") from None
    return links.to_failures().removesuffix(path)
