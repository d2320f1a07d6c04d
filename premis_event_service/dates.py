"""Every spelling of an event's date, and of a period to search in."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from .common import instants
from .errors import Invalid, quoted


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.ASCII | re.IGNORECASE | re.VERBOSE)


_ZONE = r"(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)"
_POINT = _pattern(rf"""
    (?P<year>\d{{4}}) (?P<dash>[-/]?) (?P<month>\d\d) (?P=dash) (?P<day>\d\d)
    (?: (?: T | \s+ | (?<=\d{{8}})(?=\d{{6}}) ) (?P<hour>\d\d)
        (?: :?(?P<minute>\d\d) (?: :?(?P<second>\d\d) (?:[.,](?P<fraction>\d+))? )? )? )?
    \s* {_ZONE}?""")
_YEAR_OR_MONTH = _pattern(r"(?P<year>\d{4}) (?:-(?P<month>\d\d))?")
_YEARS = _pattern(r"(?P<first>[12]\d{3}) \s? [-\u2013\u2014] \s? (?P<last>\d{4})")
_UNCERTAIN = _pattern(r"""
    (?P<year>\d\d[\d?xu]{2})
    (?: (?P<dash>-?) (?P<month>[\d?xu]{2}) (?: (?P=dash) (?P<day>[\d?xu]{2}) )? )? [~?%]{0,2}""")
_DURATION = _pattern(r"""
    P(?=.) (?:(?P<years>\d+)Y)? (?:(?P<months>\d+)M)? (?:(?P<weeks>\d+)W)? (?:(?P<days>\d+)D)?
    (?: T(?=.) (?:(?P<hours>\d+)H)? (?:(?P<minutes>\d+)M)? (?:(?P<seconds>\d+)(?:[.,]\d+)?S)? )?""")
_SHORT_END = _pattern(rf"(?:\d\d-)?\d\d | (?:(?:\d\d-)?\d\dT)? \d\d:\d\d(?::\d\d)? {_ZONE}?")
_DAY_OR_MONTH_FIRST = _pattern(r"\d\d?[/.-]\d\d?[/.-]\d\d(?:\d\d)?(?:[\sT,].*)?")
_SPACE_FOR_PLUS = _pattern(r"""
    (.* (?: T\d\d | [T\s]\d\d (?::?\d\d){1,2} (?:[.,]\d+)? )) \  (\d\d (?::?\d\d)?)""")
_YEAR_FIRST = _pattern(r"(?<!\d) \d{4} ([-/]) \d\d? \1 \d\d? (?![\d?x]|u(?!tc))")
_LONE_DIGIT = re.compile(r"(?<![0-9])[0-9](?![0-9])")
_LONE_DIGIT_OF_A_CLOCK = _pattern(r"(?<!\d) \d (?=:) | (?<=:) \d (?!\d)")
_NO_DATE = {"OPEN", "UNKNOWN"}
_OPEN_END = {*_NO_DATE, "..", ""}

# What the PREMIS 2.3 schema allows besides xs:date and xs:dateTime.
_TO_THE_SECOND = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:Z|[+-]\d\d:\d\d)?"
_EDTF_OF_VERSION_2 = re.compile(
    r"\d\d(?:\d[\d?]|\?\?)(?:-(?:\d\d|\?\?))?~?\??|\d{6}(?:\d\d|\?\?)~?\??|\d{8}T\d{6}|OPEN"
    r"|(?:\d{4}(?:-\d\d)?|UNKNOWN)/(?:\d{4}(?:-\d\d)?|UNKNOWN|OPEN)"
    rf"|{_TO_THE_SECOND}/{_TO_THE_SECOND}",
    re.ASCII,
)
_USUAL = re.compile(
    r"\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{6})?(?:Z|[+-](?:0\d|1[0-3]):[0-5]\d)?",
    re.ASCII,
)
_LONGEST = 100


class EventDate(NamedTuple):
    """An ``eventDateTime``, understood."""

    #: Repaired where it could be, and otherwise as sent. PREMIS 3 serves this.
    text: str
    #: The nearest that PREMIS 2.3 can express.
    version_2: str
    #: The start of the period: naive if no offset was sent, None if the event is undated.
    start: datetime | None


class _Point(NamedTuple):
    text: str
    start: datetime
    #: The smallest part that was given: a field of ``relativedelta``, and how many of it.
    unit: str
    units: int = 1


@lru_cache(maxsize=256)
def read_event_date(sent: str) -> EventDate:
    """Understand an event's date, or refuse it with the reason."""
    sent = sent.strip()
    if _USUAL.fullmatch(sent):
        try:
            return EventDate(sent, sent, datetime.fromisoformat(sent.replace("Z", "+00:00")))
        except ValueError:
            pass  # The code below says what is wrong.
    if not sent:
        raise Invalid("eventDateTime is missing or empty. Send OPEN if the date is not known.")
    if (years := _YEARS.fullmatch(sent)) and years["first"] <= years["last"]:
        sent = f"{years['first']}/{years['last']}"
    if _DAY_OR_MONTH_FIRST.fullmatch(sent):
        raise Invalid(
            f"eventDateTime {quoted(sent)} is ambiguous: the day or the month could come first. "
            "Write it as YYYY-MM-DD."
        )
    try:
        padded = _with_leading_zeros(sent) if len(sent) <= _LONGEST else ""
        date = _single(padded) or _interval(padded)
    except (ValueError, OverflowError) as error:
        raise Invalid(f"eventDateTime {quoted(sent)} is not a real date: {error}.") from None
    if date is None:
        raise Invalid(
            f"eventDateTime {quoted(sent)} is not a date. Write it as in 2020-05-13T09:14:55Z."
        )
    if _EDTF_OF_VERSION_2.fullmatch(sent):
        return EventDate(sent, sent, date.start)
    if _EDTF_OF_VERSION_2.fullmatch(date.text):
        return date._replace(version_2=date.text)
    return date


