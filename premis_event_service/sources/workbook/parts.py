"""The parts of a workbook's zip file: its list of sheets, and the texts and styles they share."""

from __future__ import annotations

import posixpath
import sys
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from urllib.parse import unquote

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from ...documents.packages import WORKBOOK_PART
from ...errors import Invalid
from .allowance import Allowance, expands_beyond
from .cells import Book
from .part_reader import PartReader

# A sheet is read row by row, but the texts that its cells share, and its styles, are held whole.
_LARGEST_TEXTS, _LARGEST_OTHER_PART = 128 * 2**20, 16 * 2**20
_MOST_ENTRIES = 100_000
_CHUNK = 64 * 1024
_TRUE = ("1", "true")


class SheetPart(NamedTuple):
    title: str
    is_visible: bool
    path: str


class _Attributes(PartReader):
    """Collects the attributes of some elements, each named as ``parent/child``."""

    def __init__(self, *names: str) -> None:
        super().__init__()
        self.found: dict[str, list[dict[str, str]]] = {name: [] for name in names}

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if (found := self.found.get("/".join(self.open[-2:]))) is not None:
            if len(found) == _MOST_ENTRIES:
                raise Invalid(f"The workbook has more than {_MOST_ENTRIES:,} sheets or styles.")
            found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})


class _Texts(PartReader):
    """Collects the texts that cells share."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []
        self._memory = 0

    def end(self, name: str) -> None:
        if name == "si":
            self.found.append(text := self.take_text())
            self._memory += 16 + sys.getsizeof(text)
            if self._memory > _LARGEST_TEXTS:
                raise expands_beyond(_LARGEST_TEXTS)


class Parts:
    """An open workbook. All that is unpacked from it counts towards one limit."""

    def __init__(self, package: zipfile.ZipFile, size: int) -> None:
        self._package, self._allowance = package, Allowance(size)
        self._by_path = {part.filename.lower(): part for part in package.infolist()}
        wanted = ("sheets/sheet", "workbook/workbookPr", "workbook/calcPr")
        self._sheets, self._properties, self._calculation = self._attributes(WORKBOOK_PART, *wanted)
        [self._related] = self._attributes(
            "xl/_rels/workbook.xml.rels", "Relationships/Relationship"
        )

    def sheets(self) -> Iterator[SheetPart]:
        """Yield the sheets that have cells, which a chart's does not."""
        related = {it.get("Id"): it for it in self._related}
        for sheet in self._sheets:
            relation = related[sheet["id"]]
            if not relation.get("Type", "").endswith("/chartsheet"):
                is_visible = sheet.get("state", "visible") == "visible"
                yield SheetPart(sheet.get("name", ""), is_visible, _path_of(relation))

    def book(self) -> Book:
        """Read what the sheets share."""
        texts = _Texts()
        if path := self._find("sharedStrings"):
            self.read(path, texts)
        codes, styles = self._attributes(self._find("styles"), "numFmts/numFmt", "cellXfs/xf")
        known = BUILTIN_FORMATS | {int(it["numFmtId"]): it.get("formatCode", "") for it in codes}
        is_from_1904 = any(it.get("date1904") in _TRUE for it in self._properties)
        return Book(
            texts=texts.found,
            formats=[known.get(int(it.get("numFmtId", 0))) or "General" for it in styles],
            epoch=MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH,
            is_uncalculated=any(it.get("fullCalcOnLoad") in _TRUE for it in self._calculation),
        )

    def read(self, path: str, reader: PartReader) -> None:
        """Give a part to its reader. ``zipfile`` unpacks no more than the size that it states."""
        part = self._by_path[path.lower()]
        self._allowance.spend(part.file_size)
        with self._package.open(part) as stream:
            reader.read(iter(partial(stream.read, _CHUNK), b""))

    def _find(self, kind: str) -> str:
        """Return the path of the part of some kind, or "" if there is none."""
        paths = [_path_of(it) for it in self._related if it.get("Type", "").endswith(f"/{kind}")]
        return next((it for it in (*paths, f"xl/{kind}.xml") if it.lower() in self._by_path), "")

    def _attributes(self, path: str, *names: str) -> list[list[dict[str, str]]]:
        attributes = _Attributes(*names)
        if path:
            if self._by_path[path.lower()].file_size > _LARGEST_OTHER_PART:
                raise expands_beyond(_LARGEST_OTHER_PART)
            self.read(path, attributes)
        return list(attributes.found.values())


def _path_of(relation: dict[str, str]) -> str:
    target = unquote(relation.get("Target", "")).replace("\\", "/")
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
