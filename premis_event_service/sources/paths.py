"""The one spelling of a file's path, so that reports and tables meet on one object."""

from __future__ import annotations

import re
import unicodedata
from urllib.parse import unquote_to_bytes

from ..common import decoding
from ..documents import Options
from ..premis.descriptions import path_identifier
from ..records import NOT_IN_XML

# DROID puts the kinds of archive that a file is in before it, as in zip:file:/a.zip!/b.
_FILE_URI = re.compile(r"(?:[a-z0-9]{2,}:)*file:(?://(?:localhost)?(?=/))?(?=/)", re.IGNORECASE)
_DRIVE = re.compile(r"(?://\?)?/?([A-Za-z]):(?=/|\Z)")


def decoded(uri: str) -> str:
    """Return a path with each escape, such as ``%20``, turned into its character."""
    data = unquote_to_bytes(uri.encode("utf-8", "replace"))
    return decoding.or_windows_1252(data.decode("utf-8", "surrogateescape"))


def plain_path(path: str) -> str:
    """Return the one spelling of a path: no URI, forward slashes, and accents composed."""
    if uri := _FILE_URI.match(path):
        path = decoded(path[uri.end() :])
    path = unicodedata.normalize("NFC", path.strip()).replace("\\", "/")
    if drive := _DRIVE.match(path):
        path = f"{drive[1].upper()}:{path[drive.end() :]}"
    root = "//" if re.match("//[^/]", path) else "/" if path.startswith("/") else ""
    return writable(root + "/".join(part for part in path.split("/") if part not in ("", ".")))


def writable(text: str) -> str:
    """Write each control character as in ``%07``, so that XML can hold the text."""
    return NOT_IN_XML.sub(lambda found: f"%{ord(found[0]):02X}", text)


class Paths:
    """Applies ``--strip-prefix`` and ``--within`` to paths."""

    def __init__(self, options: Options) -> None:
        self._within = options.within.strip()
        self._prefixes = sorted(map(plain_path, options.strip_prefixes), key=len, reverse=True)

    def stripped(self, path: str) -> str | None:
        """Return a plain path without its prefix, or None if it starts with none of them."""
        for prefix in self._prefixes:
            folder = prefix.removesuffix("/") + "/"
            start = path[: len(folder)]
            # On Windows, letter case makes no other folder.
            if start == folder or (_DRIVE.match(path) and start.casefold() == folder.casefold()):
                return path[len(folder) :]
        return None

    def name_of(self, path: str) -> str:
        """Return the name of the file at a plain path."""
        if (stripped := self.stripped(path)) is not None:
            return stripped
        return path.lstrip("/") if self._within else path

    def as_reported(self, cell: str) -> str:
        """Return the identifier that a report would give the object in a table's cell.

        It is "" unless the cell is clearly a path: it has a backslash, or starts with a prefix.
        """
        if "\\" not in cell and not self._prefixes:
            return ""
        path = plain_path(cell)
        if "\\" not in cell and self.stripped(path) is None:
            return ""
        name = self.name_of(path).removeprefix(f"{self._within}/" if self._within else "")
        return name and path_identifier(self._within, name)
