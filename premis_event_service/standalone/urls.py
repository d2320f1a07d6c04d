"""The app, with a front page, the admin and a login around it."""

import logging

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, URLResolver, include, path
from django.views import defaults
from django.views.generic import RedirectView

from premis_event_service.standalone.middleware import PLAIN_TEXT

logger = logging.getLogger(__name__)

admin.site.site_header = admin.site.site_title = "PREMIS Event Service"
admin.site.site_url = f"/{settings.PREMIS_URL_PREFIX}"

# The admin's own login turns away readers who are not staff.
_login = LoginView.as_view(
    template_name="admin/login.html",
    extra_context={
        "title": "Log in",
        "site_header": admin.site.site_header,
        "site_title": admin.site.site_title,
    },
)
_routes: list[URLPattern | URLResolver] = [
    path("", RedirectView.as_view(pattern_name="event-list"), name="front-page"),
    path("", include("premis_event_service.urls")),
    path("admin/", admin.site.urls),
    path("accounts/login/", _login, name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
]
urlpatterns = [path(settings.PREMIS_URL_PREFIX, include(_routes))]


def handler400(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not isinstance(exception, DisallowedHost):
        return defaults.bad_request(request, exception)
    host = request.META.get("HTTP_HOST", "")
    sentence = f"This service does not answer to {host!r}: add its name to PREMIS_ALLOWED_HOSTS."
    logger.warning("%s", sentence)
    return HttpResponse(f"{sentence}\n", PLAIN_TEXT, 400)
