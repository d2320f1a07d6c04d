import gzip
import os
import tempfile
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from premis_event_service.errors import Invalid
from premis_event_service.exporting import FORMATS, export
from premis_event_service.forms import EventSearchForm
from premis_event_service.search import FILTERS

from ._base import LedgerCommand

_FORMAT_OF_SUFFIX = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}


class Command(LedgerCommand):
    help = "Write the store, or a search of it, as PREMIS, CSV or JSON Lines."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "-o",
            "--output",
            default="-",
            metavar="FILE",
            help="where to write (default: standard output); a name in .gz is compressed",
        )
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
            chunks = export(search, form, options["premis"], events)
            try:
                self._print(chunks) if output == "-" else _save(chunks, Path(output))
            except BrokenPipeError:
                raise
            except OSError as error:
                raise CommandError(f"Cannot write {output}: {error.strerror}.") from None

    def _print(self, chunks: Iterable[bytes]) -> None:
        """As bytes where possible: the terminal's encoding and line ends are not the file's."""
        binary = getattr(self.stdout, "buffer", None)
        for chunk in chunks:
            if binary:
                binary.write(chunk)
            else:
                self.stdout.write(chunk.decode(), ending="")
        self.stdout.flush()


def _save(chunks: Iterable[bytes], path: Path) -> None:
    """A file appears whole or not at all, so a failure leaves the last export as it was."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        _write(chunks, path)
        return
    target = path.resolve()
    with tempfile.TemporaryDirectory(prefix=".export.", dir=target.parent) as folder:
        _write(chunks, Path(folder, path.name))
        os.replace(Path(folder, path.name), target)


def _write(chunks: Iterable[bytes], path: Path) -> None:
    packed = path.suffix.lower() == ".gz"
    with (
        path.open("wb") as file,
        gzip.open(file, "wb", compresslevel=6) if packed else nullcontext(file) as out,
    ):
        out.writelines(chunks)
