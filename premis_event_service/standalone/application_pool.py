"""A WSGI wrapper that keeps slow clients away from the threads that run Django.

gunicorn's thread waits for its client for as long as the client takes. So ``serve`` gives gunicorn
many threads, which only talk to clients, and runs Django on a few others, which never do. Only
those few have database connections.
"""

from __future__ import annotations

import contextlib
import io
import socket
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import LifoQueue
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.db import close_old_connections

from premis_event_service import settings
from premis_event_service.views.api import bodies

Environ = dict[str, Any]

#: A longer body waits for its turn in a temporary file.
_BODY_BYTES_IN_MEMORY = 256 * 1024


class ApplicationPool:
    """Run a Django application on at most this many threads, once a request has arrived whole."""

    def __init__(self, application: Callable[..., Any], threads: int) -> None:
        self.application = application
        # The thread that ran last runs next, since its connection's caches are warm. One executor
        # with many threads would take them in turn.
        self._idle: LifoQueue[ThreadPoolExecutor] = LifoQueue()
        for _ in range(threads):
            self._idle.put(ThreadPoolExecutor(1, thread_name_prefix="django"))

    def __call__(self, environ: Environ, start_response: Callable[..., Any]) -> Iterator[bytes]:
        with _received_body(environ) as body:
            # Through these two, Django's thread could wait for the client after all.
            ours = {**environ, "wsgi.input": body, "wsgi.file_wrapper": None}
            del ours["gunicorn.socket"]
            yield from self._run(self._respond, ours, start_response)

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function on one of Django's threads, once one is free, and return its result."""
        thread = self._idle.get()
        try:
            return thread.submit(function, *arguments).result()
        finally:
            self._idle.put(thread)

    def _respond(self, environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
        response = self.application(environ, start_response)
        if response.streaming:
            return self._download(response)
        with contextlib.closing(response):
            return [response.content]

    def _download(self, response: Any) -> Iterator[bytes]:
        """Make each chunk on whichever thread is free, so that a stalled download holds none."""
        chunks = iter(response)
        try:
            while (chunk := self._run(_next_chunk, chunks)) is not None:
                yield chunk
        finally:
            self._run(response.close)


def _next_chunk(chunks: Iterator[bytes]) -> bytes | None:
    try:
        return next(chunks, None)
    finally:
        close_old_connections()  # Clean up as after a request: the thread may serve another next.


class _FailedBody(io.BytesIO):
    """A body that could not be received. Reading it raises the cause, for the view to answer."""

    def __init__(self, error: OSError) -> None:
        self.error = error

    def read(self, size: int | None = -1) -> bytes:
        raise self.error


@contextlib.contextmanager
def _received_body(environ: Environ) -> Iterator[IO[bytes]]:
    """Give the request's body from memory or a file. Afterwards, discard what was left unread."""
    limit, announced = _largest_body(environ["PATH_INFO"]), bodies.announced_length(environ)
    if announced > limit:  # The view refuses it at once, by its length.
        yield io.BytesIO()
        bodies.discard_rest(environ)
        return
    body = SpooledTemporaryFile(_BODY_BYTES_IN_MEMORY)  # noqa: SIM115
    try:
        while body.tell() <= limit and (block := environ["wsgi.input"].read(bodies.BLOCK)):
            body.write(block)
        too_large = body.tell() > limit
        body.seek(0)
    except Exception as error:  # gunicorn has errors of its own for a malformed chunk.
        yield _FailedBody(error if isinstance(error, OSError) else OSError(error))
        bodies.discard_rest(environ)
        # The rest of the body, if it came after all, must not be read as another request.
        environ["gunicorn.socket"].shutdown(socket.SHUT_RDWR)
    else:
        yield body
        if too_large:
            bodies.discard_rest(environ)
    finally:
        with contextlib.suppress(OSError):  # On a full disk, closing fails as writing did.
            body.close()


def _largest_body(path: str) -> int:
    if "/APP/event" in path or "/APP/agent" in path:
        return int(settings.PREMIS_MAX_ENTRY_BYTES)
    return int(max(settings.PREMIS_MAX_BATCH_BYTES, settings.PREMIS_MAX_ENTRY_BYTES))
