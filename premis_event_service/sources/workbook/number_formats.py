"""A cell's value as its number format shows it. ECMA-376, part 1, 18.8.31 defines the codes."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|.', re.DOTALL | re.IGNORECASE)
_DIGITS = ("0", "#", "?")
_YEAR_OR_MONTH = re.compile(r"yyyy(?:\\?([-./])mm)?(?:;@)?", re.IGNORECASE)
_LONGEST_CODE = 255
_ROUNDING = Context(prec=1000, rounding=ROUND_HALF_UP)


class _Part(NamedTuple):
    text: str
    is_literal: bool = False


def unformatted(value: object) -> str:
    """Return a value as a person would type it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime):  # It is kept as a fraction of a day, which is not exact.
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def shown(value: object, typed: str, code: str) -> str:
    """Return a value as a sheet shows it, with a date in ISO 8601.

    A format that would hide the value, or that has a condition, a fraction or an exponent, leaves
    it as ``typed``, which is its ``unformatted`` text.
    """
    if len(code) > _LONGEST_CODE or isinstance(value, bool):
        return typed
    if isinstance(value, date) and (period := _YEAR_OR_MONTH.fullmatch(code)):
        return f"{value.year}{period[1]}{value.month:02}" if period[1] else str(value.year)
    sections = _sections(code)
    if isinstance(value, str) and sections and _Part("@") in sections[-1]:
        return _filled(sections[-1], "@", value)
    if not (isinstance(value, int | float) and sections and abs(value) < 1e20):
        return typed
    # The sections are for positive numbers, negative ones, zero, and text.
    sections = [parts for parts in sections if _Part("@") not in parts] or [(_Part("General"),)]
    at = 1 if value < 0 else 2 if value == 0 else 0
    at = at if at < len(sections) else 0
    text = _number(typed.removeprefix("-"), sections[at]).strip()
    return typed if not text else f"-{text}" if value < 0 and not at else text


@lru_cache(maxsize=256)
def _sections(code: str) -> list[tuple[_Part, ...]]:
    """Split a format into its sections and their parts. It has none if it is not applied."""
    sections: list[list[_Part]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        elif token in ("E", "e") or re.match(r"\[[<>=]", token):
            return []
        elif token[0] in '"\\':
            sections[-1].append(_Part(token[1:-1] if token[0] == '"' else token[1:], True))
        elif token.startswith("[$"):  # A currency and a locale, as in [$€-407].
            sections[-1].append(_Part(token[2:-1].partition("-")[0], True))
        elif token[0] not in "[_*":  # A colour, or padding.
            sections[-1].append(_Part("General" if len(token) > 1 else token))
    return [] if re.search(r"\?/[?\d]|#/#", code) else [tuple(parts) for parts in sections]


def _filled(parts: tuple[_Part, ...], placeholder: str, text: str) -> str:
    return "".join(text if part == _Part(placeholder) else part.text for part in parts)


def _number(typed: str, parts: tuple[_Part, ...]) -> str:
    """Write a number that has no sign into one section of a format."""
    signs = ["" if part.is_literal else part.text for part in parts]
    places = [at for at, sign in enumerate(signs) if sign in _DIGITS]
    if not places:
        return _filled(parts, "General", typed)
    point = signs.index(".") if "." in signs else len(signs)
    before, after = [at for at in places if at < point], [at for at in places if at > point]
    commas = [at for at, sign in enumerate(signs) if sign == "," and at > places[0]]
    # A comma between digits groups them in threes, and one after them all divides by 1,000.
    is_grouped = any(at < places[-1] for at in commas)
    scale = 2 * signs.count("%") - 3 * sum(at > places[-1] for at in commas)
    number = _ROUNDING.quantize(Decimal(typed).scaleb(scale), Decimal(1).scaleb(-len(after)))
    whole, _, fraction = f"{number:f}".partition(".")
    whole = whole.lstrip("0").zfill(len("".join(signs[at] for at in before).lstrip("#?")))
    fraction = fraction.rstrip("0").ljust(len("".join(signs[at] for at in after).rstrip("#?")), "0")
    texts = ["" if at in places or at in commas else part.text for at, part in enumerate(parts)]
    for at, digit in zip(after, fraction, strict=False):
        texts[at] = digit
    if is_grouped:
        whole = re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", whole)
    else:
        for at in reversed(before[1:]):
            whole, texts[at] = whole[:-1], whole[-1:]
    first = before[0] if before else point
    texts[first] = whole + texts[first]
    return "".join(texts)
