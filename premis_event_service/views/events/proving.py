"""The page on which staff get the proof of an event against an auditor's checkpoint."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from ... import auth, settings
from ...audit.proving import prove
from ...audit.versions import versions_of
from ...errors import Invalid, NotFound, TooLarge, no_such
from ...forms import drafts
from ...forms.proofs import ProofForm
from ...ledger import Damaged
from ...presentation import Paths
from ..api import bodies
from ..api.ledger import login_for_proofs, proof_download
from ..base import READING, allow, guarded
from ..refusals import unread
from ..rendering import not_found, render


@never_cache
@guarded
@drafts.keeping_drafts
def proof_page(request: HttpRequest) -> HttpResponse:
    """Ask for a checkpoint, or answer one with the proof. A POST changes nothing in the store."""
    if redirect := login_for_proofs(request):
        return unread(request, redirect)
    allow(request, *READING, "POST")
    identifier = request.GET.get("identifier", "").replace("\0", "")
    if not versions_of(identifier):
        return unread(request, not_found(request, no_such("event", identifier)))
    form, status = ProofForm(initial=drafts.restore(request)), 200
    if request.method == "POST":
        auth.refuse_other_sites(request)
        if bodies.announced_length(request.META) > settings.PREMIS_MAX_BATCH_BYTES:
            limit = bodies.in_words(settings.PREMIS_MAX_BATCH_BYTES)
            raise TooLarge(f"The file is larger than {limit}. Paste only its checkpoint.")
        form, status = ProofForm(request.POST, request.FILES), 400
        if form.is_valid():
            try:
                return proof_download(prove(identifier, form.cleaned_data["checkpoint"]))
            except (Invalid, NotFound) as refusal:
                form.add_error(None, str(refusal))
                status = refusal.status if isinstance(refusal, Damaged) else 400
    context = {
        "form": form,
        "problems": form.problems(),
        "problems_heading": "No proof was made.",
        "identifier": identifier,
        "back": Paths().event(identifier),
    }
    return render(request, "proof.html", context, status)
