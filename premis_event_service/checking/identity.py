"""Deciding which object a package is, from what was at its place before."""

from __future__ import annotations

from collections.abc import Sequence

from ..documents import Options
from ..documents.links import is_global
from .archives import Archives
from .comparing import Comparison
from .manifest_changes import are_unchanged
from .manifests.files import unwatched
from .manifests.manifest import CHANGED
from .places import KnownPlace
from .survey import Found

_NAMING_FILES = ("bag-info.txt", "package-info.txt", "inventory.json")


def predecessor(
    found: Found, here: Sequence[KnownPlace], naming: Options, archives: Archives
) -> KnownPlace | None:
    """Return which of the objects known at a package's place it is, or None if it is new."""
    here = sorted(here, key=lambda it: it.retired)
    named = found.package.object(naming)
    if naming.object.strip():
        return next((it for it in here if it.object == named), None)
    if not here:
        return None
    if not found.identifier:
        return _with_its_manifests(found, here if len(here) > 1 else (), archives) or here[0]
    names = (named, found.package.object(Options()))
    for it in here:
        if it.identifier == found.identifier or it.object in names:
            return it
    # 5.1 noted no identifier, and may have been given --prefix or --object.
    released = [it for it in here if it.from_details]
    if known := _with_its_manifests(found, released, archives):
        return known
    is_real = here[0].has_passed or here[0].identifier
    return here[0] if is_real and _has_damaged_identifier(found, archives) else None


def object_of(found: Found, known: KnownPlace | None, naming: Options) -> str:
    """Return a package's object: the one that it was, unless the options ask for another."""
    named, prefix = found.package.object(naming), naming.prefix.lstrip()
    if known is None or naming.object.strip():
        return named
    if not prefix or named == known.object:
        return known.object
    plain = found.package.object(Options())
    if named == plain or is_global(known.object):  # A UUID or URI takes no prefix.
        return known.object
    if known.identifier:
        return named if found.identifier == known.identifier else known.object
    return known.object if known.object.startswith(prefix) and known.object != plain else named


def _with_its_manifests(
    found: Found, places: Sequence[KnownPlace], archives: Archives
) -> KnownPlace | None:
    now = found.package.manifest_digests(archives) if places else {}
    return next((it for it in places if are_unchanged(dict(it.manifests), now)), None)


def _has_damaged_identifier(found: Found, archives: Archives) -> bool:
    """Return whether the file that names a package fails against the package's own records."""
    manifest = found.package.read(archives)
    manifest.expected = {n: it for n, it in manifest.expected.items() if n in _NAMING_FILES}
    problems = Comparison(manifest).problems(1, unwatched)
    return any(it.kind == CHANGED for it in problems)
