"""4.0's datetime columns. They may hold local time, so they are a copy of the ledger's instants."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any

from django.conf import settings as host

from .. import settings
from ..common import instants
from ..ledger import sql

_MINUTE, _WIDEST_OFFSET = timedelta(minutes=1), timedelta(hours=14)


class ColumnClock:
    """Converts between instants and what the ORM reads from, and writes to, a datetime column."""

    def __init__(self, using: str) -> None:
        connection = sql.connection_of(using)
        self._adapt = connection.ops.adapt_datetimefield_value
        self._parameters: dict[int, Any] = {}
        self.aware: bool = host.USE_TZ
        self.zone: tzinfo = connection.timezone or settings.wall_clock_zone()

    @property
    def facts(self) -> dict[str, str]:
        """The facts that an entry needs for its event's columns to be read: their zone."""
        return {} if (name := str(self.zone)) == "UTC" else {"zone": name}

    def to_column(self, instant: int) -> datetime:
        moment = instants.to_datetime(instant, self.zone)
        return moment if self.aware else moment.replace(tzinfo=None)

    def to_parameter(self, instant: int) -> Any:
        """Return an instant as a parameter of plain SQL. A batch repeats its time of arrival."""
        if instant not in self._parameters:
            self._parameters[instant] = self._adapt(self.to_column(instant))
        return self._parameters[instant]

    def to_instant(self, column: datetime) -> int:
        return instants.from_datetime(column, self.zone)

    def shows(self, column: datetime, instant: int) -> bool:
        """Return whether a column holds an instant. When clocks go back, the same time will do."""
        if self.to_instant(column) == instant:
            return True
        return column.replace(tzinfo=None) == self.to_column(instant).replace(tzinfo=None)

    def to_premis(self, column: datetime) -> str:
        """Return a column's time with its offset, or in UTC if xs:dateTime has no such offset."""
        moment = column if column.tzinfo else column.replace(tzinfo=self.zone)
        offset = moment.utcoffset() or timedelta()
        if offset % _MINUTE or abs(offset) > _WIDEST_OFFSET:
            moment = instants.to_datetime(self.to_instant(moment), timezone.utc)
        return moment.isoformat()
