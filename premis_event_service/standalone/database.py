"""Django's database settings for the embedded store, or for a ``DATABASE_URL``."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

SQLITE_ENGINE = "premis_event_service.standalone.sqlite"
BUSY_TIMEOUT_SECONDS = 30
CONNECT_TIMEOUT_SECONDS = 10

# A connection outlives its request, and is replaced if the database has restarted since.
_PERSISTENT = {"CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}
_SCHEMES = {
    "mariadb": "mysql",
    "mysql": "mysql",
    "postgres": "postgres",
    "postgresql": "postgres",
    "sqlite": "sqlite",
}
_DRIVERS = {"mysql": ["MySQLdb"], "postgres": ["psycopg", "psycopg2"]}
_MYSQL_OPTIONS = {
    "charset": "utf8mb4",
    "isolation_level": "read committed",
    # TRANS_TABLES would still cut a long value short in an adopted MyISAM table.
    "sql_mode": "STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION",
}


def sqlite_file(path: Path) -> dict[str, Any]:
    """Return the settings for a store in one SQLite file."""
    options = {"timeout": BUSY_TIMEOUT_SECONDS}
    return {"ENGINE": SQLITE_ENGINE, "NAME": str(path), "OPTIONS": options, **_PERSISTENT}


def from_url(url: str) -> dict[str, Any]:
    """Return the settings for a URL. No message repeats the URL, which may hold a password."""
    scheme, separator, rest = url.partition("://")
    kind = _SCHEMES.get(scheme.lower()) if separator else None
    if kind is None:
        raise ImproperlyConfigured(
            "DATABASE_URL must begin with mysql://, postgres:// or sqlite:///."
        )
    try:
        database: dict[str, Any] = dict(dj_database_url.parse(f"{kind}://{rest}"))
    except ValueError:
        raise ImproperlyConfigured(
            f"DATABASE_URL is not of the form {kind}://USER:PASSWORD@HOST:PORT/NAME, "
            "with any punctuation in the password percent-encoded."
        ) from None
    if kind == "sqlite":
        if database["HOST"] or database["NAME"] in ("", ":memory:"):
            raise ImproperlyConfigured(
                "DATABASE_URL must name a file, as sqlite:///relative/path "
                "or sqlite:////absolute/path."
            )
        return sqlite_file(Path(database["NAME"]).expanduser().absolute())
    if not database["NAME"]:
        raise ImproperlyConfigured("DATABASE_URL must end with the database's name: …/NAME.")
    if not any(map(find_spec, _DRIVERS[kind])):
        raise ImproperlyConfigured(
            f"DATABASE_URL needs a driver that is not installed: install this package with its "
            f"'{kind}' extra, as in pip install '.[{kind}]'."
        )
    database["OPTIONS"] = {
        "connect_timeout": CONNECT_TIMEOUT_SECONDS,
        **(_MYSQL_OPTIONS if kind == "mysql" else {}),
        **database.get("OPTIONS", {}),
    }
    return {**database, **_PERSISTENT}
