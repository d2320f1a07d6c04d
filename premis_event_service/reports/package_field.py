"""A field that takes a package as people know it: by an identifier, or by its name."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ..errors import quoted
from ..ledger import sql
from ..models.objects import Description, KnownObject
from ..models.words import ObjectWords
from ..records import NOT_IN_XML
from ..search import object_lookups, words
from ..search.fields import Box

_MOST_OFFERED = 5


class PackageField(forms.CharField):
    """Cleans to a known object's identifier. An unknown one is an error, not an empty report."""

    widget = Box

    def __init__(self) -> None:
        super().__init__(required=False, label="Package or collection")

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        if not text:
            return ""
        if NOT_IN_XML.search(text):
            raise ValidationError("It has a control character, or bytes that are not valid text.")
        if identifier := object_lookups.identifier_meant_by(text):
            return identifier
        found = _named(text)
        if not found:
            raise ValidationError(f"No object has the identifier {quoted(text)}, or that name.")
        if len(found) > 1:
            some = ", ".join(map(quoted, found[:_MOST_OFFERED]))
            raise ValidationError(f"Several have that name. Give an identifier, such as {some}.")
        return found[0]


def _named(name: str) -> list[str]:
    """List the objects with this name, in any letter case: the packages, if there are any."""
    using, wanted = sql.alias(), name.casefold().split()
    described = Description.objects.using(using).order_by("identifier")
    with_words = described.filter(words.with_words("entry", ObjectWords, name, using))
    rows = with_words.values_list("identifier", "name").iterator()
    found = [identifier for identifier, own in rows if own.casefold().split() == wanted]
    kinds = sql.select(using, KnownObject, ["identifier", "is_package"], "identifier", found)
    return sorted(identifier for identifier, is_package in kinds if is_package) or found
