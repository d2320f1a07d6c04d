"""The options in the query string of ``DATABASE_URL``. A bad one is refused in one sentence."""

import difflib
from importlib.util import find_spec
from typing import Any

import django
from django.core.exceptions import ImproperlyConfigured

from premis_event_service.standalone import environment

#: Every option that mysqlclient or Django takes and a URL can hold, with a value of its type.
_MYSQL_EXAMPLES: dict[str, Any] = {
    **dict.fromkeys(["client_flag", "connect_timeout", "port", "read_timeout", "write_timeout"], 0),
    **dict.fromkeys(["autocommit", "binary_prefix", "compress", "local_infile"], False),
    **dict.fromkeys(["multi_statements", "named_pipe", "ssl", "use_unicode"], False),
    **dict.fromkeys(["auth_plugin", "database", "db", "host", "passwd", "password", "user"], ""),
    **dict.fromkeys(["charset", "collation", "init_command", "isolation_level", "sql_mode"], ""),
    **dict.fromkeys(["read_default_file", "read_default_group", "unix_socket"], ""),
    **dict.fromkeys(["executemany_fallback", "local_infile_dir", "server_public_key_path"], ""),
    **dict.fromkeys(["ssl-ca", "ssl-mode", "ssl_mode", "sslmode"], ""),
}
#: PostgreSQL's driver checks the rest itself, and names one that it does not know.
_POSTGRESQL_EXAMPLES: dict[str, Any] = {
    **dict.fromkeys(["connect_timeout", "isolation_level", "prepare_threshold"], 0),
    **dict.fromkeys(["pool", "server_side_binding"], False),
}
_POSTGRESQL_PYTHON_OBJECTS = {"context", "cursor_factory", "row_factory"}
#: PostgreSQL's words for TLS, and MySQL's.
_SSL_MODES = {
    "disable": "DISABLED",
    "prefer": "PREFERRED",
    "require": "REQUIRED",
    "verify-ca": "VERIFY_CA",
    "verify-full": "VERIFY_IDENTITY",
}
#: As many connections as ``serve --threads`` can ask for, so that no reader waits behind writers.
_POOL = {"min_size": 1, "max_size": 256}


def for_mysql(query: dict[str, str]) -> dict[str, Any]:
    """Return Django's ``OPTIONS`` for MariaDB or MySQL."""
    for name in sorted(query.keys() - _MYSQL_EXAMPLES.keys()):
        near = difflib.get_close_matches(name, _MYSQL_EXAMPLES, n=1, cutoff=0.8)
        advice = f": did you mean {near[0]}?" if near else "."
        raise ImproperlyConfigured(f"{name!r} in DATABASE_URL is no option of MySQL's{advice}")
    options = _typed(query, _MYSQL_EXAMPLES)
    if options.pop("ssl", False):
        options.setdefault("ssl_mode", "REQUIRED")
    for name in ("ssl_mode", "ssl-mode", "sslmode"):
        if name in options:
            options["ssl_mode"] = _mysql_ssl_mode(name, options.pop(name))
    if "ssl-ca" in options:
        options["ssl"] = {"ca": options.pop("ssl-ca")}
    return options


def for_postgresql(query: dict[str, str]) -> dict[str, Any]:
    """Return Django's ``OPTIONS`` for PostgreSQL."""
    for name in sorted(query.keys() & _POSTGRESQL_PYTHON_OBJECTS):
        raise ImproperlyConfigured(f"{name} in DATABASE_URL can be set only in a settings module.")
    options = _typed(query, _POSTGRESQL_EXAMPLES)
    if "currentSchema" in options:
        options["options"] = f"-c search_path={options.pop('currentSchema')}"
    if options.pop("pool", False):
        if django.VERSION < (5, 1) or not find_spec("psycopg_pool"):
            raise ImproperlyConfigured(
                "pool in DATABASE_URL needs Django 5.1 or later, and the 'postgres' extra, "
                "as in pip install '.[postgres]'."
            )
        options["pool"] = dict(_POOL)
    return options


def _typed(query: dict[str, str], examples: dict[str, Any]) -> dict[str, Any]:
    return {
        name: environment.convert(f"{name} in DATABASE_URL", text, examples.get(name, ""))
        for name, text in query.items()
    }


def _mysql_ssl_mode(name: str, value: str) -> str:
    mode = _SSL_MODES.get(value.lower(), value.upper())
    if mode not in _SSL_MODES.values():
        raise ImproperlyConfigured(
            f"{name} in DATABASE_URL must be one of {', '.join(_SSL_MODES)}, not {value!r}."
        )
    return mode
