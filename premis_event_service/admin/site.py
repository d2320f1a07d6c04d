"""The site's title and contact details in the admin."""

from __future__ import annotations

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from ..models import SiteDetails
from .saving import SavingAdmin


@admin.register(SiteDetails)
class SiteDetailsAdmin(SavingAdmin):
    list_display = ("title", "contact_name", "contact_email")
    fieldsets = (
        (None, {"fields": ("title", "description")}),
        (
            "Contact",
            {"fields": ("contact_name", "contact_email", "contact_phone", "contact_address")},
        ),
    )

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not SiteDetails.objects.exists()

    def answer_early(self, request: HttpRequest, object_id: str | None) -> HttpResponse | None:
        """Treat an add form as a change, if another tab or click has made the one row."""
        if object_id is None and SiteDetails.objects.exists():
            return self.change_view(request, str(SiteDetails.KEY))
        return super().answer_early(request, object_id)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        context["show_save_and_add_another"] = False
        return super().render_change_form(request, context, *args, **kwargs)
