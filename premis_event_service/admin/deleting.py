"""Deleting in the admin: a confirmation that says what goes and what stays, for many rows too."""

from __future__ import annotations

from typing import Any

from django.contrib import admin, messages
from django.contrib.admin import actions
from django.contrib.admin.utils import model_ngettext
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

#: The most rows that one confirmation may cover: all other writers wait while they are deleted.
MOST_AT_ONCE = 10_000
#: The most rows that a confirmation names.
MOST_NAMED = 100


class DeletingAdmin(admin.ModelAdmin):
    """Names the rows themselves. Django would list their links, as if the other end went too."""

    #: What the confirmation says of the consequences.
    deletion_note = ""

    actions = ("delete_selected",)
    delete_confirmation_template = "admin/premis_event_service/confirm_one.html"
    delete_selected_confirmation_template = "admin/premis_event_service/confirm_selected.html"

    def describe(self, rows: list[Any]) -> list[str]:
        """Return a line for each row, by which a user can tell that it is the right one."""
        return [str(row) for row in rows]

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        rows = list(objs)
        counts: dict[Any, int] = {}
        forbidden: set[Any] = set()
        protected: list[str] = []
        if self._has_relations_in_host():
            _, counts, forbidden, protected = super().get_deleted_objects(rows, request)
        elif not all(self.has_delete_permission(request, row) for row in rows):
            forbidden = {self.opts.verbose_name}
        lines = self.describe(rows[:MOST_NAMED])
        if len(rows) > MOST_NAMED:
            lines.append(f"and {len(rows) - MOST_NAMED:,} more")
        own = {model._meta.verbose_name_plural for model in self.opts.app_config.get_models()}
        lines += [f"and with them, {name}: {n:,}" for name, n in counts.items() if name not in own]
        return lines, {self.opts.verbose_name_plural: len(rows)}, forbidden, protected

    def delete_view(
        self, request: HttpRequest, object_id: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        context = {"deletion_note": self.deletion_note, **(extra_context or {})}
        return super().delete_view(request, object_id, context)

    @admin.action(permissions=["delete"], description="Delete selected %(verbose_name_plural)s")
    def delete_selected(self, request: HttpRequest, queryset: Any) -> HttpResponse | None:
        """Run Django's action, with the confirmed keys in one field: a form may have only 1,000."""
        if "confirmed" in request.POST:
            try:
                queryset = queryset.filter(pk__in=signing.loads(request.POST["confirmed"]))
            except signing.BadSignature:
                return self._refuse(request, "The confirmation was damaged. Select them again.")
        if (count := queryset.count()) > MOST_AT_ONCE:
            limit = f"{count:,} are selected, and at most {MOST_AT_ONCE:,} can go at once."
            return self._refuse(request, f"{limit} Narrow the list with a filter or a search.")
        response = actions.delete_selected(self, request, queryset)
        if isinstance(response, TemplateResponse) and response.context_data:
            keys = [row.pk for row in queryset]
            response.context_data |= {
                "deletion_note": self.deletion_note,
                "title": f"Delete {len(keys):,} {model_ngettext(self.opts, len(keys))}?",
                "confirmed": signing.dumps(keys, compress=True),
            }
        return response

    def get_actions(self, request: HttpRequest) -> Any:
        offered = super().get_actions(request)
        if "delete_selected" not in dict(self.admin_site.actions):  # The host has disabled it.
            offered.pop("delete_selected", None)
        return offered

    def _refuse(self, request: HttpRequest, reason: str) -> Any:
        self.message_user(request, f"Nothing was deleted. {reason}", messages.ERROR)

    def _has_relations_in_host(self) -> bool:
        """Whether a model of another app points at this one, and may be deleted with it."""
        return any(
            field.related_model._meta.app_label != self.opts.app_label  # type: ignore[union-attr]
            for field in self.opts.get_fields(include_hidden=True)
            if field.related_model
        )


def events_phrase(count: int) -> str:
    """Return "no events", "1 event" or "1,282 events"."""
    return "1 event" if count == 1 else f"{count:,} events" if count else "no events"
