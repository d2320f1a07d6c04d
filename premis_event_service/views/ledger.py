"""The ledger's checkpoint."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse

from ..audit import checkpoints
from .base import READING, allow, api_view
from .responses import conditional, etag, json_response


@api_view
def checkpoint(request: HttpRequest) -> HttpResponse:
    """Serve the ledger's current size and hash as JSON."""
    allow(request, *READING)
    current = checkpoints.current()
    return conditional(request, json_response(current.to_json()), etag(current.hash))


@api_view
def proof(request: HttpRequest, identifier: str) -> HttpResponse:
    raise NotImplementedError
