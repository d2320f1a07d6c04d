"""Identifiers that come without a type, or that mean something only inside their document."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..common.identifiers import as_uuid
from ..errors import Invalid, quoted
from ..records import MAX_VALUE_LENGTH, Link, Term
from ..records import NOT_IN_XML as NOT_IN_XML  # It was released under this module too.
from ..vocabulary import is_uri

_GLOBAL = re.compile(
    r"(?:[a-z][a-z0-9+.-]*://|uuid:[0-9a-f-]{32}"
    r"|(?:urn|info|ark|doi|hdl|mailto|tag|oai|did|swh|ni|tel|orcid|isni|ror):)\S+",
    re.ASCII | re.IGNORECASE,
)


def is_global(value: str) -> bool:
    """Return whether an identifier means the same in every document. ``staff:1`` does not."""
    return bool(_GLOBAL.fullmatch(value) or as_uuid(value))


def bare_link(value: str) -> Link:
    """Return an identifier with the type that its form shows: UUID, ARK, URI or local."""
    if as_uuid(value):
        return Link(Term("UUID"), value)
    if is_uri(value):
        return Link(Term("ARK" if value.lower().startswith("ark:") else "URI"), value)
    return Link(Term("local"), value)


def qualified(links: tuple[Link, ...], prefix: str) -> tuple[Link, ...]:
    """Return the links, with the prefix before each identifier that is not global."""
    return tuple(
        link._replace(value=prefix + link.value)
        if link.value and not is_global(link.value)
        else link
        for link in links
    )


def joined(links: tuple[Link, ...], more: Iterable[Link]) -> tuple[Link, ...]:
    """Return the links, and then those of ``more`` that have an identifier which they lack."""
    known = {"", *(link.value for link in links)}
    return links + tuple(link for link in more if link.value not in known)


def check_lengths(links: tuple[Link, ...]) -> None:
    for link in links:
        for text in (link.value, link.type.value):
            if len(text) > MAX_VALUE_LENGTH:
                raise Invalid(
                    f"The identifier {quoted(text)} has {len(text):,} characters. "
                    f"The limit is {MAX_VALUE_LENGTH}."
                )
