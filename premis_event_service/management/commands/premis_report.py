from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.urls import NoReverseMatch, reverse

from premis_event_service.audit.snapshot import snapshot
from premis_event_service.forms.period_report import REPORT_FILTERS, ReportForm
from premis_event_service.ledger import sql
from premis_event_service.reports.notifying import links
from premis_event_service.views.reports import period_file

from ._base import LedgerCommand
from ._filters import add_filter_arguments, flag, given
from ._output import add_output_argument, write_output


class Command(LedgerCommand):
    help = "Write the report for a period as one HTML file, for an auditor."
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        add_output_argument(parser)
        add_filter_arguments(parser, REPORT_FILTERS)
        parser.add_argument("--json", action="store_true", help="write JSON")

    def handle(self, *, output: Path | str, **options: Any) -> None:
        form = ReportForm(given(options, REPORT_FILTERS))
        form.sent_as = {name: flag(name) for name in form.fields}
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
