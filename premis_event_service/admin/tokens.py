"""Tokens in the admin."""

from __future__ import annotations

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

from ..models.tokens import Token
from .ledger import shown_time


@admin.register(Token)
class TokenAdmin(admin.ModelAdmin):
    list_display = ("name", "can", "made", "last_use")
    list_filter = ("can",)
    search_fields = ("name",)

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

    def save_model(self, request: HttpRequest, obj: Token, form: Any, change: bool) -> None:
        if not change:
            vars(request)["premis_secret"] = obj.new_secret()
        super().save_model(request, obj, form, change)

    def response_add(self, request: HttpRequest, obj: Token, *args: Any, **kw: Any) -> HttpResponse:
        """The secret is in this one answer. A message would put it in a cookie or the session."""
        context = {
            **self.admin_site.each_context(request),
            "title": "The new token’s secret",
            "opts": self.opts,
            "token": obj,
            "secret": vars(request)["premis_secret"],
        }
        request.current_app = self.admin_site.name
        return TemplateResponse(request, "admin/premis_event_service/token/secret.html", context)
