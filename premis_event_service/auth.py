"""Who is asking."""

from __future__ import annotations

from django.http import HttpRequest


def author(request: HttpRequest) -> str:
    """Whom the ledger credits with a request's writes."""
    return f"anonymous at {request.META.get('REMOTE_ADDR') or 'an unknown address'}"
