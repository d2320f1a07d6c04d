"""The checksum lists that ``--baseline`` keeps in the log, in one event or several.

Later releases read these events, so they are a format. Each has some of the list's lines as its
note, and an element that gives the SHA-256 of the whole list, and which part of it this is.
"""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ..client import Client
from ..common.progress import counted
from ..premis import own_elements
from ..premis.versions import KEPT
from ..records import Detail, EventRecord
from .escaping import as_escapes, as_path, as_text
from .events import AGENT

#: The kind of a package whose list is in the log, and the kind of that list's events.
BASELINE, LIST_KIND = "baseline", "mes"

# A person may open one of these events, so each is kept well below the limit.
_MOST_BYTES = 1_000_000
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r"}
_UNESCAPES = {escape: character for character, escape in _ESCAPES.items()}


def write_list(digests: Mapping[str, str]) -> bytes:
    """Return files' digests, by path, as ``sha256sum`` writes them."""
    lines = []
    for path, digest in sorted(digests.items()):
        escaped = re.sub(r"[\\\n\r]", lambda it: _ESCAPES[it[0]], path)
        lines.append(f"{digest}  {path}\n" if escaped == path else f"\\{digest}  {escaped}\n")
    return "".join(lines).encode("utf-8", "surrogateescape")


def read_list(content: bytes) -> dict[str, str]:
    """Undo ``write_list``."""
    digests = {}
    for line in filter(None, content.decode("utf-8", "surrogateescape").split("\n")):
        if line.startswith("\\"):
            line = re.sub(r"\\[\\nr]", lambda it: _UNESCAPES[it[0]], line[1:])
        digest, _, path = line.partition("  ")
        digests[path] = digest
    return digests


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def events_for(object: str, content: bytes, room: int) -> Iterator[EventRecord]:
    """Yield the events that hold a list, each with about ``room`` bytes of it or fewer."""
    parts, start = [], 0
    while start < len(content):
        end = content.find(b"\n", start + min(room, _MOST_BYTES)) + 1 or len(content)
        parts.append(content[start : end - 1])
        start = end
    files, digest = counted(content.count(b"\n"), "file"), digest_of(content)
    for number, part in enumerate(parts, 1):
        event = Client.event(
            "message digest calculation",
            outcome="success",
            object=object,
            agent=AGENT,
            detail=f"The SHA-256 list of {files}, part {number} of {len(parts)}.",
        )
        marker = f'<list xmlns="{KEPT}" sha256="{digest}" part="{number}" parts="{len(parts)}"/>'
        note = Detail(_as_note(part), (marker,))
        yield event._replace(outcomes=(event.outcomes[0]._replace(notes=(note,)),))


def lists_in(events: Iterable[EventRecord]) -> Iterator[bytes]:
    """Yield the whole lists in an object's events, which come with the latest first.

    One whose parts are not all there is passed over: its run was interrupted.
    """
    lists: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for event in events:
        for marker in own_elements.elements_of(event, "list"):
            digest, part, parts = (marker.get(it, "") for it in ("sha256", "part", "parts"))
            notes = [note.text for outcome in event.outcomes for note in outcome.notes]
            if not re.fullmatch("[0-9]{1,9}", part):
                continue
            so_far = lists[digest, parts]
            so_far.setdefault(int(part), "".join(notes))
            if str(len(so_far)) == parts:
                text = "".join(f"{as_path(so_far[number])}\n" for number in sorted(so_far))
                del lists[digest, parts]
                if digest_of(content := text.encode("utf-8", "surrogateescape")) == digest:
                    yield content


def _as_note(part: bytes) -> str:
    """Spell some lines as XML can hold them. A space at the very end would be trimmed."""
    text = as_text(part.decode("utf-8", "surrogateescape"))
    return text[:-1] + as_escapes(text[-1]) if text[-1].isspace() else text
