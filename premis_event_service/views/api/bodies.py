"""Request bodies: within a limit of ours, whatever their Content-Type, and chunked or not."""

from __future__ import annotations

import contextlib
import errno
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest

from ... import settings
from ...common import temporary
from ...errors import Invalid, PremisError, TooLarge, quoted

BLOCK = 64 * 1024

#: How long the rest of a refused body may take to arrive, and how long it may pause.
_DISCARD_SECONDS, _PAUSE_SECONDS = 30, 2


class RequestTimeout(PremisError):
    status = 408


class LengthRequired(PremisError):
    status = 411


class UnsupportedEncoding(PremisError):
    status = 415


def body_chunks(request: HttpRequest, setting: str) -> Iterator[bytes]:
    """Yield a request's body in pieces. ``setting`` names its limit.

    ``request.body`` would stop at the host's ``DATA_UPLOAD_MAX_MEMORY_SIZE``.
    """
    limit = getattr(settings, setting)
    too_large = TooLarge(f"The body is larger than the limit of {in_words(limit)} ({setting}).")
    announced = announced_length(request.META)
    if announced > limit:
        raise too_large
    encoding = request.META.get("HTTP_CONTENT_ENCODING", "").lower()
    if encoding in ("gzip", "x-gzip", "deflate", "br", "zstd"):
        raise UnsupportedEncoding(
            f"The body has the Content-Encoding {quoted(encoding)}. Send it uncompressed."
        )
    received = 0
    try:
        for block in _blocks(request, announced):
            received += len(block)
            if received > limit:
                raise too_large
            yield block
    except OSError as error:
        if temporary.is_full(error):
            raise
        if error.errno in (errno.EAGAIN, errno.ETIMEDOUT):
            raise RequestTimeout("The rest of the body did not arrive in time.") from None
        raise Invalid("The body broke off before its end.") from None
    if received < announced:
        raise Invalid(f"The body broke off after {received:,} of {announced:,} bytes.")


def in_words(size: int) -> str:
    """Write a number of bytes as a limit is given."""
    return f"{size / 2**20:g} MiB" if size % 2**20 == 0 else f"{size:,} bytes"


def announced_length(environ: dict[str, Any]) -> int:
    """Return a request's Content-Length, or 0 if it has no usable one."""
    length = str(environ.get("CONTENT_LENGTH") or "")
    return int(length) if length.isascii() and length.isdigit() and len(length) < 30 else 0


def discard_rest(environ: dict[str, Any]) -> None:
    """Read and drop what is left of a refused body, once the answer is on its way.

    gunicorn would close the socket on it, and most clients then see a reset, not the answer.
    """
    connection = environ.get("gunicorn.socket")
    if connection is None or environ["REQUEST_METHOD"] in ("GET", "HEAD"):
        return
    deadline, usual = time.monotonic() + _DISCARD_SECONDS, connection.gettimeout()
    # gunicorn has errors of its own for a chunk that is cut short or malformed.
    with contextlib.suppress(Exception):
        connection.settimeout(_PAUSE_SECONDS)
        try:
            while time.monotonic() < deadline and environ["wsgi.input"].read(BLOCK):
                pass
        finally:
            connection.settimeout(usual)


def _blocks(request: HttpRequest, announced: int) -> Iterator[bytes]:
    """Read the body. Django takes a chunked one for empty, so that is read from the server."""
    stream = request.META.get("wsgi.input")
    chunked = "chunked" in request.META.get("HTTP_TRANSFER_ENCODING", "").lower()
    if announced or stream is None or not chunked:
        return _until_end(request.read)
    if request.META.get("wsgi.input_terminated") or "mod_wsgi.version" in request.META:
        return _until_end(stream.read)
    if isinstance(stream, LimitedStream):
        return _decode_runservers_chunks(stream)
    raise LengthRequired("This web server does not pass on chunked bodies. Send a Content-Length.")


def _until_end(read: Callable[[int], bytes]) -> Iterator[bytes]:
    return iter(lambda: read(BLOCK), b"")


def _decode_runservers_chunks(stream: LimitedStream) -> Iterator[bytes]:
    """Decode a chunked body under ``runserver``, which limits such a body to 0 bytes."""

    def past_limit(read: Callable[[int], bytes], size: int) -> bytes:
        stream.limit = sys.maxsize
        try:
            return read(size)
        finally:
            stream.limit = 0  # After its answer, the server reads up to the limit.

    while True:
        try:
            remaining = int(past_limit(stream.readline, 1024).partition(b";")[0], 16)
        except ValueError:
            raise OSError("no chunk size") from None
        if remaining <= 0:
            while past_limit(stream.readline, 1024).strip():
                pass
            return
        while remaining:
            block = past_limit(stream.read, min(remaining, BLOCK))
            if not block:
                raise OSError("chunk cut short")
            remaining -= len(block)
            yield block
        past_limit(stream.readline, 2)
