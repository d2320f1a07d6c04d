"""The page on which a person records an action."""

from __future__ import annotations

from contextlib import suppress

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.views.decorators.csrf import csrf_protect

from ... import auth, ledger, store
from ...errors import Exists, PremisError
from ...forms import drafts
from ...forms.actions import ActionForm
from ...presentation import Paths
from ...reports.fixity import FixityReport
from ...store.recording import Arrival, Prepared
from ..base import logger
from ..objects import object_rows
from ..rendering import render
from .access import adding_page


@adding_page
@csrf_protect
def record_page(request: HttpRequest) -> HttpResponse:
    """Show the form for the object ``object``, or store its event and go to that event's page."""
    user = auth.user_of(request)
    form = ActionForm(drafts.form_data(request), request.GET, user)
    status = 400 if request.method == "POST" else 200
    if request.method == "POST" and form.is_valid():
        try:
            identifier = _store_once(form.arrival(), auth.author(request))
        except PremisError as refusal:
            form.add_error(None, str(refusal))
            status = refusal.status
        else:
            path = Paths().event(identifier)
            logger.info("POST %r by %r: stored %s", request.path, auth.author(request), path)
            return HttpResponseRedirect(path)
    subject = object_rows.listed([form.known], FixityReport())[0] if form.known else None
    context = {"form": form, "problems": form.problems(), "subject": subject}
    return render(request, "record.html", context, status)


def _store_once(arrival: Arrival, by: str) -> str:
    """Store an event unless it is there, and return its identifier.

    ``store.add`` would give each submission a new one under ``PREMIS_ASSIGN_IDENTIFIERS``.
    """
    event = Prepared.of(arrival, by)
    with suppress(Exists):
        ledger.write(lambda writer: store.adding.add_unless_known(writer, [event]), by)
    return arrival.record.identifier.value
