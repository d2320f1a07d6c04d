"""The page on which a person resolves failures."""

from __future__ import annotations

from django.db.models import Max
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_protect

from ... import auth
from ...errors import PremisError
from ...forms.lists import ListForm
from ...forms.parameters import ignored_names
from ...forms.resolving import ResolveForm, fingerprint
from ...reports import failures
from ...reports.failures import FailureSearch
from ...reports.failures.resolving import resolve
from ..adding.access import adding_page
from ..base import logger
from ..events.rows import OBJECTS_IN_A_ROW
from ..links import Paths, Query
from ..rendering import refused, render
from .failure_table import failure_table

FAILURES_SHOWN = 10


@adding_page
@csrf_protect
def resolve_page(request: HttpRequest) -> HttpResponse:
    """Show the form for the open failures that the parameters find, or resolve them."""
    filters = ListForm(FailureSearch, request.GET)
    if not filters.is_valid_on_a_page():
        return refused(request, filters)
    # Other pages go on without a parameter that they do not know. Here that would resolve more.
    if unknown := [f"{name}: This page has no such filter." for name in ignored_names(filters)]:
        return render(request, "400.html", {"problems": unknown, "path": request.path}, 400)
    search = filters.listing().changed(state=failures.OPEN)
    form = ResolveForm(request.POST if request.method == "POST" else None)
    listing = reverse("failure-list") + Query(filters).changed(state=None)
    identifier = search.values.get("identifier")
    back = Paths().event(identifier) if identifier else listing
    status = 400 if form.is_bound else 200
    if form.is_valid():
        try:
            return _resolve(request, search, form, back)
        except PremisError as refusal:
            form.add_error(None, str(refusal))
            status = refusal.status
    newest = search.queryset().aggregate(it=Max("ordinal", default=0))["it"]
    search = search.changed(min_ordinal=newest)
    context = {
        "form": form,
        "problems": form.problems(),
        "total": search.total,
        "newest": newest,
        "shown": fingerprint(search),
        "failures": failure_table(search.first(FAILURES_SHOWN, OBJECTS_IN_A_ROW)),
        "listing": listing,
        "back": back,
    }
    return render(request, "resolve.html", context, status)


class ListChanged(PremisError):
    status = 409

    def __init__(self) -> None:
        super().__init__(
            "Some of these failures have been opened or closed since the form was shown, "
            "so none was resolved. Look at them, and submit it again."
        )


def _resolve(
    request: HttpRequest, search: FailureSearch, form: ResolveForm, back: str
) -> HttpResponse:
    """Resolve the failures that the user was shown. Any that have arrived since stay open."""
    limits = [form.cleaned_data["newest"], search.values.get("min_ordinal")]
    seen = search.changed(min_ordinal=min(it for it in limits if it is not None))
    if seen.total and fingerprint(seen) != form.cleaned_data["shown"]:
        raise ListChanged()
    by = auth.author(request)
    events = resolve(seen, form.answer(auth.user_of(request)), by)
    logger.info("POST %r by %r: stored %s", request.path, by, ", ".join(events) or "nothing")
    is_whole = len(events) == 1 and "identifier" not in search.values
    return HttpResponseRedirect(Paths().event(events[0]) if is_whole else back)
