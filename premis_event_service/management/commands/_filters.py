"""Flags from a table of filters."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.core.management import CommandParser

from premis_event_service.reports.filters import Filter


def add_filter_arguments(parser: CommandParser, filters: Iterable[Filter]) -> None:
    """Add a flag for each filter."""
    for it in filters:
        parser.add_argument(flag(it.name), metavar=it.metavar, help=it.help)


def given(options: dict[str, Any], filters: Iterable[Filter]) -> dict[str, Any]:
    """Return the flags' values, as a form's data."""
    return {it.name: options[it.name] for it in filters}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
