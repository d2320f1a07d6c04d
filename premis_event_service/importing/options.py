"""The options of an import, from a request's parameters or a command's flags."""

from __future__ import annotations

import shlex
from collections.abc import Iterable

from django.http import QueryDict

from ..documents import Options
from ..errors import Invalid, quoted
from ..records import MAX_VALUE_LENGTH, NOT_IN_XML
from ..sources import format_named

_ON, _OFF = ("", "1", "true", "yes", "on"), ("0", "false", "no", "off")


def options_from(parameters: QueryDict) -> Options:
    """Read ``import``'s options, each named as its flag is. Raises ``Invalid``, naming one."""
    return Options(
        object=_one(parameters, "object"),
        prefix=_one(parameters, "prefix"),
        within=_one(parameters, "within"),
        qualify=is_on(parameters, "qualify"),
        source_format=format_named(_one(parameters, "from")),
        columns=pairs("column", _all(parameters, "column")),
        defaults=pairs("set", _all(parameters, "set")),
        date_order=_one(parameters, "date_order").strip().lower(),
        strip_prefixes=tuple(filter(None, _all(parameters, "strip_prefix"))),
        copy=_one(parameters, "copy"),
    )


def as_parameters(options: Options) -> tuple[tuple[str, str], ...]:
    """Undo ``options_from``. Options that mean the same give the same pairs, in the same order."""

    def by_field(pairs: Iterable[tuple[str, str]]) -> list[str]:
        return [f"{field}={text}" for field, text in sorted(pairs, key=lambda pair: pair[0])]

    values = {
        "from": [options.source_format],
        "within": [options.within.strip()],
        "object": [options.object.strip()],
        "prefix": [options.prefix.lstrip()],
        "qualify": ["1" if options.qualify else ""],
        "copy": [options.copy.strip()],
        "date_order": [options.date_order],
        "strip_prefix": [it.encode(errors="replace").decode() for it in options.strip_prefixes],
        "column": by_field(options.columns),
        "set": by_field(options.defaults),
    }
    return tuple((name, value) for name, given in values.items() for value in given if value)


def as_flags(parameters: Iterable[tuple[str, str]]) -> str:
    """Write the pairs of ``as_parameters`` as they would be typed after ``import``."""
    words = []
    for name, value in parameters:
        words += [f"--{name.replace('_', '-')}"] + ([] if name == "qualify" else [value])
    return shlex.join(words)


def label_from(parameters: QueryDict) -> str:
    """Read a batch's ``label``. Raises ``Invalid``."""
    label = _one(parameters, "label").strip()
    if len(label) > MAX_VALUE_LENGTH or NOT_IN_XML.search(label):
        raise Invalid(f"label: Give up to {MAX_VALUE_LENGTH} characters, with no control code.")
    return label


def is_on(parameters: QueryDict, name: str) -> bool:
    """Read a parameter that is on or off. With no value, it is on."""
    value = _one(parameters, name).lower()
    if value not in _ON + _OFF:
        raise Invalid(f"{name}: {quoted(value)} is neither true nor false.")
    return bool(_all(parameters, name)) and value in _ON


def pairs(name: str, texts: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """Split each ``FIELD=TEXT`` of the option with this name."""
    found = []
    for text in filter(str.strip, texts):
        field, sign, value = text.partition("=")
        if not sign:
            example = "object=Item" if name == "column" else "type=accession"
            raise Invalid(f"{name}: {quoted(text)} has no '='. Write it as in {example}.")
        found.append((field.strip().lower().replace("-", "_"), value.strip()))
    return tuple(dict.fromkeys(found))


def _all(parameters: QueryDict, name: str) -> list[str]:
    """Return a parameter's values, whether its name is spelt with a dash or an underscore."""
    spellings = dict.fromkeys([name, name.replace("_", "-")])
    return [value for spelling in spellings for value in parameters.getlist(spelling)]


def _one(parameters: QueryDict, name: str) -> str:
    values = set(_all(parameters, name)) - {""}
    if len(values) > 1:
        raise Invalid(f"{name}: It is given more than once, with different values.")
    return values.pop() if values else ""
