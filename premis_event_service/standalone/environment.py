"""Settings from environment variables. A bad value is refused in one sentence."""

import difflib
import ipaddress
import json
import os
import re
import zoneinfo
from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ImproperlyConfigured

_BOOLEANS = {
    **dict.fromkeys(["1", "true", "yes", "on"], True),
    **dict.fromkeys(["0", "false", "no", "off"], False),
}


def text(variable: str) -> str:
    """Return a variable's value. Blank means unset, since Compose passes unset ones so."""
    return os.environ.get(variable, "").strip()


def variable_for(setting: str) -> str:
    return setting if setting.startswith("PREMIS_") else f"PREMIS_{setting}"


def read_settings(defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of these settings that the environment sets, each of its default's type."""
    return {
        setting: read(variable_for(setting), default)
        for setting, default in defaults.items()
        if text(variable_for(setting))
    }


def refuse_misspellings(settings: Iterable[str]) -> None:
    """Refuse a variable that nearly names a setting: PREMIS_READ_ACESS would leave reads open."""
    known = set(map(variable_for, settings))
    for variable in sorted(os.environ.keys() - known):
        if variable.startswith("PREMIS_") and text(variable):
            for meant in difflib.get_close_matches(variable, known, n=1, cutoff=0.93):
                raise ImproperlyConfigured(f"{variable} is no setting: did you mean {meant}?")


def read(variable: str, default: Any) -> Any:
    """Return a variable's value, of the default's type, or else the default."""
    value = text(variable)
    return convert(variable, value, default) if value else default


def convert(name: str, value: str, example: Any) -> Any:
    """Return a text as a value of the example's type. A refusal begins with the name."""
    try:
        return _parse(name, value, example)
    except _ExpectedError as expected:
        raise ImproperlyConfigured(f"{name} must be {expected}, not {value!r}.") from None


class _ExpectedError(Exception):
    """Says what kind of value was wanted."""


def _parse(variable: str, value: str, default: Any) -> Any:
    if variable.endswith("_TIME_ZONE"):
        return _time_zone(value)
    if variable.endswith("_ACCESS"):
        return _one_of(value.lower(), ["open", "token"])
    if variable == "PREMIS_LOG_LEVEL":
        return _one_of(value.lower(), ["debug", "info", "warning", "error"])
    if isinstance(default, bool):
        if value.lower() not in _BOOLEANS:
            raise _ExpectedError("true or false")
        return _BOOLEANS[value.lower()]
    if isinstance(default, int):
        if not re.fullmatch(r"[0-9]{1,18}", value):
            raise _ExpectedError("a whole number")
        return int(value)
    if isinstance(default, float):
        if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]+)?", value):
            raise _ExpectedError("a number")
        return float(value)
    if isinstance(default, Mapping):
        return _json(value, dict, "a JSON object")
    if isinstance(default, list) and not value.startswith("["):
        return value.replace(",", " ").split()
    if isinstance(default, list | tuple):
        return _json(value, list, "a JSON array")
    return value


def _one_of(value: str, choices: list[str]) -> str:
    if value not in choices:
        raise _ExpectedError(f"{', '.join(choices[:-1])} or {choices[-1]}")
    return value


def _time_zone(value: str) -> str:
    try:
        zoneinfo.ZoneInfo(value)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise _ExpectedError("the name of a time zone, such as America/Chicago") from None
    return value


def _json(value: str, kind: type, expected: str) -> Any:
    try:
        parsed = json.loads(value)
    except ValueError:
        raise _ExpectedError(expected) from None
    if not isinstance(parsed, kind):
        raise _ExpectedError(expected)
    return parsed


def host_names(variable: str) -> list[str]:
    """Return a list of hosts. One with a scheme or a port would never match, so is refused."""
    names = text(variable).replace(",", " ").split()
    for name in names:
        if not re.fullmatch(r"\*|[\w.-]+|\[[0-9a-fA-F:.]+\]", name, re.ASCII):
            raise ImproperlyConfigured(
                f"{variable} must list host names such as events.example.org or [::1], "
                f"with no scheme, port or path, not {name!r}."
            )
    return names


def networks(variable: str) -> list[str]:
    """Return a list of IP addresses and networks."""
    entries = text(variable).replace(",", " ").split()
    for entry in entries:
        try:
            ipaddress.ip_network(entry)
        except ValueError:
            raise ImproperlyConfigured(
                f"{variable} must list addresses or networks such as 127.0.0.1 or 10.0.0.0/8, "
                f"not {entry!r}."
            ) from None
    return entries


def url_prefix(variable: str) -> str:
    """Return a path as a URLconf wants it: ``premis/``, or empty."""
    prefix = text(variable).strip("/")
    if prefix and not re.fullmatch(r"[\w-][\w.-]*(/[\w-][\w.-]*)*", prefix, re.ASCII):
        raise ImproperlyConfigured(
            f"{variable} must be a path such as /premis, not {text(variable)!r}."
        )
    return prefix and f"{prefix}/"
