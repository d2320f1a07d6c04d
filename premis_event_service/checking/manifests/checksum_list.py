"""Lists of checksums, as md5sum, the sha*sum tools, BSD's md5, OpenSSL and hashdeep write them."""

from __future__ import annotations

import hashlib
import posixpath
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...common.decoding import decode
from .algorithms import BY_LENGTH, hasher
from .files import Files, folders_of, plain
from .manifest import EXTRA, UNREADABLE, Manifest, Problem, lines

_ALGORITHM = r"md5|sha-?(?:1|224|256|384|512)|sha3-(?:224|256|384|512)|b2"
#: A file with such a name is a list, even if it is damaged.
CERTAIN_NAME = re.compile(
    rf"(?!\._)(?:.*\.(?:(?:{_ALGORITHM})(?:sums?)?|hashdeep)|(?:{_ALGORITHM})sums?(?:\.txt)?)",
    re.IGNORECASE | re.DOTALL,
)
#: A file with one of these in its name is a list if it begins like one.
LIKELY_NAME = re.compile(r"md5|sha-?\d|sum|hash|manifest|fixity|digest", re.IGNORECASE)

_GNU = re.compile(r"(\\?)([0-9A-Fa-f]{32,128})(?: [ *]|[ \t])(.+)", re.DOTALL)
_BSD = re.compile(r"(\\?)([\w/-]+) ?\((.+)\) ?= ?([0-9A-Fa-f]{32,128})\s*", re.DOTALL)
_DIGEST = re.compile("[0-9A-Fa-f]{32,128}")
_HASHDEEP = "%%%% HASHDEEP-"
_INVOKED_FROM = re.compile("^## Invoked from: ([^\r\n]+)", re.MULTILINE)
_ESCAPES = {"\\\\": "\\", "\\n": "\n", "\\r": "\r"}
_MOST_DIGESTS = 10


class Entry(NamedTuple):
    path: str
    algorithm: str
    digest: str


def begins_like_one(start: bytes) -> bool:
    """Return whether the first bytes of a file are those of a list, even one with a bad line."""
    text = decode(start).lstrip()
    good = [bool(_entry(line, "")) for _, line in _lines(text) if not _is_comment(line)]
    return text.startswith(_HASHDEEP) or (any(good) and (good[0] or sum(good) >= len(good) / 2))


def read(
    files: Files, lists: Sequence[str], locations: Sequence[str], others: Collection[str]
) -> Manifest:
    """Read a folder's lists as one.

    ``locations`` are the folder's own absolute paths. ``others`` are the paths that the lists need
    not cover, such as packages inside it.
    """
    manifest = Manifest(files)
    for name in lists:
        if (text := manifest.read_manifest(name)) is not None:
            _read_list(manifest, name, text, locations)
    manifest.digests = _joined_if_many(manifest.digests, lists)
    for name in set(files.names()).difference(manifest.expected, lists, others):
        if not any(folder in others for folder in folders_of(name)):
            manifest.problems.add(Problem(EXTRA, name, is_failure=False))
    files.unlisted = {it: why for it, why in files.unlisted.items() if it[:-1] not in others}
    return manifest


def digests(files: Files, lists: Sequence[str]) -> dict[str, str]:
    """Return the SHA-256 of each list that can be read, by its name."""
    return _joined_if_many(files.sha256_of(lists), lists)


def _joined_if_many(digests: dict[str, str], lists: Sequence[str]) -> dict[str, str]:
    if len(digests) <= _MOST_DIGESTS:
        return digests
    joined = "".join(sorted(digests.values())).encode()  # As where each file has a list of its own.
    return {f"{len(lists)} checksum lists": hashlib.sha256(joined).hexdigest()}


def _read_list(manifest: Manifest, name: str, text: str, locations: Sequence[str]) -> None:
    is_hashdeep = text.lstrip().startswith(_HASHDEEP)
    entries = []
    for entry in _hashdeep_entries(text) if is_hashdeep else _entries(text, name):
        if isinstance(entry, int):
            manifest.fail(UNREADABLE, name, f"line {entry} is not a known digest and a path")
        else:
            entries.append(entry)
    if not entries:
        manifest.fail(UNREADABLE, name, "it lists no files")

    # hashdeep writes absolute paths. Its header says where they began before the folder was copied.
    starts = [*locations, *_INVOKED_FROM.findall(text)]
    starts = [plain(start).rstrip("/") + "/" for start in starts]
    paths = [_relative(entry.path, starts) for entry in entries]
    # The list may have been made from the folder above.
    own = plain(posixpath.basename(locations[0])) + "/"
    if all(plain(path).startswith(own) for path in paths) and not any(
        plain(path).startswith(own) for path in manifest.files.names()
    ):
        paths = [plain(path).removeprefix(own) for path in paths]
    for path, entry in zip(paths, entries, strict=True):
        # ``md5sum * > list`` lists the list itself, half written.
        if manifest.files.find(path) != name:
            manifest.expect([path, path.strip()], entry.algorithm, entry.digest)


def _relative(path: str, starts: Sequence[str]) -> str:
    simple = plain(path)
    return next((simple.removeprefix(it) for it in starts if simple.startswith(it)), path)


def _entries(text: str, name: str) -> Iterator[Entry | int]:
    """Yield each entry, or the number of a line that is none."""
    if _DIGEST.fullmatch(text.strip()):  # map.tif.md5 may hold only the digest of map.tif.
        text = f"{text.strip()}  {name.rpartition('.')[0]}"
    named = re.search(r"sha3-\d+|\bb2(?=sum|$)", name.lower())
    algorithm = named[0].replace("b2", "blake2b") if named else ""
    for number, line in _lines(text):
        if not _is_comment(line):
            yield _entry(line, algorithm) or number


def _entry(line: str, algorithm: str) -> Entry | None:
    """Read one line. Unless it or the list's name has an algorithm, the digest's length tells."""
    if match := _GNU.fullmatch(line.lstrip()):
        is_escaped, digest, path = match.groups()
        algorithm = algorithm or BY_LENGTH.get(len(digest), "")
    elif match := _BSD.fullmatch(line.lstrip()):
        is_escaped, algorithm, path, digest = match.groups()
    else:
        return None
    if is_escaped:
        path = re.sub(r"\\[\\nr]", lambda escape: _ESCAPES[escape[0]], path)
    return Entry(path, algorithm, digest) if hasher(algorithm) else None


def _hashdeep_entries(text: str) -> Iterator[Entry | int]:
    """Yield an entry for each digest of a known algorithm, or the number of a line with none."""
    columns: list[str] = []
    rows: list[tuple[int, dict[str, str]]] = []
    for number, line in lines(text):
        if line.startswith("%%%% "):
            columns = line[5:].strip().split(",")
        elif not line.startswith("##"):
            row = dict(zip(columns, line.split(",", len(columns) - 1), strict=False))
            if row.get("size", "").isdigit() and "filename" in row:
                rows.append((number, row))
            elif rows:  # hashdeep does not escape a line break in a name.
                rows[-1][1]["filename"] += f"\n{line}"
            else:
                yield number
    for number, row in rows:
        if not (known := list(filter(hasher, row))):
            yield number
        yield from (Entry(row["filename"], algorithm, row[algorithm]) for algorithm in known)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """With ``--zero``, the GNU tools end each line with a NUL."""
    return enumerate(text[:-1].split("\0"), 1) if text.endswith("\0") else lines(text)


def _is_comment(line: str) -> bool:
    return line.startswith(("#", ";"))
