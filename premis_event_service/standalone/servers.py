"""The production web servers behind ``serve``. Each runs until it is told to stop."""

import signal
import socket
from typing import Any

from django.core.handlers.wsgi import WSGIHandler

from premis_event_service import settings as app_settings

GRACE_SECONDS = 60


def gunicorn(application: WSGIHandler, listener: socket.socket, workers: int, threads: int) -> None:
    from gunicorn.app.base import BaseApplication

    from premis_event_service.standalone import gunicorn_worker

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": threads,
        # A threaded worker shows signs of life while it serves, so a long request is not killed.
        "worker_class": gunicorn_worker.Worker,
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
            return application

    gunicorn_worker.hold_signals_for_new_workers()
    Server().run()


def waitress(application: WSGIHandler, listener: socket.socket, workers: int, threads: int) -> None:
    from waitress import serve

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # It takes in a whole body before the app sees any. The margin leaves the app to refuse one
    # that is just too large, with a message that names the setting.
    largest_body = max(app_settings.PREMIS_MAX_BATCH_BYTES, app_settings.PREMIS_MAX_ENTRY_BYTES)
    serve(
        application,
        sockets=[listener],
        threads=workers * threads,
        max_request_body_size=2 * largest_body,
        clear_untrusted_proxy_headers=False,  # PREMIS_HTTPS reads X-Forwarded-Proto.
    )


BY_NAME = {"gunicorn": gunicorn, "waitress": waitress}
