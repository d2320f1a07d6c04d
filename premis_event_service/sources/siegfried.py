"""Siegfried's YAML, JSON and CSV, which say the same of each file. The CSV has no date."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ..documents import Options
from ..errors import Invalid
from . import yaml_documents
from .json_stream import JsonStream
from .protocol import Format, Item, Items, Syntax
from .reports import SUCCESS, WARNING, Reporter, Tool, file_facts
from .rows import Row, Table, table_with
from .siegfried_escapes import mended_json, mended_yaml
from .text import Input

_TOOL = Tool("Siegfried", "format identification")
_ALGORITHMS = ("md5", "sha1", "sha256", "sha512")
_CSV_SIGNS = ("filename", "filesize", "errors", "id", "format")
_YAML_START = re.compile(r"^siegfried *: *['\"]?v?\d", re.MULTILINE | re.IGNORECASE)
_JSON_START = re.compile(
    r'\s*\{\s*"(?:siegfried"|(?:scandate|signature|created|identifiers|files)".*"(?:siegfried|matches)")',
    re.DOTALL,
)
# What ``sf -z`` opens: zip, tar, gzip, ARC and WARC.
_ARCHIVE_NAME = re.compile(r"\.(?:zip|tar|t?gz|w?arc)(?=#.)", re.IGNORECASE)
_ARCHIVE_FORMATS = {
    *("x-fmt/263", "x-fmt/265", "x-fmt/266", "x-fmt/219"),
    *("fmt/410", "fmt/289", "fmt/1281", "fmt/1355"),
}

#: What a report says of a file or of the scan, with its text and its line.
Parts = Iterator[tuple[Any, str, int]]


def recognises(file: Input, options: Options) -> bool:
    head = file.head
    return bool(_JSON_START.match(head) or _YAML_START.search(head) or _table(file))


def read(file: Input, options: Options) -> Items:
    reporter, archives = Reporter(_TOOL, options), _Archives()
    if _JSON_START.match(file.head):
        parts = _json_parts(file)
    elif table := _table(file):
        parts = _csv_parts(table)
    else:
        parts = yaml_documents.read(file, _YAML_START, mended_yaml)
    for part, text, line in parts:
        if isinstance(part, Invalid):
            yield part
        elif isinstance(part, dict) and "siegfried" in part:
            reporter.date = _text(part, "scandate")
            reporter.details = _details(part)
        elif isinstance(part, dict) and "matches" in part:
            yield _item(reporter, archives, part, text, line)
        else:
            yield Invalid("This part of the report has no matches. Is it cut short?", line=line)
    yield reporter.reading(*file.remarks())


def _table(file: Input) -> Table | None:
    return table_with(file, *_CSV_SIGNS)


def _json_parts(file: Input) -> Parts:
    """Yield each report's scan, and then its files, which come first if the keys were sorted."""
    ahead, stream = (JsonStream(file, mended_json(file.pieces(), file.head)) for _ in range(2))
    while ahead.peek():
        scan: dict[str, Any] = {"siegfried": ""}
        for key in ahead.keys():  # noqa: SIM118
            if key == "files" and ahead.peek() == "[":
                for _ in ahead.array():
                    pass
            else:
                scan[key] = ahead.value()[0]
        yield scan, "", stream.line
        for key in stream.keys():  # noqa: SIM118
            if key == "files" and stream.peek() == "[":
                yield from stream.array()
            else:
                stream.value()


def _csv_parts(table: Table) -> Parts:
    """Yield each file. It has a row for each match, and some columns for each identifier."""
    for _, group in groupby(table.rows(), lambda row: table.named(row).get("filename")):
        rows = list(group)
        groups = zip(*(_matches_in(table, row) for row in rows), strict=True)
        matches = [match for of_identifier in groups for match in of_identifier if match["id"]]
        part = {**table.named(rows[0]), "matches": matches}
        if not (matches or part.get("filesize") or part.get("errors")):  # Such as a row of totals.
            del part["matches"]
        yield part, table.original(*rows).decode(), rows[0].number


def _matches_in(table: Table, row: Row) -> list[dict[str, str]]:
    matches: list[dict[str, str]] = [{}]
    cells = row.cells + [""] * (len(table.names) - len(row.cells))
    for name, cell in zip(table.names, cells, strict=False):
        if name and name in matches[-1]:
            matches.append({})
        matches[-1][name] = cell
    return [{"id": "", **match} for match in matches]


class _Archives:
    """Respells ``a.zip#in.txt``, a file inside an archive, as DROID's ``a.zip!/in.txt``."""

    def __init__(self) -> None:
        #: The archives that the report is inside, outermost first.
        self._open: list[str] = []

    def usual_path(self, path: str, puid: str) -> str:
        """Take the report's next file. Return DROID's spelling, or "" if it is in no archive."""
        self._open = [archive for archive in self._open if path.startswith(f"{archive}#")]
        marks = {*map(len, self._open), *(found.end() for found in _ARCHIVE_NAME.finditer(path))}
        if puid in _ARCHIVE_FORMATS:
            self._open.append(path)
        return "".join("!/" if at in marks else it for at, it in enumerate(path)) if marks else ""


def _item(
    reporter: Reporter, archives: _Archives, file: dict[str, Any], text: str, line: int
) -> Item | Invalid:
    matches = [_as_today(match) for match in _list(file, "matches")]
    known = [match for match in matches if _text(match, "id").upper() not in ("", "UNKNOWN")]
    notes = [_note(match) for match in known] or ["Not identified"]
    notes += [] if known else [_text(match, "warning") for match in matches]
    notes += [f"Error: {error}"] if (error := _text(file, "errors")) else []
    best = next((it for it in known if "fmt/" in _text(it, "id")), known[0] if known else {})
    digests = [(name, _text(file, name)) for name in _ALGORITHMS]
    facts = file_facts(_text(file, "filesize"), _text(best, "format"), _text(best, "id"), digests)
    outcome = SUCCESS if known else WARNING
    path = _text(file, "filename")
    usual = archives.usual_path(path, facts["puid"])
    return reporter.item(path, outcome, notes, text.encode(), line, usual_path=usual, **facts)


def _as_today(match: dict[str, Any]) -> dict[str, Any]:
    """Return a match with its format as ``id``. Before Siegfried 1.5, that was ``puid``."""
    return {**match, "id": match["puid"]} if "puid" in match else match


def _note(match: dict[str, Any]) -> str:
    named = f"{_text(match, 'id')} {_text(match, 'format')}".strip()
    return f"{named} ({warning})" if (warning := _text(match, "warning")) else named


def _details(scan: dict[str, Any]) -> list[str]:
    used = (f"{_text(it, 'name')}: {_text(it, 'details')}" for it in _list(scan, "identifiers"))
    return [f"{_TOOL.name} {_text(scan, 'siegfried')}", *used]


def _text(part: dict[str, Any], key: str) -> str:
    value = part.get(key)
    return str(value).strip() if isinstance(value, str | int | float) else ""


def _list(part: dict[str, Any], key: str) -> list[dict[str, Any]]:
    value = part.get(key)
    return [it for it in value if isinstance(it, dict)] if isinstance(value, list) else []


FORMAT = Format(
    name="siegfried",
    label="a report of Siegfried (YAML, JSON or CSV)",
    syntaxes=(Syntax.TEXT, Syntax.JSON, Syntax.TABLE),
    recognises=recognises,
    read=read,
)