def length_of(text: str) -> timedelta | None:
    """Return how long the period of an event's date lasts, or None if its end is not known."""
    with suppress(Invalid, ValueError, OverflowError):
        date = read_event_date(text)
        if date.start and (end := _end_of(date.text, date.start)):
            if (end.tzinfo is None) != (date.start.tzinfo is None):
                end = end.replace(tzinfo=date.start.tzinfo)
            return max(end - date.start, timedelta(microseconds=1))
    return None


def _end_of(text: str, start: datetime) -> datetime | None:
    """Return the first moment after a date's period."""
    if point := _point(text):
        return point.start + _span({point.unit: point.units})
    if match := _UNCERTAIN.fullmatch(text):
        year = re.sub(r"\D", "9", match["year"])
        known = takewhile(str.isdigit, (match["month"] or "?", match["day"] or "?"))
        return _end_of("-".join((year, *known)), start)
    _, slash, right = (side.strip() for side in text.partition("/"))
    if duration := _DURATION.fullmatch(right):
        return start + _span({unit: int(n) for unit, n in duration.groupdict("0").items()})
    if not slash or right.upper() in _OPEN_END:
        return None
    if _SHORT_END.fullmatch(right):  # It leaves out what it has in common with the start.
        day = right.upper().partition("T")[0] if "T" in right.upper() or ":" not in right else ""
        clock = right.removeprefix(day).lstrip("Tt")
        right = start.date().isoformat()[: 10 - len(day)] + day + (clock and f"T{clock}")
    return _end_of(right, start)


def read_period(text: str, zone: tzinfo) -> tuple[int, int]:
    """Return the first and last instant of the period that a search names, such as ``2017-05``."""
    text = text.strip()
    spelt = text
    if mangled := _SPACE_FOR_PLUS.fullmatch(text):
        spelt = f"{mangled[1]}+{mangled[2]}"
    for american in ("%m/%d/%Y", "%m/%d/%y"):
        with suppress(ValueError):
            spelt = datetime.strptime(text, american).date().isoformat()
    try:
        point = _point(spelt)
    except (ValueError, OverflowError) as error:
        raise Invalid(f"{quoted(text)} is not a real date: {error}.") from None
    if point is None:
        raise Invalid(
            f"{quoted(text)} is not a date. Write it as in 2017, 2017-05, 2017-05-13, "
            "2017-05-13T09:14:55Z or 05/13/2017."
        )
    try:
        end = point.start + _span({point.unit: point.units}) - timedelta(microseconds=1)
    except (ValueError, OverflowError):
        end = datetime.max.replace(tzinfo=point.start.tzinfo)
    first = instants.from_datetime(point.start, zone)
    return first, max(first, instants.from_datetime(end, zone))


