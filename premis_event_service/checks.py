"""System checks: settings that would otherwise fail only when a request uses them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.core import checks

from . import settings
from .records import Term
from .vocabulary import RESULTS, Vocabulary


@checks.register()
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


@checks.register()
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
