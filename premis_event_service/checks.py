"""System checks: settings and tables that would otherwise fail, or do harm, unnoticed."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.apps import apps
from django.conf import settings as host
from django.core import checks
from django.db import DatabaseError, connections

from . import indexes, settings
from .ledger import sql
from .models.indexes import IndexTable
from .records import Term
from .store import mysql_tables
from .vocabulary import RESULTS, Vocabulary

#: Our commands run only the checks with this tag. Django's own would load every view.
TAG = "premis_event_service"


@checks.register(TAG)
def check_time_zones(**kwargs: Any) -> list[checks.CheckMessage]:
    problems: list[checks.CheckMessage] = []
    for name in ("PREMIS_ASSUMED_TIME_ZONE", "PREMIS_DATABASE_TIME_ZONE"):
        value = getattr(settings, name)
        try:
            ZoneInfo(value or "UTC")
        except (ZoneInfoNotFoundError, ValueError, TypeError, OSError):
            problems.append(
                checks.Error(
                    f"{name} is {value!r}, which is no time zone.",
                    hint="Use a name such as 'America/Chicago'.",
                    id="premis_event_service.E001",
                )
            )
    return problems


@checks.register(TAG)
def check_spellings(**kwargs: Any) -> list[checks.CheckMessage]:
    meanings = {
        "PREMIS_KIND_SPELLINGS": (
            lambda kind: Vocabulary().kind(Term(kind)),
            "a kind's code or label, as in {'checksum audit': 'fix'}",
        ),
        "PREMIS_RESULT_SPELLINGS": (RESULTS.__contains__, f"one of {', '.join(RESULTS)}"),
    }
    problems: list[checks.CheckMessage] = []
    for name, (is_known, advice) in meanings.items():
        value = getattr(settings, name)
        if not isinstance(value, Mapping) or not all(
            isinstance(spelling, str) and isinstance(meaning, str) and is_known(meaning)
            for spelling, meaning in value.items()
        ):
            problems.append(
                checks.Error(
                    f"{name} is {value!r}, which has a meaning that the service does not know.",
                    hint=f"Use a dict from each spelling to {advice}.",
                    id="premis_event_service.E002",
                )
            )
    return problems


@checks.register(TAG, checks.Tags.security)
def check_access(**kwargs: Any) -> list[checks.CheckMessage]:
    problems: list[checks.CheckMessage] = [
        checks.Error(
            f"{name} is {getattr(settings, name)!r}.",
            hint="Use 'open' or 'token'.",
            id="premis_event_service.E003",
        )
        for name in ("PREMIS_READ_ACCESS", "PREMIS_WRITE_ACCESS")
        if getattr(settings, name) not in ("open", "token")
    ]
    # The standalone service closes its writes by itself, once other machines can reach it.
    standalone = "premis_event_service.standalone" in host.INSTALLED_APPS
    on_loopback = standalone and set(host.ALLOWED_HOSTS) <= {"localhost", "127.0.0.1", "[::1]"}
    if settings.PREMIS_WRITE_ACCESS == "open" and not on_loopback:
        problems.append(
            checks.Warning(
                "Anyone who can reach this site can add, replace and remove PREMIS events.",
                hint="Set PREMIS_WRITE_ACCESS = 'token', and give each script a token from the "
                "command premis_token. If something else guards APP/, silence this check.",
                id="premis_event_service.W001",
            )
        )
    return problems


@checks.register(TAG)
def check_limits(**kwargs: Any) -> list[checks.CheckMessage]:
    return [
        checks.Error(
            f"{name} is {value!r}.",
            hint="Use a whole number of bytes above 0.",
            id="premis_event_service.E004",
        )
        for name in ("PREMIS_MAX_ENTRY_BYTES", "PREMIS_MAX_BATCH_BYTES")
        if type(value := getattr(settings, name)) is not int or value < 1
    ]


@checks.register(TAG)
def check_site_url(**kwargs: Any) -> list[checks.CheckMessage]:
    url = settings.PREMIS_SITE_URL
    if url in ("", None) or _is_site_url(url):
        return []
    return [
        checks.Error(
            f"PREMIS_SITE_URL is {url!r}, which cannot begin a link.",
            hint="Use an address such as 'https://events.example.org', with no user or query.",
            id="premis_event_service.E007",
        )
    ]


def _is_site_url(url: Any) -> bool:
    shape = r"https?://([\w.-]+|\[[0-9a-f:.]+\])(:[0-9]+)?(/[^\s?#]*)?"
    try:
        return bool(re.fullmatch(shape, url, re.IGNORECASE)) and urlsplit(url).port != 0
    except (TypeError, ValueError):
        return False


@checks.register(TAG)
def check_column_zone(**kwargs: Any) -> list[checks.CheckMessage]:
    """Stop ``migrate`` if the columns' zone is in doubt: times adopted wrongly stay wrong."""
    connection, zone = connections[sql.alias()], settings.PREMIS_DATABASE_TIME_ZONE
    if not zone or not host.USE_TZ or connection.vendor == "postgresql":
        return []
    if (connection.settings_dict["TIME_ZONE"] or "UTC") == zone:
        return []
    return [
        checks.Error(
            f"PREMIS_DATABASE_TIME_ZONE is {zone!r}, but Django reads the times in the database "
            f"{connection.alias!r} as {connection.settings_dict['TIME_ZONE'] or 'UTC'}.",
            hint=f"Set DATABASES[{connection.alias!r}]['TIME_ZONE'] = {zone!r}.",
            id="premis_event_service.E005",
        )
    ]


