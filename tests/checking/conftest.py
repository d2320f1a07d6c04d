import pytest

from premis_event_service.common import instants


class Clock:
    """The time of the command and of the store, which a test can put forward."""

    def __init__(self):
        self._real, self._ahead = instants.now, 0

    def instant(self):
        return self._real() + self._ahead

    def now(self):
        return instants.to_datetime(self.instant())

    def advance(self, days):
        self._ahead += int(days * instants.DAY)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(instants, "now", clock.instant)
    return clock
