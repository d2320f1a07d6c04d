"""The answers to requests that are turned away."""

from __future__ import annotations

import contextlib
from typing import Any
from urllib.parse import urlencode, urlsplit

from django.conf import settings as host
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import resolve_url
from django.urls import NoReverseMatch, is_valid_path, reverse

from ..common import temporary
from ..errors import PremisError
from .api.bodies import discard_rest


class Unavailable(PremisError):
    """The database is down or busy, or a disk is full."""

    status = 503

    def __init__(self) -> None:
        super().__init__(
            "The store is unavailable: its database is down or busy, or a disk is full. "
            "Try again shortly.",
            headers={"Retry-After": "5", "Cache-Control": "no-store"},
        )


class NoRoom(PremisError):
    """The folder for temporary files is full."""

    status = 503

    def __init__(self) -> None:
        super().__init__(
            f"{temporary.FULL} Try again when an administrator has made room on the server.",
            headers={"Retry-After": "5", "Cache-Control": "no-store"},
        )


class DiscardingResponse(HttpResponse):
    """A response that discards the rest of the request's body, so that the client can read it."""

    def __init__(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self["Content-Length"] = len(self.content)
        self._environ = request.META

    def close(self) -> None:
        try:
            discard_rest(self._environ)
        finally:
            super().close()


class RefusalResponse(DiscardingResponse):
    """A refusal as a sentence."""

    def __init__(self, request: HttpRequest, refusal: PremisError) -> None:
        headers = {"X-Content-Type-Options": "nosniff", **refusal.headers}
        text_type = "text/plain; charset=utf-8"
        super().__init__(request, str(refusal), text_type, refusal.status, headers=headers)


def unread(request: HttpRequest, answer: HttpResponse) -> HttpResponse:
    """Return an answer to a request whose body has not been read, and may be large."""
    return DiscardingResponse(
        request, answer.content, status=answer.status_code, headers=answer.headers
    )


def to_login(request: HttpRequest) -> HttpResponse | None:
    """Return a redirect to where this site's readers log in, if it has such a place."""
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
