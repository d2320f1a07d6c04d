"""The ledger's checkpoint, and the proof that an event is in it."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.utils.text import slugify
from django.views.decorators.cache import never_cache

from ... import auth
from ...audit import checkpoints
from ...audit.proving import prove
from ...proofs.proof import Proof
from ..base import READING, allow, api_view, page_view
from ..permissions import staff_may
from ..refusals import to_login
from ..responses import conditional, etag, json_response


@api_view
def checkpoint(request: HttpRequest) -> HttpResponse:
    """Serve the ledger's current size, hash and root as JSON."""
    allow(request, *READING)
    current = checkpoints.current()
    return conditional(request, json_response(current.to_json()), etag(current.hash))


@never_cache
@page_view
def proof(request: HttpRequest, identifier: str) -> HttpResponse:
    """Serve a proof of an event's current version. It names the author, so it is for staff."""
    return login_for_proofs(request) or proof_download(prove(identifier))


def login_for_proofs(request: HttpRequest) -> HttpResponse | None:
    """Return None if a request may have proofs. Otherwise send it to log in, or refuse it."""
    user = auth.user_of(request)
    if staff_may(user, "view_ledgerentry"):
        return None
    if user is None and auth.secret_of(request) is None and (redirect := to_login(request)):
        return redirect
    raise auth.Forbidden("A proof takes the login of staff who may view ledger entries.")


def proof_download(proof: Proof) -> HttpResponse:
    """Return a proof as a file that is named for its event."""
    response = json_response(proof.to_json())
    name = slugify(proof.entry.identifier)[:100] or "event"
    response["Content-Disposition"] = f'attachment; filename="{name}.proof.json"'
    return response