def _with_leading_zeros(sent: str) -> str:
    """Turn ``2012-1-8T9:05:00`` into ``2012-01-08T09:05:00``."""
    text = _YEAR_FIRST.sub(lambda date: _LONE_DIGIT.sub(r"0\g<0>", date[0]), sent)
    return _LONE_DIGIT_OF_A_CLOCK.sub(r"0\g<0>", text)


def _span(parts: dict[str, int]) -> relativedelta:
    return relativedelta(**parts)  # type: ignore[arg-type]


def _single(sent: str) -> EventDate | None:
    if sent.upper() in _NO_DATE:
        return EventDate(sent, "OPEN", None)
    if point := _point(sent):
        # xs:dateTime has no leap second.
        return EventDate(point.text, point.text.replace(":59:60", ":59:59"), point.start)
    match = _UNCERTAIN.fullmatch(sent)
    # Six digits alone could be YYYYMM or YYMMDD.
    if match is None or sent.isdigit():
        return None
    year = int(re.sub(r"\D", "0", match["year"])) or 1
    month, day = (int(re.sub(r"\D", "0", match[part] or "?")) for part in ("month", "day"))
    if "00" in (match["month"], match["day"]):
        raise ValueError("months and days count from 01")
    start = datetime(year, month or 1, day or 1)
    return EventDate(sent, start.date().isoformat(), start)


def _interval(sent: str) -> EventDate | None:
    if sent.count("/") != 1:
        return None
    left, right = (side.strip() for side in sent.split("/"))
    first, last = _single(left), _single(right)
    if last and last.start and (duration := _DURATION.fullmatch(left)):
        start = last.start - _span({unit: int(n) for unit, n in duration.groupdict("0").items()})
        return EventDate(sent, start.isoformat(), start)
    if first is None:
        return EventDate(sent, "OPEN", None) if last and left in _OPEN_END else None
    if last:
        repaired = f"{first.text}/{last.text}"
        text = repaired if _EDTF_OF_VERSION_2.fullmatch(repaired) else sent
        return EventDate(text, first.version_2, first.start)
    shortened = len(left) >= len("2020-05-13") and _SHORT_END.fullmatch(right)
    if right in _OPEN_END or shortened or _DURATION.fullmatch(right):
        return EventDate(sent, first.version_2, first.start)
    return None


def _point(sent: str) -> _Point | None:
    """Return an exact year, month, day or time. Raises ValueError for one that no calendar has."""
    match = _POINT.fullmatch(sent)
    if match is None:
        match = _YEAR_OR_MONTH.fullmatch(sent)
        if match is None:
            return None
        start = datetime(int(match["year"]), int(match["month"] or 1), 1)
        return _Point(sent, start, "months" if match["month"] else "years")
    year, _, month, day, hour, minute, second, fraction, zone = match.groups()
    offset, suffix = _offset(zone) if zone else (None, "")
    date = f"{year}-{month}-{day}"
    midnight = datetime(int(year), int(month), int(day), tzinfo=offset)
    if hour is None:
        return _Point(date + suffix, midnight, "days")
    clock = f"{hour}:{minute or '00'}:{second or '00'}"
    if clock == "24:00:00" and not (fraction or "").strip("0"):
        start = midnight + timedelta(days=1)
    else:
        start = midnight.replace(
            hour=int(hour),
            minute=int(minute or 0),
            second=59 if clock.endswith(":59:60") else int(second or 0),
            microsecond=int(fraction[:6].ljust(6, "0")) if fraction else 0,
        )
    if fraction:
        text = f"{date}T{clock}.{fraction[:9]}{suffix}"
        return _Point(text, start, "microseconds", 10 ** max(6 - len(fraction), 0))
    unit = "seconds" if second else "minutes" if minute else "hours"
    return _Point(f"{date}T{clock}{suffix}", start, unit)


@lru_cache(maxsize=64)
def _offset(zone: str) -> tuple[tzinfo, str]:
    signed = zone.upper().lstrip("ZUTCGM").replace(":", "")
    if not signed:
        return timezone.utc, "Z"
    hours, minutes = int(signed[1:3]), int(signed[3:] or 0)
    if minutes > 59 or (hours, minutes) > (14, 0):
        raise ValueError("an offset is at most 14:00")
    distance = timedelta(hours=hours, minutes=minutes)
    offset = timezone(-distance if signed[0] == "-" else distance)
    return offset, f"{signed[0]}{hours:02}:{minutes:02}"
