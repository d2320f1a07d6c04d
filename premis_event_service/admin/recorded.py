"""What the admins of recorded models share."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import router
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from .. import store
from ..errors import Invalid
from ..store import mysql_limits

logger = logging.getLogger("premis_event_service")


class RecordedForm(forms.ModelForm):
    """Leaves a field that was not edited exactly as it was, and refuses what cannot be stored."""

    def clean(self) -> dict[str, Any]:
        super().clean()
        for name, value in list(self.cleaned_data.items()):
            if self.instance.pk and not self._was_edited(name, value):
                self.cleaned_data[name] = getattr(self.instance, name, value)
            elif isinstance(value, str):
                self.cleaned_data[name] = value.replace("\r\n", "\n")
                try:
                    mysql_limits.check_texts(None, [value])
                except Invalid as refusal:
                    self.add_error(name, refusal.reason)
        return self.cleaned_data

    def _was_edited(self, name: str, value: Any) -> bool:
        """A browser changes line breaks, and a form drops padding and microseconds."""
        if not isinstance(value, str):
            return name in self.changed_data
        shown = str(self.initial.get(name) or "").replace("\r\n", "\n").replace("\r", "\n")
        if not isinstance(self.fields[name].widget, forms.Textarea):
            shown = shown.replace("\n", "")
        return value.replace("\r\n", "\n").strip() != shown.strip()


class RecordedAdmin(admin.ModelAdmin):
    """Credits each change to the user who made it, as one ledger entry."""

    form = RecordedForm

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._credited(super().changeform_view, request, *args, **kwargs)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._credited(super().delete_view, request, *args, **kwargs)

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._credited(super().changelist_view, request, *args, **kwargs)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        # MySQL fails on a comparison with a character that the column cannot hold.
        try:
            mysql_limits.check_texts(None, [search_term])
        except Invalid:
            return queryset.none(), False
        return self.matching(request, queryset, search_term.strip())

    def matching(self, request: HttpRequest, queryset: Any, term: str) -> tuple[Any, bool]:
        """The rows that the search box finds, and whether any may repeat."""
        return super().get_search_results(request, queryset, term)

    def _credited(
        self, view: Callable[..., HttpResponse], request: HttpRequest, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if request.method != "POST":
            return view(request, *args, **kwargs)
        by = f"user {request.user.get_username()}"
        try:
            with store.watching(router.db_for_write(self.model), by):
                response = view(request, *args, **kwargs)
        except Invalid as refusal:
            logger.info("Refused POST %r by %r: %r", request.path, by, str(refusal))
            self.message_user(request, f"Nothing was saved. {refusal}", messages.ERROR)
            return HttpResponseRedirect(request.get_full_path())
        if response.status_code == HttpResponseRedirect.status_code:
            logger.info("POST %r by %r", request.path, by)
        return response
