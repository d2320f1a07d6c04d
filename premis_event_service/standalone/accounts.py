"""The standalone service's pages for logging in and changing a password. A host has its own."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse

from premis_event_service import auth, settings
from premis_event_service.errors import quoted
from premis_event_service.models import SiteDetails
from premis_event_service.standalone import password_attempts

logger = logging.getLogger(__name__)

LOGIN_TEMPLATE = "premis_accounts/login.html"

View = Callable[[HttpRequest], HttpResponseBase]


class SlowedForm:
    """For a form that checks a password: logs wrong ones, and makes their sender wait."""

    request: Any
    #: The seconds until the next try, if this one came too soon.
    retry_after = 0

    def run_check(self, username: str, check: Callable[[], Any]) -> Any:
        """Return the result of ``check``, which raises ``ValidationError`` for a wrong password."""
        address = auth.address_of(self.request)
        try:
            with password_attempts.attempt(address, username):
                return check()
        except ValidationError:
            logger.warning("Wrong password from %s for %s", address, quoted(username))
            raise
        except password_attempts.TooSoon as refusal:
            logger.warning("Too many passwords from %s for %s", address, quoted(username))
            self.retry_after = refusal.seconds
            raise ValidationError(str(refusal)) from None


class LoginForm(SlowedForm, AuthenticationForm):
    def clean(self) -> Any:
        if self.errors:  # A field is empty, so no password is checked.
            return self.cleaned_data
        return self.run_check(self.cleaned_data["username"], super().clean)


class AdminLoginForm(LoginForm, AdminAuthenticationForm):
    """The same for the admin, which also turns away readers who are not staff."""


class PasswordForm(SlowedForm, PasswordChangeForm):
    def __init__(self, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.request = request

    def clean_old_password(self) -> Any:
        return self.run_check(self.user.get_username(), super().clean_old_password)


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
