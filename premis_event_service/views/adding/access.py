"""What the forms that add events share: a login, the permission, and Django's CSRF check."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps

from django.http import HttpRequest, HttpResponse

from ... import auth
from ..base import READING, allow, guarded, logger
from ..drafts import keeping_drafts
from ..permissions import user_may
from ..refusals import to_login, unread
from ..rendering import render

_View = Callable[[HttpRequest], HttpResponse]


def adding_page(view: _View) -> _View:
    """Decorate a page for users who may add events, whatever ``PREMIS_WRITE_ACCESS`` says.

    The view must have ``csrf_protect`` inside this. ``guarded`` exempts it from the middleware,
    which would read the whole of a stranger's upload before anything could refuse it.
    """

    @wraps(view)
    def admitting(request: HttpRequest) -> HttpResponse:
        if request.method not in auth.SAFE_METHODS:
            auth.refuse_other_sites(request)
        user = auth.user_of(request)
        if user is None:
            return unread(request, to_login(request) or _forbidden(request, has_user=False))
        if not user_may(user, "add_event"):
            return unread(request, _forbidden(request, has_user=True))
        allow(request, *READING, "POST")
        return view(request)

    return guarded(keeping_drafts(admitting))


def _forbidden(request: HttpRequest, *, has_user: bool) -> HttpResponse:
    logger.info("Refused %s %r by %r: 403", request.method, request.path, auth.author(request))
    return render(request, "may_not_add.html", {"has_user": has_user}, 403)
