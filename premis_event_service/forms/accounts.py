"""The standalone service's forms for logging in and changing a password."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any

from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from .. import auth
from ..errors import quoted
from . import password_attempts

# Sites' logging settings may use this name, so it does not follow the module's.
logger = logging.getLogger("premis_event_service.standalone.accounts")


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
