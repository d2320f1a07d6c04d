import json
from typing import Any

from django.core.management import CommandError, CommandParser
from django.template.defaultfilters import filesizeformat

from premis_event_service.audit.snapshot import snapshot
from premis_event_service.common.progress import counted
from premis_event_service.errors import Invalid
from premis_event_service.forms.lists import ListForm
from premis_event_service.reports.holdings import Holdings, Totals

from ._base import LedgerCommand
from ._filters import add_filter_arguments, flag, given


class Command(LedgerCommand):
    help = "Print how many packages, files and bytes are held, and how safe they are."
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        add_filter_arguments(parser, Holdings.filters)
        parser.add_argument("--json", action="store_true", help="print JSON")

    def handle(self, **options: Any) -> None:
        form = ListForm(Holdings, given(options, Holdings.filters))
        form.sent_as = {name: flag(name) for name in form.fields}
        try:
            holdings = form.listing()
        except Invalid as refusal:
            raise CommandError(refusal.reason, returncode=2) from None
        with snapshot(holdings.using):
            rows = holdings.rows
        self.stdout.write(
            json.dumps(holdings.as_json(rows)) if options["json"] else _as_text(holdings)
        )


def _as_text(holdings: Holdings) -> str:
    whole, grouping = holdings.whole.totals, holdings.grouping
    lines = [
        f"{counted(whole.packages, 'package')}, {counted(whole.files, 'file')}, {_size(whole)}."
    ]
    if whole.unsized:
        lines[0] += f" The size of {counted(whole.unsized, 'object')} is not known."
    if holdings.rows:
        lines += ["", f"{'PACKAGES':>9} {'FILES':>13} {'SIZE':>11}  {grouping.label.upper()}"]
    for row in holdings.rows:
        name, it = row.name or f"({grouping.rest})", row.totals
        statuses = ", ".join(f"{n.number:,} {status}" for status, n in row.statuses.items())
        # No text must be able to start a line of its own, or steer a terminal.
        name = name if name.isprintable() else repr(name)
        what = f"{name}: {statuses}" if statuses else name
        lines.append(f"{it.packages:>9,} {it.files:>13,} {_size(it):>11}  {what}")
    return "\n".join(lines)


def _size(totals: Totals) -> str:
    return filesizeformat(totals.bytes).replace("\xa0", " ")
