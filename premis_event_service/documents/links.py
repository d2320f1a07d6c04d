"""Identifiers that come without a type, or that mean something only inside their document."""

from __future__ import annotations

import re

from ..errors import Invalid, quoted
from ..identifiers import as_uuid
from ..records import MAX_VALUE_LENGTH, Link, Term
from ..vocabulary import is_uri

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def bare_link(value: str) -> Link:
    """An identifier with the type that its form shows: UUID, ARK, URI or local."""
    if as_uuid(value):
        return Link(Term("UUID"), value)
    if is_uri(value):
        return Link(Term("ARK" if value.lower().startswith("ark:") else "URI"), value)
    return Link(Term("local"), value)


def qualified(links: tuple[Link, ...], prefix: str) -> tuple[Link, ...]:
    """The links, with the prefix before each identifier that is no UUID or URI."""
    return tuple(
        link._replace(value=prefix + link.value)
        if link.value and not (as_uuid(link.value) or is_uri(link.value))
        else link
        for link in links
    )


def check_lengths(links: tuple[Link, ...]) -> None:
    for link in links:
        for text in (link.value, link.type.value):
            if len(text) > MAX_VALUE_LENGTH:
                raise Invalid(
                    f"The identifier {quoted(text)} has {len(text):,} characters. "
                    f"The limit is {MAX_VALUE_LENGTH}."
                )
