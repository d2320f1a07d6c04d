"""Dates as people and spreadsheets write them, turned into ISO 8601."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from dateutil.parser import parserinfo

from ..dates import read_event_date
from ..errors import Invalid, quoted
from .refusals import NeedsOptions
from .text import EXCELS_EPOCH


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.ASCII | re.IGNORECASE | re.VERBOSE)


_CLOCK = r"""
    (?P<hour>\d\d?) (?= [:.]\d\d | \s?[ap] ) (?: [:.](?P<minute>\d\d)
    (?: [:.](?P<second>\d\d (?:[.,]\d+)?) )? )? \s? (?: (?P<half>[ap])\.?m\.? )?
    \s? (?P<zone> Z | UTC | GMT | [+-]\d\d(?::?\d\d)? )?"""
_TIME = rf"(?: (?: T | ,?\s(?:at\s)? ) {_CLOCK} )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?) (?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?: (?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s )?"
_EITHER_FIRST = _pattern(
    rf"{_WEEKDAY} (?P<first>\d\d?) [/.-]\s? (?P<next>\d\d?) [/.-]\s? {_YEAR} {_TIME}"
)
_UNAMBIGUOUS = [
    _pattern(rf"(?P<year>\d{{4}}) [/.:-] (?P<month>\d\d?) [/.:-] (?P<day>\d\d?) {_TIME}"),
    _pattern(rf"{_WEEKDAY} {_DAY} [\s/-]? (?P<month>[a-z]{{3,9}}) \.?,? [\s/-]? {_YEAR} {_TIME}"),
    _pattern(
        rf"{_WEEKDAY} (?P<month>[a-z]{{3,9}}) \.?[\s/-] {_DAY} (?:,\s?|[\s/-]) {_YEAR} {_TIME}"
    ),
    _pattern(r"(?P<month>[a-z]{3,9}) \.?,?[\s/-] (?P<year>\d{4})"),
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?", re.ASCII)
_ONLY_A_CLOCK = _pattern(_CLOCK)
# Days as Excel counts them, from 1927 to 2173. Four digits are a year.
_SERIAL = _pattern(r"[1-9]\d{4} (?:[.,]\d+)?")
_NUMBER_OR_VERSION = _pattern(r"[\d,]+ (?:\.\d+)? | (?:\d\.\d\d? | \d\d\.\d) \.\d\d")
_MONTHS = parserinfo()
_CENTURY_TURNS = 69  # As in POSIX: 68 is 2068, and 69 is 1969.


class AmbiguousDates(NeedsOptions):
    """A column of dates in which the day or the month could come first."""


def is_clock(text: str) -> bool:
    return bool(_ONLY_A_CLOCK.fullmatch(text))


def is_day(text: str) -> bool:
    """Return whether a text can only be a day's date. A bare number may be anything."""
    text = " ".join(text.split())
    if _NUMBER_OR_VERSION.fullmatch(text):
        return False
    for order in ("dmy", "mdy"):
        with suppress(Invalid):
            if _ISO.match(read_event_date(DateColumn(order, list).iso(text)).text):
                return True
    return False


class DateColumn:
    """Reads one column's dates. ``column`` yields each row's number and date, if that is needed."""

    def __init__(
        self,
        order: str,
        column: Callable[[], Iterable[tuple[int, str]]],
        epoch: datetime = EXCELS_EPOCH,
    ) -> None:
        self._given, self._column, self._epoch = order, column, epoch
        #: ``dmy`` or ``mdy``, once a date has called for it.
        self.order = ""

    def iso(self, text: str) -> str:
        """Return a date in ISO 8601, or as it is if it has no form that is known here."""
        if _ISO.fullmatch(text):
            return text
        text = " ".join(text.split())
        if _SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * 86400)
            moment = self._epoch + timedelta(seconds=seconds)
            return moment.isoformat().removesuffix("T00:00:00")
        if match := _EITHER_FIRST.fullmatch(text):
            self.order = self.order or self._given or _order_of(self._column())
            day, month = ("first", "next") if self.order == "dmy" else ("next", "first")
            return _written({**match.groupdict(""), "day": match[day], "month": match[month]})
        for pattern in _UNAMBIGUOUS:
            if match := pattern.fullmatch(text):
                name = match["month"]
                if month := name if name.isdigit() else str(_MONTHS.month(name) or ""):
                    return _written({**match.groupdict(""), "month": month})
        return text

    def remarks(self) -> tuple[str, ...]:
        first = {"dmy": "day", "mdy": "month"}.get(self.order)
        return (f"Dates have the {first} first.",) if first else ()


def _written(parts: dict[str, str]) -> str:
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 1900 if year >= _CENTURY_TURNS else 2000
    date = "-".join([f"{year:04}", *(parts[it].zfill(2) for it in ("month", "day") if it in parts)])
    if not parts.get("hour"):
        return date
    hour = int(parts["hour"])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"].lower() == "p")
    clock = f"T{hour:02}:{parts['minute'] or '00'}:{parts['second'] or '00'}{parts['zone']}"
    # A spreadsheet writes a day with no time as midnight.
    return date if re.fullmatch(r"T00:00:00(?:[.,]0+)?", clock) else date + clock


def _order_of(column: Iterable[tuple[int, str]]) -> str:
    """Return the order that a column's dates allow. Raises if both do, or each has its own."""
    proofs: dict[str, tuple[int, str]] = {}
    for number, text in column:
        if match := _EITHER_FIRST.fullmatch(" ".join(text.split())):
            first, second = int(match["first"]), int(match["next"])
            if first != second and 1 <= min(first, second) <= 12 and max(first, second) <= 31:
                order = "dmy" if first > 12 else "mdy" if second > 12 else "either"
                proofs.setdefault(order, (number, text))
    remedy = "Give --date-order dmy or --date-order mdy."
    if "dmy" in proofs and "mdy" in proofs:
        (row, one), (other_row, other) = proofs["dmy"], proofs["mdy"]
        raise AmbiguousDates(
            f"The dates are ambiguous: {quoted(one)} in row {row} has the day first, but "
            f"{quoted(other)} in row {other_row} has the month first.",
            remedy,
            options=["date_order"],
            line=max(row, other_row),
        )
    if list(proofs) == ["either"]:
        row, text = proofs["either"]
        reason = f"The dates are ambiguous: in {quoted(text)}, the day or the month could be first."
        raise AmbiguousDates(reason, remedy, options=["date_order"], line=row)
    return "mdy" if "mdy" in proofs else "dmy"
