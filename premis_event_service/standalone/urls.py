"""The app, with a front page, the admin and a login around it."""

import logging

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.views import LogoutView
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, URLPattern, URLResolver, include, path
from django.views import defaults
from django.views.generic import RedirectView

from premis_event_service import urls, views
from premis_event_service.forms.accounts import AdminLoginForm
from premis_event_service.standalone import accounts
from premis_event_service.views import rendering
from premis_event_service.views.base import READING, page_view, text_response

logger = logging.getLogger(__name__)

admin.site.site_header = admin.site.site_title = "PREMIS Event Service"
admin.site.site_url = f"/{settings.PREMIS_URL_PREFIX}"
admin.site.login_form = AdminLoginForm
admin.site.login_template = accounts.LOGIN_TEMPLATE

_routes: list[URLPattern | URLResolver] = [
    *urls.urlpatterns,
    path("", views.overview, name="front-page"),
    path("admin/login/", accounts.admin_login),
    path("admin/password_change/", RedirectView.as_view(pattern_name="password_change")),
    path("admin/", admin.site.urls),
    path("accounts/login/", accounts.login, name="login"),
    path("accounts/password_change/", accounts.change_password, name="password_change"),
    path("accounts/password_change/done/", accounts.password_changed, name="password_change_done"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
]
# Each include() costs a request as much as a query does.
_prefix = settings.PREMIS_URL_PREFIX
urlpatterns = [path(_prefix, include(_routes))] if _prefix else _routes


def handler400(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not isinstance(exception, DisallowedHost):
        return defaults.bad_request(request, exception)
    host = request.META.get("HTTP_HOST", "")
    sentence = f"This service does not answer to {host!r}: add its name to PREMIS_ALLOWED_HOSTS."
    logger.warning("%s", sentence)
    return text_response(sentence, 400)


def handler404(request: HttpRequest, exception: Exception) -> HttpResponse:
    # A view's Http404 has a sentence; the resolver's has the patterns that it tried.
    message = "" if isinstance(exception, Resolver404) else str(exception)
    in_api = request.path_info.startswith(f"/{settings.PREMIS_URL_PREFIX}APP/")
    if in_api or request.method not in READING:
        return text_response(message or "There is nothing at this address.", 404)
    return page_view(rendering.not_found)(request, message)
