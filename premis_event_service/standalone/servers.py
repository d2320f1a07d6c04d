"""The production web servers behind ``serve``. Each runs until it is told to stop."""

import logging
import os
import signal
import socket
import struct
from typing import Any

from django.core.handlers.wsgi import WSGIHandler

from premis_event_service import settings as app_settings
from premis_event_service.standalone.application_pool import ApplicationPool

GRACE_SECONDS = 60
#: Connections that one process takes at once. With a temporary file each, they stay under the
#: usual limit of 1,024 open files.
CONNECTIONS = 400


def gunicorn(
    application: WSGIHandler, listener: socket.socket, workers: int, threads: int, timeout: int
) -> None:
    from gunicorn.app.base import BaseApplication

    # gunicorn has no such setting. Each connection inherits these two from the listener.
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", timeout, 0))
    logging.getLogger("gunicorn.error").addFilter(_explain_timeout)

    # A worker would miss a SIGTERM that came before its handlers, and delay the shutdown.
    stop_signals = {signal.SIGINT, signal.SIGQUIT, signal.SIGTERM}
    os.register_at_fork(
        before=lambda: signal.pthread_sigmask(signal.SIG_BLOCK, stop_signals),
        after_in_parent=lambda: signal.pthread_sigmask(signal.SIG_UNBLOCK, stop_signals),
    )

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        # These are made as needed, and only wait for clients: see ApplicationPool.
        "threads": CONNECTIONS,
        "worker_connections": CONNECTIONS + 100,  # gunicorn keeps the difference alive when idle.
        # A threaded worker shows signs of life while it serves, so a long request is not killed.
        "worker_class": "premis_event_service.standalone.gunicorn_worker.Worker",
        "post_worker_init": lambda worker: signal.pthread_sigmask(signal.SIG_UNBLOCK, stop_signals),
        "timeout": 300,
        "graceful_timeout": GRACE_SECONDS,
        "limit_request_line": 8190,
        "loglevel": "warning",
        # Newer versions would open an administration socket in the user's home folder.
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return ApplicationPool(application, threads)

    Server().run()


def _explain_timeout(record: logging.LogRecord) -> bool:
    """Turn gunicorn's traceback for a connection that timed out into one line."""
    if record.exc_info and isinstance(record.exc_info[1], BlockingIOError):
        record.msg, record.args = "Dropped a client that had stalled (--client-timeout).", ()
        record.levelno, record.levelname, record.exc_info = logging.WARNING, "WARNING", None
    return True


def waitress(
    application: WSGIHandler, listener: socket.socket, workers: int, threads: int, timeout: int
) -> None:
    from waitress import serve

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # channel_timeout drops only a client that stops sending. This drops one that stops reading.
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, timeout * 1000)
    # It takes in a whole body before the app sees any. The margin leaves the app to refuse one
    # that is just too large, with a message that names the setting.
    largest_body = max(app_settings.PREMIS_MAX_BATCH_BYTES, app_settings.PREMIS_MAX_ENTRY_BYTES)
    serve(
        application,
        sockets=[listener],
        threads=workers * threads,
        connection_limit=CONNECTIONS,
        channel_timeout=timeout,
        cleanup_interval=1,
        max_request_body_size=2 * largest_body,
        clear_untrusted_proxy_headers=False,  # Django and our middleware decide whom to trust.
    )


BY_NAME = {"gunicorn": gunicorn, "waitress": waitress}
