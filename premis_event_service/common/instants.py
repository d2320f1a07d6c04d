"""Instants: whole microseconds since 1970 in UTC. The ledger and every index keep time in them."""

from __future__ import annotations

import time
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache

SECOND = 1_000_000
DAY = 86_400 * SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)


def now() -> int:
    return time.time_ns() // 1000


def from_datetime(moment: datetime, zone: tzinfo = timezone.utc) -> int:
    """Return the instant of a time, read in ``zone`` if it has no offset.

    A local time that is repeated or skipped takes the offset in force before the change.
    """
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    return (moment - _EPOCH) // _MICROSECOND


# Two days inside what ``datetime`` can hold, so that moving to any zone cannot overflow.
_EARLIEST = from_datetime(datetime(1, 1, 3))
_LATEST = from_datetime(datetime(9999, 12, 29))


def to_datetime(instant: int, zone: tzinfo = timezone.utc) -> datetime:
    """Return an instant as an aware time, kept two days inside the calendar's two ends."""
    return (_EPOCH + min(max(instant, _EARLIEST), _LATEST) * _MICROSECOND).astimezone(zone)


def month_of(instant: int) -> int:
    """Return the UTC month of an instant, counted as ``year * 12 + month - 1``."""
    return _month_of_day(instant // DAY)


@lru_cache(maxsize=16384)
def _month_of_day(day: int) -> int:
    moment = to_datetime(day * DAY)
    return moment.year * 12 + moment.month - 1


def month_start(month: int) -> int:
    """Return the first instant of a month as ``month_of`` counts them."""
    year, index = divmod(month, 12)
    return from_datetime(datetime(year, index + 1, 1))
