"""The standalone service's routes, after two views that the benchmark needs."""

from django.http import HttpRequest, HttpResponse
from django.urls import path

import premis_event_service
from premis_event_service.standalone import urls as standalone


def constant(request: HttpRequest) -> HttpResponse:
    """Answer with the least that a read can cost, behind the same server and middleware."""
    return HttpResponse(b"constant", "text/plain")


def code(request: HttpRequest) -> HttpResponse:
    """Say which copy of the package this server runs."""
    return HttpResponse(premis_event_service.__file__, "text/plain")


urlpatterns = [path("constant/", constant), path("code/", code), *standalone.urlpatterns]
