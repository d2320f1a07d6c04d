"""BagIt bags: RFC 8493, and the drafts before it."""

from __future__ import annotations

import re
from collections.abc import Collection
from urllib.parse import unquote

from ...common.decoding import decode
from ...common.progress import counted
from .algorithms import hasher
from .files import Files, leads_outside
from .manifest import EXTRA, MISSING, OUTSIDE, UNREADABLE, WRONG_OXUM, Manifest, Problem, lines

_MANIFEST = re.compile(r"(tag)?manifest-([\w-]+)\.txt")
_ENTRY = re.compile(r"[ \t]*([0-9A-Fa-f]+)[ \t]+(.+)")
_ESCAPE = re.compile("%0A|%0D|%25", re.IGNORECASE)
_ESCAPED_LINE_BREAK = re.compile("%0A|%0D", re.IGNORECASE)
_OXUM = re.compile(r"([0-9]{1,30})\.([0-9]{1,30})")
_TAG = re.compile(r"([^:]+):(.*)")


class BagManifest(Manifest):
    """All of a bag's payload manifests and tag manifests."""

    payload_folder = "data/"
    oxum = ""

    def is_record(self, path: str) -> bool:
        return path in self.digests or path in ("bagit.txt", "bag-info.txt")

    def extra(self, path: str) -> Problem | None:
        return Problem(EXTRA, path) if self.is_payload(path) else None

    def wrong_counts(self) -> list[Problem]:
        """Compare Payload-Oxum with the payload. It shows a file that went along with its line."""
        if not self.oxum:
            return []
        listed, present = (
            (sum(map(self.files.size, paths)), len(paths))
            for paths in (self.payload(), list(filter(self.is_payload, self.files.names())))
        )
        # Unlisted files are reported as extra, whether or not the Payload-Oxum counts them.
        match = _OXUM.fullmatch(self.oxum)
        if match and (int(match[1]), int(match[2])) in (listed, present):
            return []
        size, count = listed
        has = f"{counted(size, 'byte')} in {counted(count, 'file')}"
        return [Problem(WRONG_OXUM, self.oxum, f"the payload has {has}")]


def is_package(names: Collection[str]) -> bool:
    """Return whether a folder with these entries is a bag, even one that has lost files."""
    if "bagit.txt" in names or ("data" in names and "bag-info.txt" in names):
        return True
    return ("data" in names or "bag-info.txt" in names) and any(map(_MANIFEST.fullmatch, names))


def identifier(files: Files) -> str:
    """Return the first ``External-Identifier``, if there is one."""
    return _bag_info(files).get("external-identifier", "")


def digests(files: Files) -> dict[str, str]:
    """Return the SHA-256 of each manifest that can be read, by its name."""
    return files.sha256_of(filter(_MANIFEST.fullmatch, files.names()))


def read(files: Files) -> Manifest:
    manifest = BagManifest(files)
    declaration = manifest.read("bagit.txt")  # A failure, if it is gone.
    declared = _tags(files, "bagit.txt")
    if not (encoding := _encoding(declared)):
        manifest.fail(UNREADABLE, "bagit.txt", "its character encoding is not known")
    elif declaration is not None and not declared:
        manifest.fail(UNREADABLE, "bagit.txt", "it declares nothing")
    if files.has("bag-info.txt"):
        info = manifest.read("bag-info.txt") or b""
        if "\0" in decode(info, encoding or "utf-8"):
            manifest.fail(UNREADABLE, "bag-info.txt", "it is not text")
    is_draft = declared.get("bagit-version", "").startswith(("0", "."))

    listed = {}
    for match in filter(None, map(_MANIFEST.fullmatch, files.names())):
        name, is_of_tags, algorithm = match[0], match[1], match[2]
        paths = _read_entries(manifest, name, algorithm, encoding or "utf-8", is_draft)
        if not is_of_tags:
            listed[name] = paths
        elif paths == set() and not any(it.path == name for it in manifest.problems):
            manifest.fail(UNREADABLE, name, "it lists no files")
    if not listed:
        manifest.fail(MISSING, "manifest-*.txt")
    if not (any(listed.values()) or files.has_folder("data") or files.has("data")):
        manifest.fail(MISSING, "data/")
    _note_fetches_outside(manifest, encoding or "utf-8")
    _note_extras(manifest, {name: it for name, it in listed.items() if it is not None}, is_draft)
    if listed and None not in listed.values():
        manifest.oxum = _bag_info(files).get("payload-oxum", "")
    return manifest


