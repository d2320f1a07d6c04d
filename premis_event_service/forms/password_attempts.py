"""Making whoever gives wrong passwords wait. A try that comes too soon is refused, never held."""

from __future__ import annotations

import hashlib
import ipaddress
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from math import ceil

from django.conf import settings
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.filebased import FileBasedCache
from django.core.cache.backends.locmem import LocMemCache

#: The wrong passwords from one address after which it must wait: for one user, and for all.
LIMIT_FOR_USER, LIMIT_FOR_ADDRESS = 5, 20
#: In seconds. The wait doubles with each further wrong password.
FIRST_WAIT, LONGEST_WAIT = 5, 300
#: Wrong passwords are forgotten this many seconds after the last one.
MEMORY = 3600

_lock = threading.Lock()


class TooSoon(Exception):
    """The password was not checked. The next try is taken in ``seconds``."""

    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many wrong passwords. Wait {seconds} s, and try again.")
        self.seconds = seconds


@contextmanager
def attempt(address: str, username: str) -> Iterator[None]:
    """Count a try as wrong, unless the block ends without an exception. Raises ``TooSoon``.

    It is counted first, so that tries sent side by side cannot pass the limit. Nothing is counted
    for a user alone, or a stranger could lock that user out.
    """
    network = _network_of(address)
    for_user, for_address = _key(network, username.casefold()), _key(network)
    limits, counts = {for_user: LIMIT_FOR_USER, for_address: LIMIT_FOR_ADDRESS}, _counts()
    with _lock:
        now = time.time()
        before = {key: counts.get(key, (0, now)) for key in limits}
        wait = max(last + _wait(wrong - limits[key]) - now for key, (wrong, last) in before.items())
        if wait > 0:
            raise TooSoon(ceil(wait))
        counts.set_many({key: (wrong + 1, now) for key, (wrong, _) in before.items()})
    yield
    with _lock:
        counts.delete(for_user)
        wrong, _ = counts.get(for_address, (1, now))
        last = before[for_address][1]
        counts.set(for_address, (max(wrong - 1, 0), last), MEMORY - (now - last))


def _wait(beyond_limit: int) -> float:
    if beyond_limit < 0:
        return -MEMORY  # No wait, even if the clock has been set back.
    return float(min(FIRST_WAIT * 2**beyond_limit, LONGEST_WAIT))


def _network_of(address: str) -> str:
    """Return an IPv6 address's /64, all of which one machine may use, or else the address."""
    with suppress(ValueError):
        parsed = ipaddress.IPv6Address(address)
        return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return address


def _key(*parts: str) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


@cache
def _counts() -> BaseCache:
    """Return the counts: files that all workers share, if the data folder can be written."""
    options = {"TIMEOUT": MEMORY, "OPTIONS": {"MAX_ENTRIES": 5000}}
    folder = settings.PREMIS_DATA_DIR / "password-attempts"
    with suppress(OSError):
        shared = FileBasedCache(str(folder), options)
        if os.access(folder, os.W_OK):
            return shared
    return LocMemCache(__name__, options)
