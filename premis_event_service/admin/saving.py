"""Saving a form in the admin: one at a time, once, and without losing what was typed."""

from __future__ import annotations

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.models import LogEntry
from django.contrib.admin.utils import unquote
from django.db import router
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.views.decorators.csrf import csrf_exempt

from .. import store
from ..errors import Exists, Invalid
from ..forms import drafts
from ..forms.admin.merging import MergingForm

logger = logging.getLogger("premis_event_service")

#: For this long, the same form sent again is taken for a double click.
REPEAT_WINDOW = timedelta(minutes=2)


def author_of(request: HttpRequest) -> str:
    """Return whom the ledger credits with a change in the admin."""
    return f"user {request.user.get_username()}"


class SavingAdmin(admin.ModelAdmin):
    """Saves under the ledger's lock, so that a form is compared with the row that it changes."""

    form = MergingForm

    def get_urls(self) -> list[URLPattern]:
        """Keep what was typed into a form whose login has ended."""
        patterns = super().get_urls()
        for pattern in patterns:
            if (pattern.name or "").endswith(("_add", "_change")):
                # The admin checks CSRF itself. The middleware would answer before a draft is kept.
                pattern.callback = csrf_exempt(drafts.keeping_drafts(pattern.callback))
        return patterns

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: dict[str, Any] | None = None,
    ) -> HttpResponse:
        show_or_save = super().changeform_view

        def view() -> HttpResponse:
            return show_or_save(request, object_id, form_url, extra_context)

        if request.method != "POST":
            if issubclass(self.form, MergingForm) and drafts.restore(request):
                is_gone = object_id and not self.get_object(request, unquote(object_id))
                if is_gone and self.has_change_permission(request):
                    return self._show_unsaved(request)
                self.message_user(request, drafts.RESTORED, messages.WARNING)
            return view()
        try:
            return self.run_locked(request, lambda: self.answer_early(request, object_id) or view())
        except (Invalid, Exists) as refusal:
            if not issubclass(self.form, MergingForm):  # A host has put in a form of its own.
                return self.redirect_refused(request, refusal)
            vars(request)["premis_refusal"] = f"Nothing was saved. {refusal}"
            return view()  # Now the form is invalid, and is shown with what was typed.

    def run_locked(self, request: HttpRequest, view: Callable[[], HttpResponse]) -> HttpResponse:
        """Run a view in one transaction, credit its changes to the user, and log it."""
        by = author_of(request)
        try:
            with store.watching(router.db_for_write(self.model), by):
                response = view()
        except (Invalid, Exists) as refusal:
            logger.info("Refused POST %r by %r: %r", request.path, by, str(refusal))
            raise
        if isinstance(response, HttpResponseRedirect):
            logger.info("POST %r by %r", request.path, by)
        return response

    def redirect_refused(self, request: HttpRequest, refusal: Exception) -> HttpResponse:
        """Open the page afresh, with the store's refusal as a message."""
        self.message_user(request, f"Nothing was saved. {refusal}", messages.ERROR)
        return HttpResponseRedirect(request.get_full_path())

    def answer_early(self, request: HttpRequest, object_id: str | None) -> HttpResponse | None:
        """Answer a form that has been saved already, or whose row has been deleted."""
        if object_id is None:
            saved = self._saved_before(request) if self.has_add_permission(request) else None
            return self.response_add(request, saved) if saved else None
        row = self.get_object(request, unquote(object_id))
        if not self.has_change_permission(request, row):
            return None
        if row is None:
            return self._show_unsaved(request)
        return self.response_change(request, row) if self._saved_before(request) else None

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, *args, **kwargs)  # A new class for each call.
        form.refusal = vars(request).get("premis_refusal", "")
        form.draft = drafts.restored(request)
        return form

    def construct_change_message(
        self, request: HttpRequest, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        """Note the submission in the admin's log, which does not display the note."""
        message = super().construct_change_message(request, form, formsets, add)
        return [*message, {"submission": _submission_id(request)}]

    def _saved_before(self, request: HttpRequest) -> Any:
        """Return the row that this very submission saved a moment ago, if there is one."""
        if "_page_key" not in request.POST:
            return None
        entry = LogEntry.objects.filter(
            user=request.user.pk,
            action_time__gte=timezone.now() - REPEAT_WINDOW,
            change_message__contains=_submission_id(request),
        ).first()
        return self.get_object(request, str(entry.object_id)) if entry else None

    def _show_unsaved(self, request: HttpRequest) -> HttpResponse:
        form = self.get_form(request)(drafts.restored(request) or request.POST)
        context = {
            **self.admin_site.each_context(request),
            "title": "Nothing was saved",
            "opts": self.opts,
            "form": form,
        }
        request.current_app = self.admin_site.name
        return TemplateResponse(
            request, "admin/premis_event_service/gone.html", context, status=409
        )


def _submission_id(request: HttpRequest) -> str:
    """Return a digest that is the same only if one page sends the same values again."""
    buttons = ("_save", "_continue", "_addanother")
    sent = [request.path, *sorted(item for item in request.POST.lists() if item[0] not in buttons)]
    return salted_hmac(f"{__name__}.submission", ascii(sent), algorithm="sha256").hexdigest()
