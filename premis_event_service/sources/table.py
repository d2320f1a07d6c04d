"""A table as people keep it: an event a row, in columns that have their usual names."""

from __future__ import annotations

from ..documents import Options
from . import columns
from .csv_export import ExportReader, find_export
from .protocol import Format, Items, Syntax
from .refusals import NoTable
from .rows import Table, any_table, find_table, refuse_wide_start
from .table_reader import TableReader
from .text import Input


def recognises(file: Input, options: Options) -> bool:
    """Return whether a row near the top has the headers of two fields."""
    return bool(find_table(file, lambda cells: columns.known_fields(cells, options) > 1))


def find(file: Input, options: Options) -> Table | None:
    """Find the likeliest header: by two known names, or else by the table's shape or one name."""
    named = find_table(file, lambda cells: columns.known_fields(cells, options))
    if named and columns.known_fields(named.header.cells, options) > 1:
        return named
    shaped = any_table(file)
    if not (named or shaped):
        refuse_wide_start(file)
    is_same = named and shaped and named.delimiter == shaped.delimiter
    if named and shaped and is_same and named.header.number < shaped.header.number:
        return named if len(list(filter(None, named.header.cells))) > 2 else shaped
    return shaped or named


def read(file: Input, options: Options) -> Items:
    if export := find_export(file):
        return ExportReader(export, options).items()
    table = find(file, options)
    if table is None:
        raise NoTable("The file has no row of headers.")
    return TableReader(table, options).items()


FORMAT = Format(
    name="table",
    label="a table in CSV, TSV or xlsx",
    syntaxes=(Syntax.TABLE,),
    recognises=recognises,
    read=read,
    aliases=("csv", "tsv", "xlsx"),
    is_asked_last=True,
    tries_any_file=True,
)
