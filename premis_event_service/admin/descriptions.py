"""Objects' descriptions in the admin, where a name or a package is corrected."""

from __future__ import annotations

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join

from ..errors import Invalid
from ..forms.admin.descriptions import DescriptionForm
from ..models.objects import Description
from ..presentation import Paths
from ..records import MAX_NAME_LENGTH, ObjectRecord
from ..reports import object_search
from ..reports.object_search import ObjectSearch
from ..store import describing, mysql_limits
from .saving import SavingAdmin, author_of

_EDITED = ("name", "within")


@admin.register(Description)
class DescriptionAdmin(SavingAdmin):
    """Edits a description by writing a ledger entry, from which the index makes its row."""

    form = DescriptionForm
    list_display = ("identifier", "name", "within", "is_disputed")
    list_filter = ("is_disputed",)
    ordering = ("identifier",)
    sortable_by = ("identifier",)
    search_fields = ("name",)
    search_help_text = "Words of a name, the start of an identifier, or a digest."
    show_full_result_count = False

    def get_fields(self, request: HttpRequest, obj: Description | None = None) -> Any:
        return ["identifier", *_EDITED, *self.get_readonly_fields(request, obj)[1:]]

    def get_readonly_fields(self, request: HttpRequest, obj: Description | None = None) -> Any:
        if obj is None:
            return []
        dispute = ["disputed_by"] if obj.is_disputed else []
        return ["identifier", "identifiers", "format", "puid", "digests", *dispute]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Refuse: only ``purge --object`` takes a description away."""
        return False

    def view_on_site(self, obj: Description) -> str:
        return Paths().object(obj.identifier)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Description], search_term: str
    ) -> Any:
        if not (term := search_term.replace("\0", " ").strip()):
            return queryset, False
        try:
            mysql_limits.check_texts(None, [term])
        except Invalid:
            return queryset.none(), False
        found = ObjectSearch(q=term[:MAX_NAME_LENGTH]).queryset().values("identifier")
        return queryset.filter(identifier__in=found), False

    def save_model(self, request: HttpRequest, obj: Description, form: Any, change: bool) -> None:
        edited = {name: getattr(obj, name) for name in _EDITED if name in form.changed_data}
        describing.correct(obj.identifier, by=author_of(request), **edited)

    def identifiers(self, row: Description) -> str:
        return _lines(link.value for link in _record(row).identifiers)

    def digests(self, row: Description) -> str:
        return _lines(f"{name}: {digest}" for name, digest in _record(row).digests)

    def disputed_by(self, row: Description) -> str:
        rivals = [f"{name}: {digest}" for name, digest in _record(row).disputed]
        return _lines([*rivals, "Saving ends the dispute, and keeps the digests above."])


def _record(row: Description) -> ObjectRecord:
    return object_search.descriptions_of([row.identifier]).get(row.identifier, ObjectRecord(()))


def _lines(texts: Any) -> str:
    return format_html_join("", "<div>{}</div>", ((text,) for text in texts))
