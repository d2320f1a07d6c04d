"""Tags and filters of the app's pages."""

from __future__ import annotations

from typing import Any

from django import template
from django.contrib.humanize.templatetags.humanize import intcomma

from .. import auth, settings, vocabulary
from ..models import SiteDetails

register = template.Library()


@register.simple_tag(takes_context=True)
def site_details(context: template.Context) -> Any:
    """Return the site's title and contact details, so that no view has to pass them."""
    if not _may_read(context):
        return SiteDetails()
    return context.get("premis_site") or SiteDetails.load()


@register.simple_tag(takes_context=True)
def maintenance_notice(context: template.Context) -> Any:
    """Return the maintenance message, if there is one."""
    return settings.MAINTENANCE_MSG if _may_read(context) else None


def _may_read(context: template.Context) -> bool:
    """Say whether the visitor may read. Strangers see a private service's error pages too."""
    request = getattr(context, "request", None)
    return auth.can(request, "read") if request else not auth.is_private()


@register.filter
def figure(number: int) -> str:
    """Apply ``intcomma``, in a host that need not have installed ``humanize``."""
    return intcomma(number, use_l10n=False)


@register.filter
def label(value: str) -> str:
    return vocabulary.label(value)
