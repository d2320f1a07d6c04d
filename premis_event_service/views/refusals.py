"""The answers to requests that are turned away."""

from __future__ import annotations

import contextlib
import time
from typing import Any
from urllib.parse import urlencode, urlsplit

from django.conf import settings as host
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import resolve_url
from django.urls import NoReverseMatch, is_valid_path, reverse

from ..errors import PremisError

#: How long the rest of a refused body may take to arrive, and how long it may pause, in seconds.
_LINGER, _PAUSE = 30, 2


class Unavailable(PremisError):
    """The database is down or busy, or a disk is full."""

    status = 503

    def __init__(self) -> None:
        super().__init__(
            "The store is unavailable: its database is down or busy, or a disk is full. "
            "Try again shortly.",
            headers={"Retry-After": "5", "Cache-Control": "no-store"},
        )


class RefusalResponse(HttpResponse):
    """A refusal as a sentence, which reaches even a client that is still sending."""

    def __init__(self, request: HttpRequest, refusal: PremisError) -> None:
        headers = {"X-Content-Type-Options": "nosniff", **refusal.headers}
        super().__init__(str(refusal), "text/plain; charset=utf-8", refusal.status, headers=headers)
        self["Content-Length"] = len(self.content)
        self._environ = request.META

    def close(self) -> None:
        try:
            _discard_body(self._environ)
        finally:
            super().close()


def _discard_body(environ: dict[str, Any]) -> None:
    """Take in what is left of the body, once the answer is on its way.

    gunicorn would close the socket on it, and most clients then see a reset, not the answer.
    """
    connection = environ.get("gunicorn.socket")
    if connection is None or environ["REQUEST_METHOD"] in ("GET", "HEAD"):
        return
    deadline, usual = time.monotonic() + _LINGER, connection.gettimeout()
    # gunicorn has errors of its own for a chunk that is cut short or malformed.
    with contextlib.suppress(Exception):
        connection.settimeout(_PAUSE)
        try:
            while time.monotonic() < deadline and environ["wsgi.input"].read(64 * 1024):
                pass
        finally:
            connection.settimeout(usual)


def to_login(request: HttpRequest) -> HttpResponse | None:
    """A redirect to where this site's readers log in, if it has such a place."""
    url = _login_url(request) if hasattr(request, "user") else None
    if url is None:
        return None
    back = request.build_absolute_uri() if urlsplit(url).netloc else request.get_full_path()
    joint = "&" if "?" in url else "?"
    return HttpResponseRedirect(url + joint + urlencode({"next": back}, safe="/"))


def _login_url(request: HttpRequest) -> str | None:
    with contextlib.suppress(NoReverseMatch):
        url = resolve_url(host.LOGIN_URL)
        # Django's default is a path that many sites never route.
        if url != "/accounts/login/" or is_valid_path(url, getattr(request, "urlconf", None)):
            return url
    with contextlib.suppress(NoReverseMatch):
        return reverse("admin:login")
    return None
