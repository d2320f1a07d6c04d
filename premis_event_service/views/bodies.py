"""Request bodies: within a limit of ours, whatever their Content-Type, and chunked or not."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from django.http import HttpRequest

from .. import settings
from ..errors import Invalid, PremisError, TooLarge, quoted

_BLOCK = 64 * 1024


class LengthRequired(PremisError):
    status = 411


class UnsupportedEncoding(PremisError):
    status = 415


def body_chunks(request: HttpRequest, setting: str) -> Iterator[bytes]:
    """A body in pieces. ``setting`` names its limit.

    ``request.body`` would stop at the host's ``DATA_UPLOAD_MAX_MEMORY_SIZE``.
    """
    limit = getattr(settings, setting)
    size = f"{limit / 2**20:g} MiB" if limit % 2**20 == 0 else f"{limit:,} bytes"
    too_large = TooLarge(f"The body is larger than the limit of {size} ({setting}).")
    length = str(request.META.get("CONTENT_LENGTH") or "")
    announced = int(length) if length.isascii() and length.isdigit() and len(length) < 30 else 0
    if announced > limit:
        raise too_large
    encoding = request.META.get("HTTP_CONTENT_ENCODING", "").lower()
    if encoding in ("gzip", "x-gzip", "deflate", "br", "zstd"):
        raise UnsupportedEncoding(
            f"The body has the Content-Encoding {quoted(encoding)}. Send XML."
        )
    received = 0
    try:
        for block in _blocks(request, announced):
            received += len(block)
            if received > limit:
                raise too_large
            yield block
    except OSError:
        raise Invalid(f"The body broke off after {received:,} bytes.") from None
    if received < announced:
        raise Invalid(f"The body broke off after {received:,} of {announced:,} bytes.")


def _blocks(request: HttpRequest, announced: int) -> Iterator[bytes]:
    """Django reads a WSGI body that has no length as empty, so a chunked one comes from below."""
    stream = request.META.get("wsgi.input")
    chunked = "chunked" in request.META.get("HTTP_TRANSFER_ENCODING", "").lower()
    if announced or stream is None or not chunked:
        return _until_end(request.read)
    if request.META.get("wsgi.input_terminated") or "mod_wsgi.version" in request.META:
        return _until_end(stream.read)
    if hasattr(stream, "_readline"):
        return _dechunked(stream)
    raise LengthRequired("This web server does not pass on chunked bodies. Send a Content-Length.")


def _until_end(read: Callable[[int], bytes]) -> Iterator[bytes]:
    return iter(lambda: read(_BLOCK), b"")


def _dechunked(stream: Any) -> Iterator[bytes]:
    """``runserver`` leaves the chunks as they came, behind a reader that stops at 0 bytes."""
    while True:
        try:
            remaining = int(stream._readline(1024).partition(b";")[0], 16)
        except ValueError:
            raise OSError("no chunk size") from None
        if remaining <= 0:
            while stream._readline(1024).strip():
                pass
            return
        while remaining:
            block = stream._read(min(remaining, _BLOCK))
            if not block:
                raise OSError("chunk cut short")
            remaining -= len(block)
            yield block
        stream._readline(2)
