"""The pages on which a person resolves failures, and takes a resolution back."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from django.db.models import Max
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_protect

from ... import auth, ledger, store
from ...errors import NotFound, PremisError
from ...forms import drafts
from ...forms.lists import ListForm
from ...forms.parameters import ignored_names
from ...forms.resolving import ResolveForm, fingerprint
from ...presentation import Paths
from ...reports import failures
from ...reports.failures import FailureSearch
from ...reports.failures.resolving import add_resolution, has_answer, resolve
from ...search.menus import KIND_LABELS
from ..adding.access import adding_page
from ..base import logger
from ..events.rows import OBJECTS_IN_A_ROW
from ..links import Query
from ..rendering import not_found, refused, render
from . import failure_notes
from .failure_table import failure_table

FAILURES_SHOWN = 10


class ListChanged(PremisError):
    status = 409

    def __init__(self) -> None:
        super().__init__(
            "Some of these failures have been opened or closed meanwhile, so nothing was stored. "
            "What you wrote is below."
        )


@adding_page
@csrf_protect
def resolve_page(request: HttpRequest) -> HttpResponse:
    """Show the form for the open failures that the parameters find, or resolve them."""
    filters = ListForm(FailureSearch, request.GET)
    if not filters.is_valid_on_a_page():
        return refused(request, filters)
    if problems := _lost_filters(request, filters):
        return render(request, "400.html", {"problems": problems, "path": request.path}, 400)
    search = filters.listing().changed(state=failures.OPEN)
    form = ResolveForm(drafts.form_data(request))
    listing = reverse("failure-list") + Query(filters).changed(state=None)
    identifier = search.values.get("identifier")
    back = Paths().event(identifier) if identifier else listing
    status = 400 if request.method == "POST" else 200
    if request.method == "POST" and form.is_valid():
        try:
            return _resolve(request, search, form, back)
        except PremisError as refusal:
            form.add_error(None, str(refusal))
            status = refusal.status
    newest = search.queryset().aggregate(it=Max("ordinal", default=0))["it"]
    search = search.changed(min_ordinal=newest)
    rows = search.first(FAILURES_SHOWN, OBJECTS_IN_A_ROW)
    context = {
        "form": form,
        "problems": form.problems(),
        "filters": _filters_in_words(filters),
        "total": search.total,
        "newest": newest,
        "shown": fingerprint(search.queryset().values_list("ordinal", flat=True)),
        "listed": " ".join(str(row.ordinal) for row in rows),
        "failures": failure_table(rows),
        "listing": listing,
        "back": back,
    }
    return render(request, "resolve.html", context, status)


def _lost_filters(request: HttpRequest, filters: ListForm[Any]) -> list[str]:
    """Refuse each parameter that other pages would pass over. Here that would resolve more."""
    blank = [name for name, values in request.GET.lists() if not "".join(values).strip()]
    return [
        *(f"{name}: This page has no such filter." for name in ignored_names(filters)),
        *(f"{name}: This filter is empty. Give it a value, or leave it out." for name in blank),
    ]


def _filters_in_words(filters: ListForm[Any]) -> list[tuple[str, str]]:
    """List the label and the value of each filter that narrows the open failures."""
    values = dict(filters.data)
    if kind := filters.cleaned_data["kind"]:
        values["kind"] = KIND_LABELS[kind]
    names = [it.name for it in FailureSearch.filters if it.name in values and it.name != "state"]
    return [(str(filters[name].label), values[name]) for name in names]


def _resolve(
    request: HttpRequest, search: FailureSearch, form: ResolveForm, back: str
) -> HttpResponse:
    """Resolve the failures that the user was shown. Any that have arrived since stay open."""
    limits = [form.cleaned_data["newest"], search.values.get("min_ordinal")]
    seen = search.changed(min_ordinal=min(it for it in limits if it is not None))
    ordinals = list(seen.queryset().values_list("ordinal", flat=True))
    if ordinals and fingerprint(ordinals) != form.cleaned_data["shown"]:
        raise ListChanged()
    by = auth.author(request)
    events = resolve(seen, form.answer(auth.user_of(request)), by)
    if not events:
        return _closed_meanwhile(request, seen, form, back)
    logger.info("POST %r by %r: stored %s", request.path, by, ", ".join(events))
    is_whole = len(events) == 1 and "identifier" not in search.values
    return HttpResponseRedirect(Paths().event(events[0]) if is_whole else back)


def _closed_meanwhile(
    request: HttpRequest, seen: FailureSearch, form: ResolveForm, back: str
) -> HttpResponse:
    """Answer a form whose failures are all closed: by its own first click, or by someone else.

    If the form listed each of its failures, the answer is stored as a further resolution of them.
    """
    answer, by = form.answer(auth.user_of(request)), auth.author(request)
    closed = seen.changed(state=failures.ALL).queryset()
    closed = closed.filter(ordinal__in=form.cleaned_data["listed"])
    ordinals = list(closed.values_list("ordinal", flat=True))
    if ordinals and has_answer(ordinals[0], answer):
        return HttpResponseRedirect(back)
    if not ordinals or fingerprint(ordinals) != form.cleaned_data["shown"]:
        raise ListChanged()
    rows = failure_table(list(failures.failure_rows(ordinals, OBJECTS_IN_A_ROW)))
    event = add_resolution(ordinals, answer, by)
    if event is None:
        return HttpResponseRedirect(back)
    logger.info("POST %r by %r: stored %s", request.path, by, event)
    context = {"failures": rows, "answer": answer, "own": Paths().event(event), "back": back}
    return render(request, "closed_meanwhile.html", context)


@adding_page
@csrf_protect
def undo_page(request: HttpRequest) -> HttpResponse:
    """Ask whether to delete the resolution ``identifier``, or delete it."""
    event = ledger.find_event(request.GET.get("identifier", ""))
    resolution = event and failure_notes.of_resolution(event, auth.user_of(request))
    if not event or not resolution:
        return not_found(request, "There is no such resolution. It may have been taken back.")
    context = {"resolves": resolution, "back": Paths().event(event.identifier)}
    if not resolution["undo"]:
        return render(request, "undo_resolution.html", context, 403)
    if request.method != "POST":
        return render(request, "undo_resolution.html", context)
    by = auth.author(request)
    with suppress(NotFound):  # A double click.
        store.remove(event.identifier, by=by)
        logger.info("POST %r by %r: removed %s", request.path, by, event.identifier)
    rows = resolution["rows"]
    return HttpResponseRedirect(rows[0]["path"] if len(rows) == 1 else reverse("failure-list"))
