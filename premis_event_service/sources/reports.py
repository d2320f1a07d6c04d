"""What the tools' reports share: one event for each file, which goes by its path."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

from ..common import decoding
from ..documents import Options
from ..errors import Invalid
from ..premis.descriptions import path_identifier
from ..premis.object_facts import read_digest, read_size
from ..records import MAX_NAME_LENGTH, MAX_VALUE_LENGTH, NOT_IN_XML, Link, ObjectRecord, Term
from .fields import event_of
from .protocol import Item, Reading
from .refusals import NeedsOptions

SUCCESS, WARNING, FAILURE = "success", "warning", "failure"

#: The fields that a report may leave to ``--set``.
_FILLED = ("date_time", "detail", "note", "copy")
_LOCAL, _PROGRAM = Term("local"), (Term("executing program"),)
# DROID puts the kinds of archive that a file is in before it, as in zip:file:/a.zip!/b.
_FILE_URI = re.compile(r"(?:[a-z0-9]{2,}:)*file:(?://(?:localhost)?(?=/))?(?=/)", re.IGNORECASE)
_DRIVE = re.compile(r"(?://\?)?/?([A-Za-z]):(?=/|\Z)")
_PUID = re.compile(r"(?:x-)?fmt/\d{1,9}", re.IGNORECASE)


class Tool(NamedTuple):
    name: str
    #: The type of its events.
    type: str


def decoded(uri: str) -> str:
    """Return a path without its percent signs' codes."""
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
    return _writable(root + "/".join(part for part in path.split("/") if part not in ("", ".")))


def file_facts(
    size: str = "", format: str = "", puid: str = "", digests: Iterable[tuple[str, str]] = ()
) -> dict[str, Any]:
    """Return those fields of an ``ObjectRecord`` that a report gives."""
    return {
        "size": read_size(size),
        "format": _writable(format)[:MAX_VALUE_LENGTH].strip(),
        "puid": puid.lower() if _PUID.fullmatch(puid) else "",
        "digests": tuple(sorted(dict(filter(None, (read_digest(*it) for it in digests))).items())),
    }


class Reporter:
    """Makes the events of one report. Set ``date`` and ``details`` as the report gives them."""

    def __init__(self, tool: Tool, options: Options) -> None:
        self.date = ""
        #: The tool's version, and the like.
        self.details: Sequence[str] = ()
        self._tool, self._agents = tool, (Link(_LOCAL, tool.name, _PROGRAM),)
        self._within = options.within.strip()
        self._defaults = {it: value for it, value in options.defaults if it in _FILLED}
        self._prefixes = sorted(map(plain_path, options.strip_prefixes), key=len, reverse=True)
        self._unstripped = 0

    def item(
        self,
        path: str,
        outcome: str,
        notes: Sequence[str],
        original: bytes,
        line: int | None,
        **facts: Any,
    ) -> Item | Invalid:
        """Return a file's event, or why it is refused. Raises if the report has no date."""
        fields = self._defaults | {"type": self._tool.type, "outcome": outcome}
        fields["date_time"] = self.date or fields.get("date_time", "")
        if not fields["date_time"]:
            raise NeedsOptions(
                f"This report of {self._tool.name} has no date.",
                "Say when the tool ran, as in --set date_time=2025-03-01.",
                options=["set_date_time"],
            )
        if not (name := self._name_of(path)):
            return Invalid("The report names no file here.", line=line)
        link = Link(_LOCAL, path_identifier(self._within, name))
        try:
            record = event_of(
                fields,
                details=[_writable(detail) for detail in self.details],
                notes=[_writable(note) for note in notes],
                agents=self._agents,
                objects=(link,),
            )
        except Invalid as refusal:
            return Invalid(refusal.reason, line=line)
        return Item(record, original, line, ObjectRecord((link,), name[:MAX_NAME_LENGTH], **facts))

    def reading(self, *remarks: str) -> Reading:
        if self._prefixes and self._unstripped:
            remarks += (f"Paths that --strip-prefix does not start: {self._unstripped:,}.",)
        return Reading(f"a report of {self._tool.name}", remarks=remarks)

    def _name_of(self, path: str) -> str:
        path = plain_path(path)
        for prefix in self._prefixes:
            folder = prefix.removesuffix("/") + "/"
            start = path[: len(folder)]
            # On Windows, letter case makes no other folder.
            if start == folder or (_DRIVE.match(path) and start.casefold() == folder.casefold()):
                return path[len(folder) :]
        self._unstripped += 1
        return path.lstrip("/") if self._within else path


def _writable(text: str) -> str:
    """A control character in a file's name must not cost the file its event."""
    return NOT_IN_XML.sub(lambda found: f"%{ord(found[0]):02X}", text)
