"""The standalone service's pages for logging in and changing a password. A host has its own."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.contrib.auth import views
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse

from premis_event_service import settings
from premis_event_service.forms import drafts
from premis_event_service.forms.accounts import LoginForm, PasswordForm
from premis_event_service.models import SiteDetails

LOGIN_TEMPLATE = "premis_accounts/login.html"

View = Callable[[HttpRequest], HttpResponseBase]


class PasswordView(views.PasswordChangeView):
    form_class = PasswordForm
    template_name = "premis_accounts/password.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "request": self.request}


def account_page(view: View) -> View:
    """Give a page the site's title and maintenance message, and 429 if its form came too soon."""

    @wraps(view)
    def page(request: HttpRequest) -> HttpResponseBase:
        response = view(request)
        if isinstance(response, TemplateResponse) and response.context_data is not None:
            title = SiteDetails.load().title
            response.context_data |= {
                "site_header": title,
                "site_title": title,
                "maintenance_message": settings.MAINTENANCE_MSG,
                "has_drafts": drafts.has_drafts(request),
            }
            if seconds := getattr(response.context_data.get("form"), "retry_after", 0):
                response.status_code = 429
                response["Retry-After"] = seconds
        return response

    return page


login = account_page(
    views.LoginView.as_view(
        form_class=LoginForm,
        template_name=LOGIN_TEMPLATE,
        redirect_authenticated_user=True,
        extra_context={"title": "Log in"},
    )
)
admin_login = account_page(admin.site.login)
change_password = account_page(PasswordView.as_view())
password_changed = account_page(
    views.PasswordChangeDoneView.as_view(template_name="premis_accounts/password_changed.html")
)
