import argparse
import os
import socket
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connections

from premis_event_service import settings as app_settings
from premis_event_service.standalone import environment, exposure, migrating, servers


class Command(BaseCommand):
    help = "Run the web service. On SIGTERM it finishes the requests in hand, then stops."
    requires_system_checks: list[str] = []  # They run once the address has set the access mode.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host",
            default="127.0.0.1",
            help="address to listen on; beyond loopback, writes need a token "
            "(default: %(default)s)",
        )
        parser.add_argument(
            "--port",
            type=_between(0, 65535),
            default=8000,
            help="0 takes any free port (default: %(default)s)",
        )
        parser.add_argument(
            "--workers",
            type=_between(1, 256),
            default=min(_cores(), 4),
            help="processes (default: one a core, up to 4)",
        )
        parser.add_argument(
            "--threads",
            type=_between(1, 256),
            default=8,
            help="requests that each process works on at once (default: %(default)s)",
        )
        parser.add_argument(
            "--client-timeout",
            type=_between(1, 86_400),
            default=60,
            metavar="SECONDS",
            help="drop a client that sends or reads nothing for this long (default: %(default)s)",
        )
        parser.add_argument(
            "--server",
            choices=servers.BY_NAME,
            default="waitress" if os.name == "nt" else "gunicorn",
            help="default: gunicorn, or on Windows waitress",
        )

    def handle(self, *, host: str, port: int, server: str, **options: Any) -> None:
        if not find_spec(server):
            raise CommandError(f"{server} is not installed.")
        with _listen(host, port) as listener:
            address, port = listener.getsockname()[:2]
            exposure.listen_on(address)
            self.check()
            application = WSGIHandler()
            self._announce(address, port)
            _close_database_connections()
            workers, threads = options["workers"], options["threads"]
            run = servers.BY_NAME[server]
            run(application, listener, workers, threads, options["client_timeout"])

    def _announce(self, address: str, port: int) -> None:
        name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
        name = f"[{name}]" if ":" in name else name
        hosts_are_set = environment.text("PREMIS_ALLOWED_HOSTS")
        if not hosts_are_set:
            settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
        lines = [
            f"Serving on http://{name}:{port}/{settings.PREMIS_URL_PREFIX}",
            f"Store: {migrating.describe_store()}",
        ]
        if app_settings.PREMIS_WRITE_ACCESS == "open":
            lines.append("Writes are open: whoever can reach this address needs no token.")
        else:
            lines.append("Writes need a token: make one with 'premis-event-service token create'.")
        if not hosts_are_set and not exposure.is_loopback(address):
            lines.append("Set PREMIS_ALLOWED_HOSTS to the names that other machines will use.")
        self.stdout.write("\n".join(lines))
        self.stdout.flush()


def _close_database_connections() -> None:
    """Close connections and pools, which the workers must not inherit and share."""
    for connection in connections.all():
        connection.close()
        if hasattr(connection, "close_pool"):
            connection.close_pool()


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host.strip("[]"), port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise CommandError(
            f"Cannot listen on {host} port {port} ({reason}): choose another --host or --port."
        ) from None


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _between(least: int, most: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")
        return int(text)

    return number
