"""Keeping what was typed into a form whose login has ended, to show it again after the next login.

The form has ``{% keep_draft %}``, its view is under ``keeping_drafts``, and binds the form to
``form_data(request)``. A draft waits in the session, and is only ever shown: never saved.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.conf import settings as host
from django.core import signing
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.utils.crypto import salted_hmac

from .. import auth

#: The hidden field that says who opened the form, and in which session. It is signed, so that a
#: stranger can neither fill the table of sessions nor put words into someone's form.
FIELD = "_opened_by"
RESTORED = "Your login had ended, so nothing was saved. Check what you wrote, and send it again."

_DRAFTS = "premis_drafts"
_LARGEST_FORM = 2_621_440


def opened_by(request: HttpRequest | None) -> str:
    """Return the value of the hidden field, or "" in a host without sessions."""
    user = auth.user_of(request)
    if request is None or user is None or not hasattr(request, "session"):
        return ""
    return signing.dumps([str(user.pk), _session_digest(request)], salt=_DRAFTS)


def keeping_drafts(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Decorate a view, so that a form that it turns away for its old login is kept."""

    @wraps(view)
    def keeping(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response = view(request, *args, **kwargs)
        if request.method != "POST" or not hasattr(request, "session"):
            return response
        if response.status_code == 302 and auth.user_of(request) is None:
            _keep(request)
        # Logging in again, in another tab, makes an open form fail the CSRF check.
        elif response.status_code == 403 and _keep(request):
            return HttpResponseRedirect(request.get_full_path())
        return response

    return keeping


def form_data(request: HttpRequest) -> QueryDict | None:
    """Return what a POST sent, or else this page's draft if it has one. Save only on a POST."""
    return request.POST if request.method == "POST" else restore(request)


def restore(request: HttpRequest) -> QueryDict | None:
    """Take this user's draft of this page out of the session, and return it."""
    user = auth.user_of(request)
    if request.method == "GET" and user and has_drafts(request):
        drafts = dict(request.session[_DRAFTS])
        if text := drafts.pop(_key(request, str(user.pk)), None):
            request.session[_DRAFTS] = drafts
            vars(request)["premis_draft"] = QueryDict(text)
    return restored(request)


def restored(request: HttpRequest) -> QueryDict | None:
    """Return the draft that this request has restored, if any."""
    return vars(request).get("premis_draft")


def has_drafts(request: HttpRequest) -> bool:
    """Say whether any draft is waiting in this browser's session."""
    return hasattr(request, "session") and bool(request.session.get(_DRAFTS))


def _keep(request: HttpRequest) -> bool:
    """Keep a form that was opened under an earlier login, and say whether it was one."""
    with suppress(signing.BadSignature, SuspiciousOperation, ValueError):
        if int(request.META.get("CONTENT_LENGTH") or 0) > _largest_form():
            return False
        owner, session = signing.loads(request.POST.get(FIELD, ""), salt=_DRAFTS)
        user = auth.user_of(request)
        if user and (str(user.pk) != owner or session == _session_digest(request)):
            return False
        draft = {_key(request, owner): request.POST.urlencode()}
        request.session[_DRAFTS] = request.session.get(_DRAFTS, {}) | draft
        return True
    return False


def _largest_form() -> int:
    return host.DATA_UPLOAD_MAX_MEMORY_SIZE or _LARGEST_FORM


def _key(request: HttpRequest, owner: str) -> str:
    return f"{owner} {request.get_full_path()}"


def _session_digest(request: HttpRequest) -> str:
    return salted_hmac(_DRAFTS, request.session.session_key or "", algorithm="sha256").hexdigest()
