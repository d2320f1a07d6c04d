"""Tokens in the admin."""

from __future__ import annotations

import base64
import secrets
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.crypto import salted_hmac

from .. import auth, settings
from ..models.tokens import Token, digest_of
from ..presentation.wording import shown_time
from .deleting import DeletingAdmin
from .saving import SavingAdmin


@admin.register(Token)
class TokenAdmin(SavingAdmin, DeletingAdmin):
    list_display = ("name", "can", "made", "last_use")
    list_filter = ("can",)
    search_fields = ("name",)
    deletion_note = (
        "A deleted token is revoked: its secret stops working at once, and cannot be restored. "
        "What it wrote stays."
    )

    @admin.display(description="created", ordering="created")
    def made(self, token: Token) -> str:
        return shown_time(token.created)

    @admin.display(ordering="last_used")
    def last_use(self, token: Token) -> str:
        return "Never" if token.last_used is None else shown_time(token.last_used)

    def get_readonly_fields(self, request: HttpRequest, obj: Token | None = None) -> list[str]:
        # The ledger knows a token by its name.
        return ["name", "made", "last_use"] if obj else []

    def get_fields(self, request: HttpRequest, obj: Token | None = None) -> Any:
        return ["name", "can", "made", "last_use"] if obj else ["name", "can"]

    def describe(self, rows: list[Any]) -> list[str]:
        return [
            f"{token}, which can {token.can}. Last use: {self.last_use(token)}" for token in rows
        ]

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._warn_if_open(request, super().changelist_view(request, *args, **kwargs))

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._warn_if_open(request, super().changeform_view(request, *args, **kwargs))

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._warn_if_open(request, super().delete_view(request, *args, **kwargs))

    def save_model(self, request: HttpRequest, obj: Token, form: Any, change: bool) -> None:
        if not change:
            obj.digest = digest_of(_secret(request, obj))
        super().save_model(request, obj, form, change)

    def response_add(self, request: HttpRequest, obj: Token, *args: Any, **kw: Any) -> HttpResponse:
        """Show the secret in this answer. A message would put it in a cookie or the session."""
        context = {
            **self.admin_site.each_context(request),
            "title": "The new token’s secret",
            "opts": self.opts,
            "token": obj,
            "secret": _secret(request, obj),
        }
        request.current_app = self.admin_site.name
        return TemplateResponse(request, "admin/premis_event_service/token/secret.html", context)

    def _warn_if_open(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """Say on a page that tokens do not guard writes, if that is so."""
        if isinstance(response, TemplateResponse) and settings.PREMIS_WRITE_ACCESS == "open":
            effect = "restrict only reading" if auth.is_private() else "restrict nothing"
            warning = (
                f"Writes are open, so tokens {effect}: anyone who reaches the service can add, "
                "replace and remove without one. To change that, set PREMIS_WRITE_ACCESS to token."
            )
            self.message_user(request, warning, messages.WARNING)
        return response


def _secret(request: HttpRequest, token: Token) -> str:
    """Derive a new token's secret from the random key in its add form.

    So both requests of a double click can show the same secret, though neither stores it.
    """
    key = request.POST.get("_page_key") or vars(request).setdefault(
        "premis_page_key", secrets.token_urlsafe()
    )
    digest = salted_hmac(
        f"{__name__}.secret", f"{key} {token.created}", algorithm="sha256"
    ).digest()
    return f"premis_{base64.urlsafe_b64encode(digest).decode().rstrip('=')}"
