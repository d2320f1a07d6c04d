"""An event's date in the admin. Its row has only a time, even for ``OPEN`` or ``2017``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, cast

from django import forms
from django.contrib.admin.widgets import AdminSplitDateTime
from django.core.exceptions import ValidationError
from django.utils import timezone

from ... import dates, ledger, settings
from ...common import instants
from ...errors import Invalid
from ...ledger import StoredEvent
from ...models import Event
from ...presentation.wording import shown_time

TIME_COLUMNS = ("event_date_time", "event_added")
UNREADABLE = "Unreadable: run verify"

_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT[^/]+")


class EventDateField(forms.MultiValueField):
    """A day and a time, or any PREMIS date with no time. It cleans to an ``eventDateTime``."""

    widget = AdminSplitDateTime

    def __init__(self, **kwargs: Any) -> None:
        parts = (forms.CharField(), forms.TimeField(required=False))
        super().__init__(parts, require_all_fields=False, **kwargs)
        self.fields[0].error_messages["incomplete"] = "Enter a date, or OPEN if it is not known."
        cast(forms.MultiWidget, self.widget).widgets[0].attrs["size"] = 24

    def compress(self, data_list: Any) -> str:
        day, time = data_list
        if time is not None:
            try:
                moment = datetime.combine(forms.DateField().clean(day), time)
            except ValidationError:
                raise ValidationError("A time needs a whole day, such as 2020-05-13.") from None
            day = _with_offset(moment).isoformat()
        try:
            return dates.read_event_date(day).text
        except Invalid as refusal:
            raise ValidationError(refusal.reason) from None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return list(initial or ["", ""]) != list(data)


def date_and_time(event: StoredEvent) -> list[str]:
    """Return what the form's two boxes show of an event's date."""
    if not _is_moment(event):
        return [event.record.date_time, ""]
    moment = instants.to_datetime(event.instant, timezone.get_current_timezone())
    return [moment.date().isoformat(), f"{moment:%H:%M:%S}"]


def load_times(events: Sequence[Any]) -> None:
    """Give rows their deferred time columns, and the texts ``shown_date`` and ``shown_added``.

    ``has_junk_time`` says that a column could not be read, for this row or one of the others.
    The ledger is read only for a row whose columns are junk, or may stand for a partial date.
    """
    columns: dict[int, list[Any]] = {}
    rows = Event.objects.filter(pk__in=[event.pk for event in events]).order_by()
    with suppress(ValueError, OverflowError):  # SQLite lets a column hold 30 February.
        columns = {key: times for key, *times in rows.values_list("pk", *TIME_COLUMNS)}
    doubtful = {}
    for event in events:
        event.event_date_time, event.event_added = times = columns.get(event.pk, [None, None])
        event.shown_date, event.shown_added = map(_shown_column, times)
        event.has_junk_time = not all(isinstance(time, datetime) for time in times)
        if event.has_junk_time or _may_be_partial(*times):
            doubtful[event.event_identifier] = event
    with suppress(ledger.Damaged):
        entries = ledger.latest_entries(ledger.format.EVENT, doubtful) if doubtful else []
        while entries:  # One at a time, as an entry is large once it is unpacked.
            entry = entries.pop()
            if isinstance(entry, StoredEvent) and entry.has_content and entry.is_readable:
                _take_times(doubtful.get(entry.identifier), entry)


def _take_times(row: Any, event: StoredEvent) -> None:
    if row is not None:
        sent = event.record.date_time
        partial = sent if event.dated else f"Undated ({sent})"
        row.shown_date = shown_time(event.instant) if _is_moment(event) else partial
        row.shown_added = shown_time(event.added)


def _is_moment(event: StoredEvent) -> bool:
    return event.dated and bool(_MOMENT.fullmatch(event.record.date_time))


def _may_be_partial(date_time: datetime, added: datetime) -> bool:
    """Say whether a row's time may stand for no date (its arrival) or a period (a midnight)."""
    # Until 1972, some zones' offsets had seconds.
    return date_time == added or date_time.second == 0 or date_time.year <= 1972


def _shown_column(time: Any) -> str:
    if not isinstance(time, datetime):
        return UNREADABLE
    return shown_time(instants.from_datetime(time, settings.wall_clock_zone()))


def _with_offset(moment: datetime) -> datetime:
    """Read a time in the user's zone. Django's own field would refuse the hour that repeats."""
    zone = timezone.get_current_timezone()
    instant = instants.from_datetime(moment, zone)
    local = instants.to_datetime(instant, zone)
    has_seconds = (local.utcoffset() or timedelta()) % timedelta(minutes=1)
    return instants.to_datetime(instant) if has_seconds else local  # PREMIS has no such offset.
