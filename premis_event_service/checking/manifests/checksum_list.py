"""A folder with checksum lists: which files are lists, and which files their lines mean."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from ...common.decoding import decode
from . import list_guesses, list_lines
from .files import Files, folders_of, plain
from .list_tables import DIGEST, Entry
from .manifest import MISSING, NO_DIGEST, UNREADABLE, Manifest, Problem

_ALGORITHM = r"md5|sha-?(?:1|224|256|384|512)|sha3-(?:224|256|384|512)|b2"
#: A file with such a name is a list, even if it is damaged.
CERTAIN_NAME = re.compile(
    rf"(?!\._)(?:.*\.(?:(?:{_ALGORITHM})(?:sums?)?|hashdeep)|(?:{_ALGORITHM})sums?(?:\.txt)?)",
    re.IGNORECASE | re.DOTALL,
)
# A file with one of these in its name is a list if it begins like one.
_LIKELY_NAME = re.compile(r"md5|sha-?\d|sum|hash|manifest|fixity|digest", re.IGNORECASE)
_TEXT_NAME = re.compile(r"[^.]*|.*\.(?:txt|csv|tsv|lst|list|out|chk|b2b|blake2b?)", re.IGNORECASE)

#: Where a transfer for Archivematica has its lists, and what of the transfer they do not cover.
OF_A_TRANSFER = tuple(f"metadata/checksum.{it}" for it in ("md5", "sha1", "sha256", "sha512"))
_NOT_OBJECTS = {"metadata", "logs", "processingMCP.xml"}

# More lists than this, as where each file has its own, are noted by one digest of them all.
_MOST_DIGESTS = 1000
_JOINED = re.compile("([0-9]+) checksum lists")


class ListManifest(Manifest):
    """All the lists of one folder."""

    may_gain_manifests = True

    def __init__(self, files: Files, lists: Collection[str]) -> None:
        super().__init__(files)
        self._lists = set(lists)
        #: The SHA-256 of each list, also where ``digests`` has one for them all.
        self.each_digest: dict[str, str] = {}

    def is_payload(self, path: str) -> bool:
        return path not in self._lists

    def is_record(self, path: str) -> bool:
        return path in self._lists

    def extra(self, path: str) -> Problem | None:
        is_transfer = not self._lists.isdisjoint(OF_A_TRANSFER)
        return None if is_transfer and path.split("/")[0] in _NOT_OBJECTS else super().extra(path)

    def follows_from(self, name: str, digest: str) -> bool:
        """Return whether the lists that had this name and digest are all among today's."""
        if not (match := _JOINED.fullmatch(name)):
            return self.each_digest.get(name) == digest
        # One digest stood for all the lists. If lists were only added, those are the oldest.
        for order in self.files.orders_by_age(self.each_digest):
            if joined(self.each_digest[it] for it in order[: int(match[1])]) == digest:
                return True
        return False


def may_be_one(name: str, any_text: bool) -> bool:
    """Return whether a file's name suggests a list or, with ``any_text``, at least allows one."""
    return bool(
        CERTAIN_NAME.fullmatch(name)
        or _LIKELY_NAME.search(name)
        or (any_text and _TEXT_NAME.fullmatch(name))
    )


def lists_most_of(files: Files, name: str, locations: Sequence[str]) -> bool:
    """Return whether most of the paths in a list are there."""
    try:
        text = decode(files.read(name))
    except OSError:
        return False
    entries = [it for it in _entries(text, name) if isinstance(it, Entry) and it.digest]
    paths = [it.path for it in list_guesses.located(files, name, entries, text, locations)]
    return list_guesses.found(files, paths) > len(paths) / 2


def digests(files: Files, lists: Sequence[str]) -> dict[str, str]:
    """Return the SHA-256 of each list that can be read, by its name."""
    return _joined_if_many(files.sha256_of(lists))


def joined(digests: Iterable[str]) -> str:
    """Return one digest for many lists. Releases compare it, so it is a format."""
    return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()


def read(
    files: Files, lists: Sequence[str], locations: Sequence[str], others: Collection[str]
) -> Manifest:
    """Read a folder's lists as one.

    ``locations`` are the folder's own absolute paths. ``others`` are the paths that the lists need
    not cover, such as packages inside it.
    """
    manifest = ListManifest(files, lists)
    for name in lists:
        if (text := manifest.read_manifest(name)) is not None:
            _read_list(manifest, name, text, locations)
    manifest.each_digest, manifest.digests = manifest.digests, _joined_if_many(manifest.digests)
    undigested = {it.path for it in manifest.problems if it.kind == NO_DIGEST}
    for name in set(files.names()).difference(manifest.expected, lists, others, undigested):
        if not any(it in others for it in folders_of(name)) and (extra := manifest.extra(name)):
            manifest.problems.add(extra)
    for path in others:
        files.unreadable_folders.pop(f"{path}/", None)
    return manifest


def _joined_if_many(digests: dict[str, str]) -> dict[str, str]:
    if len(digests) <= _MOST_DIGESTS:
        return digests
    return {f"{len(digests)} checksum lists": joined(digests.values())}


def _entries(text: str, name: str) -> Iterator[Entry | int]:
    if DIGEST.fullmatch(text.strip()):  # map.tif.md5 may hold only the digest of map.tif.
        text = f"{text.strip()}  {name.rpartition('.')[0]}"
    return list_lines.entries(list_lines.split(text))


def _read_list(manifest: Manifest, name: str, text: str, locations: Sequence[str]) -> None:
    files, entries = manifest.files, []
    for entry in _entries(text, name):
        if isinstance(entry, int):
            manifest.fail(UNREADABLE, name, f"line {entry} is not a known digest and a path")
        else:
            entries.append(entry)
    if not entries:
        manifest.fail(UNREADABLE, name, "it lists no files")
    entries = list_guesses.located(files, name, entries, text, locations)
    algorithms = list_guesses.unstated_algorithms(files, name, entries)
    for entry in entries:
        path = entry.path
        if (found := files.find(path)) == name:
            continue  # ``md5sum * > list`` lists the list itself, half written.
        if entry.digest:
            algorithm = entry.algorithm or algorithms[len(entry.digest)]
            manifest.expect([path, path.strip()], algorithm, entry.digest)
        elif found:
            manifest.problems.add(Problem(NO_DIGEST, found, is_failure=False))
        elif not files.has_folder(plain(path)):
            manifest.fail(MISSING, plain(path))
