"""What is known of an object: how two descriptions add up, and the form that the ledger keeps."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Set
from typing import Any

from ..common import identifiers
from ..records import MAX_VALUE_LENGTH, Link, ObjectRecord, Term

_TEXTS = ("name", "format", "puid", "within", "within_date")
_LISTS = ("sources", "derivatives", "corrected", "absorbed")
_DIGEST_LISTS = ("disputed", "dismissed")


def path_identifier(package: str, path: str) -> str:
    """Return the identifier of the file at a path, in a package if one is given.

    One that is too long keeps its start and its end, with a digest of the whole between them.
    """
    path = unicodedata.normalize("NFC", path).replace("\\", "/")
    whole = f"{package}/{path.removeprefix('./').lstrip('/')}" if package else path
    if len(whole) <= MAX_VALUE_LENGTH:
        return whole
    digest = f"~{hashlib.sha256(whole.encode()).hexdigest()[:32]}~"
    kept = (MAX_VALUE_LENGTH - len(digest)) // 2
    return whole[:kept] + digest + whole[-kept:]


def names_of(record: ObjectRecord) -> list[str]:
    """Return all that an object answers to: its identifiers, and then ``<package>/<name>``."""
    names = [link.value for link in record.identifiers]
    return names + [it for it in path_names(record) if it not in names]


def path_names(record: ObjectRecord) -> list[str]:
    """Return ``<package>/<name>``, if the object has both."""
    return [path_identifier(record.within, record.name)] if record.within and record.name else []


def has_one_identifier(record: ObjectRecord) -> bool:
    """Return whether an object has one identifier, apart from other spellings of a path."""
    first, *others = (link.value for link in record.identifiers)
    splits = (re.split(r"[\\#]", other) for other in others)
    return all(len(parts) > 1 and first.endswith(f"/{parts[-1]}") for parts in splits)


def rival_digests(stored: ObjectRecord, new: ObjectRecord) -> list[tuple[str, str]]:
    """Return the digests by which ``new`` may be another file than ``stored``."""
    own = dict(stored.digests)
    return [(name, value) for name, value in new.digests if own.get(name, value) != value]


def merged(stored: ObjectRecord, new: ObjectRecord, known: Set[str] = frozenset()) -> ObjectRecord:
    """Fill a description's gaps from a later one. One with a rival digest only disputes it.

    ``known`` are the values of ``stored.identifiers``, if the caller has them at hand.
    """
    if rivals := rival_digests(stored, new):
        unseen = [digest for digest in rivals if digest not in stored.dismissed]
        return stored._replace(disputed=_union(stored.disputed, unseen))
    known = known or {link.value for link in stored.identifiers}
    result = stored._replace(
        identifiers=stored.identifiers + tuple(i for i in new.identifiers if i.value not in known),
        size=new.size if stored.size is None else stored.size,
        digests=tuple(sorted((dict(new.digests) | dict(stored.digests)).items())),
        sources=_union(stored.sources, new.sources),
        derivatives=_union(stored.derivatives, new.derivatives),
        disputed=_union(stored.disputed, [d for d in new.disputed if d not in stored.dismissed]),
        format=stored.format or new.format,
        puid=stored.puid or new.puid,
    )
    if not (stored.name or "name" in stored.corrected):
        result = result._replace(name=new.name)
    if new.within and "within" not in stored.corrected and _gives_way(stored, new):
        result = result._replace(within=new.within, within_date=new.within_date)
    return result


def _gives_way(stored: ObjectRecord, new: ObjectRecord) -> bool:
    """Return whether an object takes the new package: it has none, or a UUID and an older METS."""
    is_later = "" < stored.within_date < new.within_date
    uuids = (identifiers.ends_in_uuid(link.value) for link in stored.identifiers)
    return not stored.within or (is_later and any(uuids))


def as_facts(record: ObjectRecord) -> dict[str, Any]:
    """Return a description as its ledger entry has it. This is a format: see the manual."""
    facts: dict[str, Any] = {
        "identifiers": [[link.type.value, link.value] for link in record.identifiers],
        **{name: getattr(record, name) for name in _TEXTS},
        "size": record.size,
        "digests": dict(record.digests),
        **{name: list(getattr(record, name)) for name in _LISTS},
        **{name: [list(pair) for pair in getattr(record, name)] for name in _DIGEST_LISTS},
    }
    return {name: value for name, value in facts.items() if value or value == 0}


def from_facts(facts: Any) -> ObjectRecord:
    """Undo ``as_facts``. Raises ``ValueError`` for anything that it could not have returned."""
    try:
        fields: dict[str, Any] = {
            "identifiers": tuple(Link(Term(k), v) for k, v in _pairs(facts["identifiers"])),
            **{name: _text(facts.get(name, "")) for name in _TEXTS},
            "size": facts.get("size"),
            "digests": _pairs(facts.get("digests", {}).items()),
            **{name: tuple(map(_text, facts.get(name, ()))) for name in _LISTS},
            **{name: _pairs(facts.get(name, ())) for name in _DIGEST_LISTS},
        }
    except (TypeError, KeyError, AttributeError) as error:
        raise ValueError(error) from None
    if not fields["identifiers"] or not isinstance(fields["size"], int | None):
        raise ValueError("It has no identifier, or its size is no number.")
    return ObjectRecord(**fields)


def _pairs(pairs: Any) -> tuple[tuple[str, str], ...]:
    return tuple((_text(first), _text(second)) for first, second in pairs)


def _text(value: object) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(f"{value!r} is no text.")
    value.encode()  # JSON can spell half of a surrogate pair, which no page could show.
    return value


def _union(first: tuple[Any, ...], second: Any) -> tuple[Any, ...]:
    return tuple(dict.fromkeys((*first, *second)))
