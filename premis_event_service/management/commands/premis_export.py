from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from premis_event_service.errors import Invalid
from premis_event_service.exporting import FORMATS, export
from premis_event_service.forms.event_search import EventSearchForm
from premis_event_service.search import FILTERS

from ._base import LedgerCommand
from ._output import add_output_argument, write_output

_FORMAT_OF_SUFFIX = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}


class Command(LedgerCommand):
    help = "Write the store, or a search of it, as PREMIS, CSV or JSON Lines."

    def add_arguments(self, parser: CommandParser) -> None:
        add_output_argument(parser)
        parser.add_argument(
            "--format", choices=FORMATS, help="default: by FILE's name, or else premis"
        )
        parser.add_argument(
            "--premis",
            type=int,
            choices=(2, 3),
            default=3,
            help="the PREMIS version (default: 3, which loses nothing)",
        )
        filters = parser.add_argument_group("search")
        for it in FILTERS:
            filters.add_argument(f"--{it.names[0].replace('_', '-')}", metavar="TEXT", help=it.help)
        filters.add_argument(
            "--orderby", metavar="TEXT", help="as in a search (default: ordinal, as they arrived)"
        )

    def handle(self, *, output: Path | str, **options: Any) -> None:
        parameters = {name: options[name] for name in ("orderby", *(it.names[0] for it in FILTERS))}
        try:
            search = EventSearchForm(parameters).search("ordinal")
        except Invalid as refusal:
            raise CommandError(str(refusal)) from None
        suffix = Path(str(output).lower().removesuffix(".gz")).suffix
        form = options["format"] or _FORMAT_OF_SUFFIX.get(suffix, "premis")
        unseen = not options["verbosity"] or (output == "-" and self.stdout.isatty())
        with tqdm(search.walk(), unit=" events", disable=unseen or None, leave=False) as events:
            if not events.disable:
                events.reset(search.count())
            write_output(export(search, form, options["premis"], events), output, self.stdout)
