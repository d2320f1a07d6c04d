"""Deleting in the admin: a confirmation that says what goes and what stays, for many rows too."""

from __future__ import annotations

from typing import Any

from django.contrib import admin, messages
from django.core import signing
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse

#: The most rows that one confirmation may cover: all other writers wait while they are deleted.
MOST_AT_ONCE = 10_000
#: The most rows that a confirmation names.
MOST_NAMED = 100


class DeletingAdmin(admin.ModelAdmin):
    """Confirms a deletion by naming only the rows. Django would list what they link to as well."""

    #: What the confirmation says of the consequences.
    deletion_note = ""

    delete_confirmation_template = "admin/premis_event_service/confirm_one.html"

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

    def response_action(self, request: HttpRequest, queryset: Any) -> Any:
        """Confirm a deletion with the keys in one field, as a form may have only 1,000 fields."""
        if "delete_selected" not in request.POST.getlist("action"):
            return super().response_action(request, queryset)
        if "confirmed" in request.POST:
            try:
                queryset = queryset.filter(pk__in=signing.loads(request.POST["confirmed"]))
            except signing.BadSignature:
                return self._refuse(request, "The confirmation was damaged. Select them again.")
        if request.POST.get("select_across") == "1" and (count := queryset.count()) > MOST_AT_ONCE:
            limit = f"{count:,} are selected, and at most {MOST_AT_ONCE:,} can go at once."
            return self._refuse(request, f"{limit} Narrow the list with a filter or a search.")
        response = super().response_action(request, queryset)
        context = getattr(response, "context_data", None) or {}
        if isinstance(response, TemplateResponse) and "deletable_objects" in context:
            keys = [row.pk for row in context["queryset"]]
            noun = self.opts.verbose_name if len(keys) == 1 else self.opts.verbose_name_plural
            response.template_name = "admin/premis_event_service/confirm_selected.html"
            context |= {
                "deletion_note": self.deletion_note,
                "title": f"Delete {len(keys):,} {noun}?",
                "confirmed": signing.dumps(keys, compress=True),
            }
        return response

    def _refuse(self, request: HttpRequest, reason: str) -> HttpResponse:
        self.message_user(request, f"Nothing was deleted. {reason}", messages.ERROR)
        return HttpResponseRedirect(request.get_full_path())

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
