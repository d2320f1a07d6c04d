"""Throw-away MariaDB and PostgreSQL servers on loopback, from the system's packages.

``with MariaDB() as server`` gives ``server.url``, ``server.kill()`` and ``server.restart()``.
"""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from tests.support.processes import Daemon


class NotInstalledError(Exception):
    pass


def program(name):
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    found = shutil.which(name, path=os.pathsep.join([*debian, os.environ["PATH"], "/usr/sbin"]))
    if found is None:
        raise NotInstalledError(f"{name} is not installed")
    return found


class DatabaseServer(Daemon):
    """``durable=False`` skips the waits for the disk, which only a power cut would show."""

    account = ""

    def __init__(self, durable=True):
        self.durable = durable
        self.folder = Path(tempfile.mkdtemp(prefix="premis-db-"))
        self.data = self.folder / "data"
        super().__init__(self.folder / "log")
        self.run_as = {"cwd": self.folder}
        if os.geteuid() == 0:  # Neither server will run as root.
            self.run_as["user"] = self.account

    def __enter__(self):
        try:
            self.initialise()
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *error):
        self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)

    def initialise(self):
        command = self.initialise_command()
        if "user" in self.run_as:
            shutil.chown(self.folder, self.account)
        done = subprocess.run(command, capture_output=True, text=True, **self.run_as)
        if done.returncode:
            raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")

    def launch(self, **options):
        return subprocess.Popen(self.serve_command(), **self.run_as, **options)

    def ready(self):
        return subprocess.run(self.ping_command(), capture_output=True).returncode == 0


class MariaDB(DatabaseServer):
    account = "mysql"

    @property
    def url(self):
        return f"mysql://root@127.0.0.1:{self.port}/premis"

    @property
    def folders(self):
        """A server that starts deletes the temporary tables in its tmpdir, also another's."""
        return [f"--datadir={self.data}", f"--tmpdir={self.folder}"]

    def initialise_command(self):
        (self.folder / "init.sql").write_text("CREATE DATABASE IF NOT EXISTS premis;\n")
        return [
            program("mariadb-install-db"),
            "--no-defaults",
            *self.folders,
            "--auth-root-authentication-method=normal",
            "--skip-test-db",
        ]

    def serve_command(self):
        return [
            program("mariadbd"),
            "--no-defaults",
            *self.folders,
            f"--socket={self.folder}/socket",
            f"--init-file={self.folder}/init.sql",
            "--bind-address=127.0.0.1",
            f"--port={self.port}",
            "--character-set-server=utf8mb4",
            "--max-connections=400",
            *([] if self.durable else ["--debug-no-sync", "--innodb-flush-log-at-trx-commit=2"]),
        ]

    def ping_command(self):
        address = ["--host=127.0.0.1", f"--port={self.port}", "--user=root"]
        return [program("mariadb"), "--no-defaults", *address, "--execute=SELECT 1", "premis"]


class PostgreSQL(DatabaseServer):
    account = "postgres"
    stop_signal = signal.SIGINT  # On SIGTERM it waits for every client to leave.

    @property
    def url(self):
        return f"postgres://postgres@127.0.0.1:{self.port}/postgres"

    def initialise_command(self):
        options = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        return [program("initdb"), "--no-sync", *options, self.data]

    def serve_command(self):
        return [
            program("postgres"),
            *("-D", self.data, "-h", "127.0.0.1", "-p", str(self.port), "-k", ""),
            "--max-connections=300",
            f"--fsync={'on' if self.durable else 'off'}",
        ]

    def ping_command(self):
        return [program("pg_isready"), "--host=127.0.0.1", f"--port={self.port}"]


BY_VENDOR = {"mysql": MariaDB, "postgresql": PostgreSQL}
