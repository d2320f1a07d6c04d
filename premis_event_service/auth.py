"""Who is asking, and whether they may."""

from __future__ import annotations

import base64
import contextlib
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.conf import settings as host
from django.db import DatabaseError, router, transaction
from django.http import HttpRequest

from . import settings
from .common import instants
from .errors import PremisError, quoted
from .ledger import sql
from .models.tokens import LEVELS, Token, digest_of

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")

#: How far a token's last use may lag. Noting every use would turn each read into a write.
LAST_USE_STEP = 60 * instants.SECOND

# Basic comes first: some clients send a password only once they are asked for it in this way.
_CHALLENGE = 'Basic realm="PREMIS Event Service", Bearer realm="PREMIS Event Service"'


class Unauthorized(PremisError):
    """No token, or a wrong one."""

    status = 401

    def __init__(self, reason: str) -> None:
        super().__init__(reason, headers={"WWW-Authenticate": _CHALLENGE})


class Forbidden(PremisError):
    """Too weak a token, or a write from another site."""

    status = 403


class Bearer(NamedTuple):
    """The token that came with a request."""

    name: str
    can: str


def is_private() -> bool:
    """Return whether reading takes a token or a login. A misspelt setting closes the door."""
    return bool(settings.PREMIS_READ_ACCESS != "open")


def can(request: HttpRequest, level: str) -> bool:
    """Return whether a request may ``read``, ``add`` or ``change``."""
    if level == "read":
        return not is_private() or bool(_bearer(request) or user_of(request))
    if settings.PREMIS_WRITE_ACCESS == "open":
        return True
    bearer = _bearer(request)
    return bearer is not None and bearer.can in LEVELS[LEVELS.index(level) :]


def admit(request: HttpRequest) -> None:
    """Refuse a request that may not do what its method does."""
    if request.method in SAFE_METHODS:
        require(request, "read")
        return
    refuse_other_sites(request)
    require(request, "add" if request.method == "POST" else "change")
    if request.method == "DELETE":
        require(request, "read")  # It is answered with what it removed.


def require(request: HttpRequest, level: str) -> None:
    """Refuse a request that may not ``read``, ``add`` or ``change``."""
    if can(request, level):
        return
    if bearer := _bearer(request):
        raise Forbidden(
            f"The token {quoted(bearer.name)} can {bearer.can}. "
            f"{request.method} takes one that can {level}."
        )
    if secret_of(request) is not None:
        raise Unauthorized("The token is not known here. It may be mistyped, or have been revoked.")
    raise Unauthorized(
        f"This request takes a token that can {level}. Send `Authorization: Bearer SECRET`, "
        "or HTTP Basic with the secret as the password."
    )


def author(request: HttpRequest) -> str:
    """Return whom the ledger credits with a request's writes."""
    if bearer := _bearer(request):
        return f"token {bearer.name}"
    if user := user_of(request):
        return f"user {user.get_username()}"
    return f"anonymous at {address_of(request)}"


def address_of(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR") or "an unknown address")


def user_of(request: HttpRequest | None) -> Any:
    """Return the user who is logged in, if any. A host need not have Django's auth app."""
    user = getattr(request, "user", None)
    return user if user is not None and user.is_authenticated and user.is_active else None


def secret_of(request: HttpRequest) -> str | None:
    """Return what the request offers as a token, or None if it offers nothing."""
    scheme, _, credentials = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
    if scheme.lower() == "basic":
        with contextlib.suppress(ValueError):
            return base64.b64decode(credentials).decode().rpartition(":")[2].strip()
    if scheme.lower() == "bearer":
        return str(credentials.strip())
    return "" if scheme else None


def _bearer(request: HttpRequest) -> Bearer | None:
    state = vars(request)
    if "premis_bearer" not in state:
        secret = secret_of(request)
        state["premis_bearer"] = _look_up(secret) if secret else None
    return state["premis_bearer"]


def _look_up(secret: str) -> Bearer | None:
    using, columns = router.db_for_write(Token), ["id", "name", "can", "last_used"]
    found = sql.select(using, Token, columns, "digest", [digest_of(secret)])
    for key, name, level, last_used in found:
        now = instants.now()
        if not isinstance(last_used, int) or now - last_used > LAST_USE_STEP:
            # A full disk, or a long import, must not keep a token from reading.
            with (
                contextlib.suppress(DatabaseError),
                sql.sqlite_busy_timeout(using, 100),
                transaction.atomic(using),
            ):
                Token.objects.using(using).filter(pk=key).update(last_used=now)
        return Bearer(name, level)
    return None


def refuse_other_sites(request: HttpRequest) -> None:
    """Refuse a write that a browser marks as coming from another site."""
    site, origin = request.META.get("HTTP_SEC_FETCH_SITE"), request.META.get("HTTP_ORIGIN")
    if site:
        if site.lower() not in ("same-origin", "none"):
            raise Forbidden(f"A write from another site is refused (Sec-Fetch-Site: {site[:20]}).")
    elif origin and not _is_own(request, origin):
        raise Forbidden(f"A write from another site is refused (Origin: {quoted(origin)}).")


def _is_own(request: HttpRequest, origin: str) -> bool:
    """Return whether an origin is this site. Behind a proxy, Django may not know its scheme."""
    with contextlib.suppress(ValueError):
        if urlsplit(origin).netloc.lower() == request.get_host().lower():
            return True
    return origin in host.CSRF_TRUSTED_ORIGINS
