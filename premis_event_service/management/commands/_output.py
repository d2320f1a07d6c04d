"""Writing what a command makes, to a file or to standard output."""

from __future__ import annotations

import gzip
import os
import tempfile
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from django.core.management import CommandError, CommandParser
from django.core.management.base import OutputWrapper


def add_output_argument(parser: CommandParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="where to write; a name that ends in .gz is compressed (default: standard output)",
    )


def write_output(chunks: Iterable[bytes], output: Path | str, stdout: OutputWrapper) -> None:
    """Write to the file that ``--output`` names, or for "-" to standard output."""
    try:
        _print(chunks, stdout) if output == "-" else _save(chunks, Path(output))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CommandError(f"Cannot write {output}: {error.strerror}.") from None


def _print(chunks: Iterable[bytes], stdout: OutputWrapper) -> None:
    """Write to standard output, as bytes if it can: its encoding and line ends may differ."""
    binary = getattr(stdout, "buffer", None)
    for chunk in chunks:
        if binary:
            binary.write(chunk)
        else:
            stdout.write(chunk.decode(), ending="")
    stdout.flush()


def _save(chunks: Iterable[bytes], path: Path) -> None:
    """Write a file whole or not at all, so that a failure leaves the last one as it was."""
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
