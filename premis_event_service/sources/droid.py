"""DROID's CSV export, with a row for each file or for each of its formats."""

from __future__ import annotations

import re
from itertools import groupby, zip_longest
from string import digits

from ..documents import Options
from ..errors import Invalid
from .paths import plain_path
from .protocol import Format, Item, Items, Syntax
from .reports import SUCCESS, WARNING, Reporter, Tool, file_facts
from .rows import Row, Table, find_table, plain
from .text import Input

_TOOL = Tool("DROID", "format identification")
_PUID = re.compile(r"[A-Za-z][\w-]*/\d+")
_MIME_TYPES = re.compile(r"[a-z-]+/[^\s,]+(?:, ?[a-z-]+/[^\s,]+)*(?:;.*)?")
_ALGORITHM_BY_LENGTH = {32: "md5", 40: "sha1", 64: "sha256", 128: "sha512"}
_ARCHIVE_KINDS = re.compile(r"\A(?:[a-z0-9]{2,}:)+(?=[/\\]|[A-Za-z]:)")


def recognises(file: Input, options: Options) -> bool:
    return bool(find_table(file, _is_header))


def read(file: Input, options: Options) -> Items:
    reporter, table = Reporter(_TOOL, options), find_table(file, _is_header)
    assert table, "it was recognised"
    for path, rows in groupby(table.rows(), lambda row: _path(table.named(row))):
        first, *more = rows
        cells = table.named(first)
        if cells.get("type", "").lower() != "folder":
            yield _item(reporter, table, path, [first, *more])
        elif (status := cells.get("status", "")).lower() not in ("", "done", "empty"):
            notes = ["The folder was not read", f"Status: {status}"]
            yield reporter.item(path, WARNING, notes, table.original(first), first.number)
    yield reporter.reading(*file.remarks())


def _is_header(cells: list[str]) -> bool:
    """Return whether a row is DROID's header, which may leave columns out, and no log's."""
    names = set(map(plain, cells))
    own = names & {"parentid", "formatcount", "extensionmismatch", "formatname"}
    is_a_log = names & {"action", "event", "eventtype", "date"}
    return bool("puid" in names and names & {"uri", "filepath"} and own and not is_a_log)


def _path(cells: dict[str, str]) -> str:
    """Return a row's path. For a file inside an archive, that is its URI if the name agrees.

    DROID leaves the path of such a file empty, or writes a space in it for each plus sign.
    """
    path, uri, name = (cells.get(it, "") for it in ("filepath", "uri", "name"))
    is_member = "!/" in uri and not uri.lower().startswith("file:")
    if is_member and plain_path(uri).endswith(plain_path(name)):
        return uri
    return path if "file:/" in path else _ARCHIVE_KINDS.sub("", path) or uri


def _item(reporter: Reporter, table: Table, path: str, rows: list[Row]) -> Item | Invalid:
    cells = table.named(rows[0])
    formats = [it for row in rows for it in _formats(table, row)]
    # The PUID stands for the version, which a spreadsheet would turn into a number or a date.
    notes = [f"{puid} {name}".strip() for puid, name in formats]
    notes = list(dict.fromkeys(notes)) or ["Not identified"]
    if formats and cells.get("method"):
        notes.append(f"Identified by {cells['method'].lower()}")
    if cells.get("extensionmismatch", "").lower() == "true":
        notes.append("Extension mismatch")
    if cells.get("status", "").lower() not in ("", "done"):
        notes.append(f"Status: {cells['status']}")
    digests = [
        (name.removesuffix("hash") or _ALGORITHM_BY_LENGTH.get(len(value), ""), value)
        for name, value in cells.items()
        if name.endswith("hash")
    ]
    puid, format_name = formats[0] if formats else ("", "")
    facts = file_facts(cells.get("size", ""), format_name, puid, digests)
    outcome = SUCCESS if formats else WARNING
    return reporter.item(path, outcome, notes, table.original(*rows), rows[0].number, **facts)


def _formats(table: Table, row: Row) -> list[tuple[str, str]]:
    """Return the PUID and the name of each of a row's formats.

    Those after the first have further headers, such as PUID1, or none. Cells under no header keep
    DROID's order, however the columns were moved or deleted: PUID, MIME type, name, version.
    """
    cells = list(zip_longest(table.names, row.cells, fillvalue=""))
    puids = [cell for header, cell in cells if header.rstrip(digits) == "puid"]
    names = [cell for header, cell in cells if header.rstrip(digits) == "formatname"]
    formats = [it for it in zip_longest(puids, names, fillvalue="") if it[0]]
    unheaded = [cell for header, cell in cells if not header]
    for at, cell in enumerate(unheaded):
        if _PUID.fullmatch(cell):
            after = (it for it in unheaded[at + 1 : at + 3] if it and not _MIME_TYPES.fullmatch(it))
            formats.append((cell, next(after, "") if names else ""))
    return formats


FORMAT = Format(
    name="droid",
    label="a report of DROID (CSV)",
    syntaxes=(Syntax.TABLE,),
    recognises=recognises,
    read=read,
)