def _read_entries(
    manifest: Manifest, name: str, algorithm: str, encoding: str, is_draft: bool
) -> set[str | None] | None:
    """Expect the files of one manifest. Return their paths, or None if it cannot be read."""
    if (text := manifest.read_manifest(name, encoding)) is None:
        return None
    if not hasher(algorithm):
        manifest.fail(UNREADABLE, name, "its algorithm is not known")
        return None
    paths = set()
    for number, line in lines(text):
        if entry := _ENTRY.fullmatch(line):
            paths.add(manifest.expect(_spellings(entry[2], is_draft), algorithm, entry[1]))
        elif not line.startswith("#"):
            manifest.fail(UNREADABLE, name, f"line {number} is not a digest and a path")
    return paths


def _spellings(path: str, is_draft: bool) -> list[str]:
    """Return what a path may mean. Many tools leave ``%`` as it is, which the RFC escapes."""
    path = path.removeprefix("*")  # md5sum's mark of a binary file.
    if "%" not in path:
        return [path, path.rstrip()]
    escapes = (_ESCAPED_LINE_BREAK, _ESCAPE) if is_draft else (_ESCAPE, _ESCAPED_LINE_BREAK)
    return [*(it.sub(lambda escape: unquote(escape[0]), path) for it in escapes), path]


def _note_extras(manifest: Manifest, listed: dict[str, set[str | None]], is_draft: bool) -> None:
    """Since 1.0 every manifest must list every file of the payload. Before, one was enough."""
    for path in manifest.files.names():
        if path.startswith("data/"):
            lacking = [name for name, paths in listed.items() if path not in paths]
            if lacking and len(lacking) == len(listed):
                manifest.fail(EXTRA, path)
            elif lacking and not is_draft:
                manifest.fail(EXTRA, path, f"it is not in {min(lacking)}")


def _note_fetches_outside(manifest: Manifest, encoding: str) -> None:
    """Nothing is fetched, so a file that ``fetch.txt`` still has to bring is missing."""
    content = manifest.read("fetch.txt") if manifest.files.has("fetch.txt") else None
    for _, line in lines(decode(content or b"", encoding)):
        # Before 1.0, a slash at the start stood for the bag's own folder.
        if leads_outside(path := line.split(maxsplit=2)[-1].lstrip("/")):
            manifest.fail(OUTSIDE, path, "it is in fetch.txt")


def _bag_info(files: Files) -> dict[str, str]:
    """Return the tags of ``bag-info.txt``, which was ``package-info.txt`` up to 0.95."""
    encoding = _encoding(_tags(files, "bagit.txt")) or "utf-8"
    return _tags(files, "package-info.txt", encoding) | _tags(files, "bag-info.txt", encoding)


def _tags(files: Files, name: str, encoding: str = "utf-8") -> dict[str, str]:
    """Return the first value of each label, in lower case, of a tag file that can be read."""
    try:
        text = decode(files.read(name), encoding)
    except OSError:
        return {}
    tags: dict[str, str] = {}
    for _, line in lines(re.sub(r"(?:\r\n|\n|\r)[ \t]+", " ", text)):  # Unfold long values.
        if (tag := _TAG.fullmatch(line)) and tag[2].strip():
            tags.setdefault(tag[1].strip().lower(), tag[2].strip())
    return tags


def _encoding(declared: dict[str, str]) -> str | None:
    """Return the encoding of the tag files, or None if Python has no such encoding."""
    encoding = declared.get("tag-file-character-encoding", "utf-8")
    try:
        b"text".decode(encoding, "replace")
    except (LookupError, ValueError):
        return None
    return encoding