@checks.register(TAG, checks.Tags.database)
def check_tables(databases: Any = None, **kwargs: Any) -> list[checks.CheckMessage]:
    using = sql.alias()
    try:
        names = mysql_tables.unconverted(using) if using in (databases or ()) else []
    except DatabaseError:
        return []  # A command that needs the database reports this.
    if not names:
        return []
    return [
        checks.Warning(
            f"These tables are not InnoDB with utf8mb4 and case-sensitive identifiers: "
            f"{', '.join(names)}. Some text will be refused, and on MyISAM a crash can leave "
            "half a write.",
            hint="After migrate, run the command premis_adopt --convert (standalone: "
            "adopt --convert).",
            id="premis_event_service.W002",
        )
    ]


@checks.register(TAG, checks.Tags.models)
def check_indexes(**kwargs: Any) -> list[checks.CheckMessage]:
    """Report a table that no index owns: it would not be filled, verified, rebuilt or purged."""
    owned = [model for index in indexes.INDEXES for model in index.models]
    return [
        checks.Error(
            f"{model.__name__} belongs to {owned.count(model)} indexes.",
            hint="Name it in the `models` of one class in premis_event_service.indexes.INDEXES.",
            obj=model,
            id="premis_event_service.E006",
        )
        for model in apps.get_models()
        if issubclass(model, IndexTable) and owned.count(model) != 1
    ]


@checks.register(TAG, checks.Tags.database)
def check_sqlite_version(databases: Any = None, **kwargs: Any) -> list[checks.CheckMessage]:
    """Warn of SQLite's "WAL-reset bug", which can lose a commit. Our own engine avoids it."""
    using, version = sql.alias(), sqlite3.sqlite_version_info
    is_fixed = version >= (3, 51, 3) or any(
        version[:2] == backport[:2] and version >= backport for backport in ((3, 44, 6), (3, 50, 7))
    )
    if is_fixed or using not in (databases or ()) or connections[using].vendor != "sqlite":
        return []
    try:
        [(mode,)] = sql.fetch(using, "PRAGMA journal_mode")
        [(automatic,)] = sql.fetch(using, "PRAGMA wal_autocheckpoint")
    except DatabaseError:
        return []  # A command that needs the database reports this.
    if mode != "wal" or not automatic:
        return []
    return [
        checks.Warning(
            f"In WAL mode, SQLite {sqlite3.sqlite_version} can lose a commit when one connection "
            "writes just as another starts a checkpoint.",
            hint="Use SQLite 3.51.3 or later, or the ENGINE "
            "'premis_event_service.standalone.sqlite', which keeps the two apart.",
            id="premis_event_service.W003",
        )
    ]
