"""What every view shares: its methods, HEAD, and refusals as a status and a sentence."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt

from ..errors import PremisError

logger = logging.getLogger("premis_event_service")

_View = TypeVar("_View", bound=Callable[..., HttpResponseBase])

READING = ("GET", "HEAD")


class MethodNotAllowed(PremisError):
    status = 405


def allow(request: HttpRequest, *methods: str) -> None:
    """Refuse any method but these."""
    if request.method not in methods:
        allowed = ", ".join(methods)
        raise MethodNotAllowed(
            f"This URL does not take {request.method}. It takes {allowed}.",
            headers={"Allow": allowed},
        )


def text_response(text: str, status: int = 200) -> HttpResponse:
    response = HttpResponse(text, "text/plain; charset=utf-8", status)
    response["X-Content-Type-Options"] = "nosniff"
    return response


def api_view(view: _View) -> _View:
    """For a view that scripts call. It says with ``allow`` which methods it takes."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            response = view(request, *args, **kwargs)
        except PremisError as refusal:
            logger.info("Refused %s %r: %r", request.method, request.path, str(refusal))
            response = text_response(str(refusal), refusal.status)
            for name, value in refusal.headers.items():
                response[name] = value
        if request.method == "HEAD" and isinstance(response, HttpResponse) and response.content:
            response["Content-Length"] = len(response.content)
            response.content = b""
        return response

    # A host's ATOMIC_REQUESTS would keep a write from being retried, and hold its lock for longer.
    return cast(_View, csrf_exempt(transaction.non_atomic_requests(guarded)))


def page_view(view: _View) -> _View:
    """For a view that people read. It takes GET and HEAD."""

    @wraps(view)
    def reading(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        allow(request, *READING)
        return view(request, *args, **kwargs)

    return api_view(cast(_View, reading))
