"""Responses that are usually small, but that large events can make too large to hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse

#: A body of more bytes than this is streamed.
STREAM_ABOVE = 4 * 1024 * 1024


def whole_or_streamed(chunks: Iterator[bytes], headers: Mapping[str, str]) -> HttpResponseBase:
    """Answer with a plain response if the body is small, and with a streaming one otherwise."""
    start, size = [], 0
    for chunk in chunks:
        start.append(chunk)
        size += len(chunk)
        if size > STREAM_ABOVE:
            return StreamingHttpResponse(chain([b"".join(start)], chunks), headers=headers)
    return HttpResponse(b"".join(start), headers=headers)
