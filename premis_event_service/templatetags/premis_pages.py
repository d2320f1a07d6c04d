"""Tags and filters of the app's pages."""

from __future__ import annotations

from typing import Any

from django import template

from .. import auth, settings, vocabulary
from ..models import SiteDetails

register = template.Library()


@register.simple_tag(takes_context=True)
def site_details(context: template.Context) -> Any:
    """The title and contact details. A tag, so that a page needs nothing from its view."""
    if not _may_read(context):
        return SiteDetails()
    return context.get("premis_site") or SiteDetails.load()


@register.simple_tag(takes_context=True)
def maintenance_notice(context: template.Context) -> Any:
    return settings.MAINTENANCE_MSG if _may_read(context) else None


def _may_read(context: template.Context) -> bool:
    """An error page is shown to strangers too, whom a private service tells nothing."""
    request = getattr(context, "request", None)
    return auth.can(request, "read") if request else not auth.is_private()


@register.filter
def figure(number: int) -> str:
    return f"{number:,}"


@register.filter
def label(value: str) -> str:
    return vocabulary.label(value)


@register.filter
def excerpt(text: str, length: int) -> str:
    """The start of a text: at most this many characters, and six lines."""
    start = "\n".join(text[:length].split("\n")[:6])
    return text if start == text else f"{start}…"
