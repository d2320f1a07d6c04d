"""gunicorn's threaded worker, with a gentler end to each connection and to itself."""

import contextlib
import os
import signal
import socket
import time
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

SILENCE_SECONDS = 1
LINGER_SECONDS = 10
_STOP_SIGNALS = {signal.SIGINT, signal.SIGQUIT, signal.SIGTERM}


def hold_signals_for_new_workers() -> None:
    """A worker would miss a SIGTERM that came before its handlers, and delay the shutdown."""
    os.register_at_fork(
        before=lambda: signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS),
        after_in_parent=lambda: signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS),
    )


class Worker(ThreadWorker):
    def init_signals(self) -> None:
        super().init_signals()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)

    def handle(self, conn: Any) -> Any:
        keep_alive = super().handle(conn)
        if keep_alive is False:
            _wait_for_client_to_finish(conn.sock)
        return keep_alive


def _wait_for_client_to_finish(connection: socket.socket) -> None:
    """Discard what the client still sends, until it hangs up.

    gunicorn does this too, but in the loop that accepts connections, where one slow client holds
    up all the others. And it stops at 64 KiB: a client that is refused while it sends a large body
    would see a broken pipe, and never the reason.
    """
    deadline = time.monotonic() + LINGER_SECONDS
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_WR)
        connection.settimeout(SILENCE_SECONDS)
        while connection.recv(2**16) and time.monotonic() < deadline:
            pass
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RD)  # Leaves gunicorn nothing to wait for.
