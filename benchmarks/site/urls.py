"""The least that a read and a write can cost, behind the same server and middleware."""

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.csrf import csrf_exempt

from premis_event_service.standalone import urls as standalone


def constant(request: HttpRequest) -> HttpResponse:
    return HttpResponse(b"constant", "text/plain")


@csrf_exempt
def insert(request: HttpRequest) -> HttpResponse:
    """Commit the body to a table that has no index but its key."""
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO baseline (body) VALUES (%s)", [request.body.decode()])
    return HttpResponse(b"stored", "text/plain", 201)


urlpatterns = [path("constant/", constant), path("insert/", insert), *standalone.urlpatterns]
