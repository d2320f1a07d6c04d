"""What the standalone service adds to every request."""

import ipaddress
import logging
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.db import Error, InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    """Forbid inline and foreign scripts and styles, unless the view set a policy of its own."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


class ClientAddressMiddleware:
    """Set ``REMOTE_ADDR`` to the client's address, on a request from a trusted proxy.

    Each proxy adds its own caller to the end of ``X-Forwarded-For``. Whatever stands before the
    last address that is not a trusted proxy's came from the client, and may be false.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response
        self.proxies = [ipaddress.ip_network(entry) for entry in settings.PREMIS_TRUSTED_PROXIES]
        if not self.proxies:
            raise MiddlewareNotUsed

    def __call__(self, request: HttpRequest) -> HttpResponse:
        forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
        for text in [request.META.get("REMOTE_ADDR", ""), *reversed(forwarded)]:
            try:
                address = ipaddress.ip_address(text.strip().partition("%")[0])  # Less any zone.
            except ValueError:
                break
            address = getattr(address, "ipv4_mapped", None) or address
            request.META["REMOTE_ADDR"] = str(address)
            if not any(address in network for network in self.proxies):
                break
        return self.get_response(request)


class HealthMiddleware:
    """Answer ``/health/``, and turn a database outage on any page into a 503.

    The check is no view because probes come over plain HTTP and by IP address: the middleware
    after this one would redirect or refuse them.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response
        self.paths = {"/health", f"/{settings.PREMIS_URL_PREFIX}health"}

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path_info.removesuffix("/") not in self.paths:
            return self.get_response(request)
        if request.method not in ("GET", "HEAD"):
            return _plain("Use GET or HEAD.", 405, {"Allow": "GET, HEAD"})
        try:
            with connection.cursor() as cursor:
                cursor.execute("SELECT 1 FROM premis_event_service_event LIMIT 1")
        except Error as error:
            return _unavailable(error)
        return _plain("ok", 200, {})

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, OperationalError | InterfaceError):
            return _unavailable(error)
        return None


def _unavailable(error: Exception) -> HttpResponse:
    logger.error("The database is unavailable: %s", " ".join(str(error).split()))
    return _plain("The database is unavailable.", 503, {"Retry-After": "5"})


def _plain(sentence: str, status: int, headers: dict[str, str]) -> HttpResponse:
    headers = {"Cache-Control": "no-store", **headers}
    return HttpResponse(f"{sentence}\n", "text/plain; charset=utf-8", status, headers=headers)
