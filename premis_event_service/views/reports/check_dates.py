"""The dates of the fixity report's checks, with no time of day where none was sent."""

from __future__ import annotations

from datetime import time, tzinfo

from ... import ledger, settings
from ...common import instants
from ...ledger import StoredEvent
from ...presentation.wording import DateLabel, Words
from ...reports import fixity

_QUARTER_HOUR = 15 * 60 * instants.SECOND
_EVENTS_AT_ONCE = 20


def check_dates(rows: list[fixity.ReportRow], words: Words) -> list[DateLabel | None]:
    """Label the date of each row's latest check, or give None for a row that has no check.

    The report knows only a check's instant. Where that could be the start of a day, the event is
    read to see what was sent.
    """
    zone = settings.assumed_zone()
    doubtful = list({it.event for it in rows if it.event and _may_start_a_day(it.last_check, zone)})
    sent: dict[str | None, DateLabel] = {}
    for start in range(0, len(doubtful), _EVENTS_AT_ONCE):
        names = doubtful[start : start + _EVENTS_AT_ONCE]
        entries = ledger.latest_entries(ledger.format.EVENT, names)
        while entries:  # Popping frees each event, which may be large, once it is read.
            event = entries.pop()
            if isinstance(event, StoredEvent) and event.has_content and event.is_readable:
                sent[event.identifier] = words.date(event)
    return [
        None if row.last_check is None else sent.get(row.event) or words.time(row.last_check)
        for row in rows
    ]


def _may_start_a_day(instant: int | None, zone: tzinfo) -> bool:
    """Say whether it is midnight in the assumed zone, or in any zone that is in use today."""
    if instant is None:
        return False
    local = instants.to_datetime(instant, zone)
    return instant % _QUARTER_HOUR == 0 or local.time() == time.min
