"""The app's settings. Each is an attribute of this module, read from Django's when it is used."""

from __future__ import annotations

from datetime import tzinfo
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings as _host

from .common import identifiers
from .vocabulary import Vocabulary

_UNTL = "http://purl.org/net/untl/vocabularies"

DEFAULTS: dict[str, Any] = {
    "MAINTENANCE_MSG": None,
    "EVENT_OUTCOME_CHOICES": (
        ("", "None"),
        (f"{_UNTL}/eventOutcomes/#success", "Success"),
        (f"{_UNTL}/eventOutcomes/#failure", "Failure"),
    ),
    "EVENT_TYPE_CHOICES": (
        ("", "None"),
        (f"{_UNTL}/preservationEvents/#fixityCheck", "Fixity Check"),
        (f"{_UNTL}/preservationEvents/#replication", "Replication"),
        (f"{_UNTL}/preservationEvents/#ingestion", "Ingestion"),
        (f"{_UNTL}/preservationEvents/#migration", "Migration"),
    ),
    "EVENT_ID_TYPE_XML": f"{_UNTL}/identifier-qualifiers/#UUID",
    "LINK_AGENT_ID_TYPE_XML": f"{_UNTL}/identifier-qualifiers/#URL",
    "ARK_NAAN": 67531,
    "PREMIS_AGENT_XML_AS_ENTRY": False,
    "PREMIS_ASSIGN_IDENTIFIERS": False,
    "PREMIS_ASSUMED_TIME_ZONE": None,
    "PREMIS_DATABASE_TIME_ZONE": None,
    "PREMIS_FIXITY_MAX_AGE_DAYS": 365,
    "PREMIS_FORMER_HOSTS": [],
    "PREMIS_KIND_SPELLINGS": {},
    "PREMIS_RESULT_SPELLINGS": {},
    "PREMIS_MAX_ENTRY_BYTES": 8 * 1024 * 1024,
    "PREMIS_MAX_BATCH_BYTES": 64 * 1024 * 1024,
    "PREMIS_READ_ACCESS": "open",
    "PREMIS_SITE_URL": "",
    "PREMIS_WRITE_ACCESS": "open",
    "PREMIS_WRITE_TIMEOUT": 30,
}


def __getattr__(name: str) -> Any:
    if name not in DEFAULTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_host, name, DEFAULTS[name])


def __dir__() -> list[str]:
    return sorted([*globals(), *DEFAULTS])


def is_set(name: str) -> bool:
    """Whether the host gives this setting a value of its own."""
    return hasattr(_host, name)


def site_zone() -> tzinfo:
    """The zone in which pages show times, and in which a search's dates are read."""
    return ZoneInfo(_host.TIME_ZONE or "UTC")


def assumed_zone() -> tzinfo:
    """The zone of an event whose date has no offset."""
    return _zone_or_site("PREMIS_ASSUMED_TIME_ZONE")


def wall_clock_zone() -> tzinfo:
    """The zone of times that 4.0 wrote without an offset: ``search.json``'s, and its columns'."""
    return _zone_or_site("PREMIS_DATABASE_TIME_ZONE")


def vocabulary() -> Vocabulary:
    """The usual spellings of kinds and results, with the site's own."""
    return _vocabulary(
        tuple(__getattr__("PREMIS_KIND_SPELLINGS").items()),
        tuple(__getattr__("PREMIS_RESULT_SPELLINGS").items()),
    )


def vocabulary_key() -> int:
    """A number that changes when the site's own spellings do."""
    own = [__getattr__(name) for name in ("PREMIS_KIND_SPELLINGS", "PREMIS_RESULT_SPELLINGS")]
    return identifiers.key(repr([list(spellings.items()) for spellings in own]))


def _zone_or_site(setting: str) -> tzinfo:
    name = __getattr__(setting)
    return ZoneInfo(name) if name else site_zone()


@lru_cache(maxsize=4)
def _vocabulary(
    kinds: tuple[tuple[str, str], ...], results: tuple[tuple[str, str], ...]
) -> Vocabulary:
    return Vocabulary(dict(kinds), dict(results))
