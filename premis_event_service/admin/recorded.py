"""What the admins of events, agents and objects share. The ledger records their changes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from ..errors import Invalid
from ..forms.admin.recorded import RecordedForm
from ..store import mysql_limits
from .deleting import DeletingAdmin
from .saving import SavingAdmin


class RecordedAdmin(SavingAdmin, DeletingAdmin):
    """Runs deletions and actions under the ledger's lock too, and shows the store's refusals."""

    form = RecordedForm

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._run(request, partial(super().delete_view, request, *args, **kwargs))

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._run(request, partial(super().changelist_view, request, *args, **kwargs))

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        # MySQL fails on a comparison with a character that the column cannot hold.
        try:
            mysql_limits.check_texts(None, [search_term])
        except Invalid:
            return queryset.none(), False
        return self.matching(request, queryset, search_term.strip())

    def matching(self, request: HttpRequest, queryset: Any, term: str) -> tuple[Any, bool]:
        """Return the rows that the search box finds, and whether any may repeat."""
        return super().get_search_results(request, queryset, term)

    def message_user(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        """Hold a message back until the change is recorded: the store may still refuse it."""
        self.once_recorded(request, partial(super().message_user, request, *args, **kwargs))

    def once_recorded(self, request: HttpRequest, action: Callable[[], None]) -> None:
        """Do something when the ledger has this request's changes, and never if it refuses them."""
        if "premis_waiting" in vars(request):
            vars(request)["premis_waiting"].append(action)
        else:
            action()

    def run_locked(self, request: HttpRequest, view: Callable[[], HttpResponse]) -> HttpResponse:
        vars(request)["premis_waiting"] = []
        try:
            response = super().run_locked(request, view)
        finally:
            waiting = vars(request).pop("premis_waiting")
        for action in waiting:
            action()
        return response

    def _run(self, request: HttpRequest, view: Callable[[], HttpResponse]) -> HttpResponse:
        if request.method != "POST":
            return view()
        try:
            return self.run_locked(request, view)
        except Invalid as refusal:
            return self.redirect_refused(request, refusal)
