"""How long a writer waits for the ledger's lock, and how many may wait at once.

A waiting writer occupies one of the web server's threads. While something such as ``reindex``
holds the lock, unlimited waiting would leave no thread for readers.
"""

from __future__ import annotations

import threading
import time

from django.db import OperationalError

from .. import settings

#: After this many seconds a wait counts as long.
LONG_WAIT = 2.0
#: How many threads of one process may be in a long wait.
MOST_LONG_WAITS = 4

_long_waits: set[Wait] = set()
_long_waits_lock = threading.Lock()


class Busy(OperationalError):
    """A writer has given up waiting for the ledger's lock. It has stored nothing."""


class Wait:
    """One writer's wait. Use it in a ``with`` statement."""

    def __init__(self) -> None:
        self._began = time.monotonic()

    def __enter__(self) -> Wait:
        return self

    def __exit__(self, *exception: object) -> None:
        _long_waits.discard(self)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def check(self) -> None:
        """Raise ``Busy`` if the writer must not wait any longer."""
        if self.seconds > settings.PREMIS_WRITE_TIMEOUT:
            raise Busy(
                "The store is locked: another writer has held it for more than "
                f"{settings.PREMIS_WRITE_TIMEOUT} s (PREMIS_WRITE_TIMEOUT)."
            )
        with _long_waits_lock:
            if self not in _long_waits and len(_long_waits) >= MOST_LONG_WAITS:
                raise Busy(f"The store is locked, and {MOST_LONG_WAITS} writes are waiting for it.")
            if self.seconds > LONG_WAIT:
                _long_waits.add(self)

    def pause(self) -> None:
        """Sleep before the next try: briefly at first, so as to get between an import's batches."""
        self.check()
        time.sleep(min(0.001 + self.seconds / 50, 0.05))
