"""Django's database settings for the embedded store, or for a ``DATABASE_URL``."""

import logging
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from premis_event_service.standalone import database_options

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
    # Each version of dj-database-url reads a query in its own way.
    address, _, query_string = rest.partition("#")[0].partition("?")
    query = dict(parse_qsl(query_string))
    try:
        database: dict[str, Any] = dict(dj_database_url.parse(f"{kind}://{address}"))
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
        if query:
            logging.getLogger(__name__).warning("The options of a SQLite DATABASE_URL are ignored.")
        return sqlite_file(Path(database["NAME"]).expanduser().absolute())
    if not database["NAME"]:
        raise ImproperlyConfigured("DATABASE_URL must end with the database's name: …/NAME.")
    if not any(map(find_spec, _DRIVERS[kind])):
        raise ImproperlyConfigured(
            f"DATABASE_URL needs a driver that is not installed: install this package with its "
            f"'{kind}' extra, as in pip install '.[{kind}]'."
        )
    if kind == "mysql":
        options = {**_MYSQL_OPTIONS, **database_options.for_mysql(query)}
    else:
        options = database_options.for_postgresql(query)
    database |= {"OPTIONS": {"connect_timeout": CONNECT_TIMEOUT_SECONDS, **options}, **_PERSISTENT}
    if "pool" in options:
        database["CONN_MAX_AGE"] = 0  # A connection goes back to the pool after each request.
    return database
