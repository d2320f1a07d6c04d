"""A standalone service's store, and the real command and server on top of it."""

import contextlib
import os
import secrets
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import requests

from tests.support.processes import Daemon

COMMAND = [sys.executable, "-m", "premis_event_service"]
CHECKOUT = Path(__file__).resolve().parents[2]


def clean_environment():
    """This process's environment, less all that would configure the service.

    Bytecode is written, or each command would compile the package again.
    """
    ours = ("PREMIS_", "DATABASE_URL", "DJANGO_SETTINGS_MODULE", "PYTHONPATH")
    ours += ("PYTHONDONTWRITEBYTECODE",)
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


def vendor_of(url):
    if not url or url.startswith("sqlite:"):
        return "sqlite"
    return "postgresql" if url.startswith("postgres") else "mysql"


def connect(url):
    """An autocommitting DB-API connection to a database server."""
    if vendor_of(url) == "postgresql":
        import psycopg

        return psycopg.connect(url, autocommit=True)
    import MySQLdb

    parts = urlsplit(url)
    return MySQLdb.connect(
        host=parts.hostname,
        port=parts.port or 3306,
        user=parts.username,
        password=parts.password or "",
        database=parts.path[1:],
        charset="utf8mb4",
        autocommit=True,
    )


def _execute(connection, *statements):
    with contextlib.closing(connection):
        cursor = connection.cursor()
        for statement in statements:
            cursor.execute(statement)
        return [tuple(row) for row in cursor.fetchall()] if cursor.description else []


class Store:
    """A data folder and a new database: on the server at ``server_url``, or else embedded."""

    def __init__(self, folder, server_url="", copy_of=None):
        self.folder = folder
        self.file = folder / "premis.sqlite3"
        self.vendor = vendor_of(server_url)
        self.env = {"PREMIS_DATA_DIR": str(folder)}
        if self.vendor == "sqlite":
            if copy_of:
                shutil.copytree(copy_of.folder, folder, dirs_exist_ok=True)
            return
        self.server_url = server_url
        self.name = f"test_store_{secrets.token_hex(6)}"
        self.env["DATABASE_URL"] = urlsplit(server_url)._replace(path=f"/{self.name}").geturl()
        template = f" TEMPLATE {copy_of.name}" if copy_of and self.vendor == "postgresql" else ""
        _execute(connect(server_url), f"CREATE DATABASE {self.name}{template}")
        if copy_of and self.vendor == "mysql":
            self._copy_tables(copy_of)

    def _copy_tables(self, source):
        statements = ["SET foreign_key_checks = 0"]
        for (table,) in source.sql("SHOW TABLES"):
            statements.append(source.sql(f"SHOW CREATE TABLE {table}")[0][1])
            statements.append(f"INSERT INTO {table} SELECT * FROM {source.name}.{table}")
        self.sql(*statements)

    def sql(self, *statements):
        """Run SQL behind the service's back, and return the last statement's rows."""
        if self.vendor == "sqlite":
            return _execute(
                sqlite3.connect(self.file, timeout=30, isolation_level=None), *statements
            )
        return _execute(connect(self.env["DATABASE_URL"]), *statements)

    def environment(self, env=None):
        return {**clean_environment(), "PYTHONPATH": str(CHECKOUT), **self.env, **(env or {})}

    def popen(self, *arguments, env=None, **options):
        """Start ``premis-event-service ARGUMENTS`` and return its Popen."""
        command = [*COMMAND, *map(str, arguments)]
        return subprocess.Popen(command, env=self.environment(env), **options)

    def run(self, *arguments, env=None, status=0, **options):
        """Run ``premis-event-service ARGUMENTS``, and expect this exit status (None: any)."""
        options = {"capture_output": True, "text": True, "timeout": 180, **options}
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)], env=self.environment(env), **options
        )
        assert status in (None, done.returncode), (done.returncode, done.stdout, done.stderr)
        return done

    def drop(self):
        if self.vendor != "sqlite":
            force = " WITH (FORCE)" if self.vendor == "postgresql" else ""
            _execute(connect(self.server_url), f"DROP DATABASE {self.name}{force}")


class WebServer(Daemon):
    """A daemon that speaks HTTP, and is ready once it gives any answer."""

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def ready(self):
        try:
            self.get("/health/")
        except requests.ConnectionError:
            return False
        return True

    def request(self, method, path, **options):
        options = {"timeout": 60, "allow_redirects": False, **options}
        return requests.request(method, self.url + path, **options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, data, **options):
        return self.request("POST", path, data=data, **options)


class Server(WebServer):
    """``premis-event-service serve`` on a free loopback port."""

    def __init__(self, store, log_path, env=None, arguments=()):
        super().__init__(log_path)
        self.store = store
        self.env = dict(env or {})
        self.arguments = arguments

    def launch(self, **options):
        arguments = ["serve", "--port", self.port, *self.arguments]
        return self.store.popen(*arguments, env=self.env, **options)
