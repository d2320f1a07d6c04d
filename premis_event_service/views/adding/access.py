"""What the forms that add events share: a login, the permission, and Django's CSRF check."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse

from ... import auth
from ...forms.drafts import keeping_drafts
from ..base import READING, allow, guarded, logger
from ..permissions import user_may
from ..refusals import to_login, unread
from ..rendering import render

_View = Callable[..., HttpResponse]


def page_for(*permissions: str) -> Callable[[_View], _View]:
    """Decorate a page for users with any of these permissions, whatever ``PREMIS_WRITE_ACCESS`` is.

    A view that takes a POST must have ``csrf_protect`` inside this. ``guarded`` exempts it from the
    middleware, which would read the whole of a stranger's upload before anything could refuse it.
    """
    verb = permissions[0].removesuffix("_event")

    def decorate(view: _View) -> _View:
        @wraps(view)
        def admitting(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if request.method not in auth.SAFE_METHODS:
                auth.refuse_other_sites(request)
            user = auth.user_of(request)
            if user is None:
                return unread(request, to_login(request) or _forbidden(request, verb))
            if not any(user_may(user, permission) for permission in permissions):
                return unread(request, _forbidden(request, verb))
            allow(request, *READING, "POST")
            return view(request, **arguments)

        return guarded(keeping_drafts(admitting))

    return decorate


adding_page = page_for("add_event")


def _forbidden(request: HttpRequest, verb: str) -> HttpResponse:
    logger.info("Refused %s %r by %r: 403", request.method, request.path, auth.author(request))
    context = {"has_user": auth.user_of(request) is not None, "verb": verb}
    return render(request, "may_not_add.html", context, 403)
