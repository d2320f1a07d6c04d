"""gunicorn's threaded worker, with a gentler end to each connection."""

import contextlib
import socket
import time
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

SILENCE_SECONDS = 1
LINGER_SECONDS = 10


class Worker(ThreadWorker):
    """Wait for a client to hang up on the connection's own thread.

    Newer versions of gunicorn wait up to 2 seconds for that in the loop that accepts connections,
    where each silent client holds up all the others. No setting or hook moves that wait. Versions
    that do not wait return no plain False from ``handle``, and this class then does nothing.
    """

    def handle(self, conn: Any) -> Any:
        keep_alive = super().handle(conn)
        if keep_alive is False:
            _wait_for_client_to_finish(conn.sock)
        return keep_alive


def _wait_for_client_to_finish(connection: socket.socket) -> None:
    """Discard what the client still sends: a close before that would cost it the answer."""
    deadline = time.monotonic() + LINGER_SECONDS
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_WR)
        connection.settimeout(SILENCE_SECONDS)
        while connection.recv(2**16) and time.monotonic() < deadline:
            pass
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RD)  # Leaves gunicorn nothing to wait for.
