"""What every view shares: access, its methods, HEAD, the log, and refusals as a sentence."""

from __future__ import annotations

import logging
import sqlite3
from collections.abc import Callable
from functools import wraps
from itertools import chain, islice
from typing import Any, TypeVar, cast

from django.db import InterfaceError, InternalError, OperationalError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.cache import patch_cache_control
from django.views.decorators.csrf import csrf_exempt

from .. import auth
from ..common import temporary
from ..errors import PremisError
from ..ledger import Damaged
from .refusals import NoRoom, RefusalResponse, Unavailable, to_login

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
    """Decorate a view that scripts call. The view says with ``allow`` which methods it takes."""

    @wraps(view)
    def admitting(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        auth.admit(request)
        if request.method in auth.SAFE_METHODS:
            return view(request, *args, **kwargs)
        request.get_host()  # A bad Host must be refused before the write, not by its answer's URLs.
        response = view(request, *args, **kwargs)
        _log_write(request, response)
        return response

    return guarded(cast(_View, admitting))


def page_view(view: _View) -> _View:
    """Decorate a view that people read: take GET and HEAD, and send strangers to log in."""

    @wraps(view)
    def admitting(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method not in READING:
            auth.admit(request)
            allow(request, *READING)
        if not auth.can(request, "read"):
            if auth.secret_of(request) is None and (redirect := to_login(request)):
                return redirect
            auth.require(request, "read")
        return view(request, *args, **kwargs)

    return guarded(cast(_View, admitting))


def guarded(view: _View) -> _View:
    """Turn a view's refusals and outages into answers, and drop the body of a HEAD."""

    @wraps(view)
    def answering(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            response = view(request, *args, **kwargs)
            if isinstance(response, StreamingHttpResponse):
                _begin_stream(request, response)
        except Damaged as refusal:
            # To a client that posts, 409 would mean that its event is safely stored.
            if not kwargs.get("identifier"):
                refusal.status = 503
            response = _refuse(
                request, refusal, logging.ERROR, f"{refusal} {refusal.__cause__ or ''}"
            )
        except PremisError as refusal:
            response = _refuse(request, refusal, logging.INFO, str(refusal))
        except (OperationalError, InterfaceError, InternalError) as error:
            response = _refuse(request, Unavailable(), logging.ERROR, str(error))
        except (OSError, sqlite3.OperationalError) as error:
            if not temporary.is_full(error):
                raise
            response = _refuse(request, NoRoom(), logging.ERROR, f"{temporary.FULL} {error}")
        is_page = response.get("Content-Type", "").startswith("text/html")
        if auth.is_private() or (is_page and auth.user_of(request)):
            # Without no-store, Back would show the page after its reader has logged out.
            patch_cache_control(response, private=True, no_store=True)
        if request.method == "HEAD" and isinstance(response, HttpResponse) and response.content:
            response["Content-Length"] = len(response.content)
            response.content = b""
        return response

    # A host's ATOMIC_REQUESTS would keep a write from being retried, and hold its lock for longer.
    return cast(_View, csrf_exempt(transaction.non_atomic_requests(answering)))


def _begin_stream(request: HttpRequest, response: Any) -> None:
    """Make a stream's first two chunks now, while a failure can still change the status."""
    if request.method == "HEAD":
        response.streaming_content = ()
    elif not response.is_async:
        rest = iter(response.streaming_content)
        response.streaming_content = chain(list(islice(rest, 2)), rest)


def _refuse(request: HttpRequest, refusal: PremisError, level: int, cause: str) -> HttpResponse:
    # Neither the query nor a header is logged: a secret may have been put there by mistake.
    logger.log(
        level,
        "Refused %s %r from %s: %d %r",
        request.method,
        request.path,
        auth.address_of(request),
        refusal.status,
        cause,
    )
    return RefusalResponse(request, refusal)


def _log_write(request: HttpRequest, response: HttpResponseBase) -> None:
    if logger.isEnabledFor(logging.INFO):
        logger.info(
            "%s %r by %r: %d %s",
            request.method,
            request.path,
            auth.author(request),
            response.status_code,
            response.get("Location", response.reason_phrase),
        )
