"""Tags and filters of the app's pages."""

from __future__ import annotations

import html
import re
from decimal import Decimal
from typing import Any

from django import forms, template
from django.contrib.admin.utils import quote
from django.urls import NoReverseMatch, reverse
from django.utils.html import format_html

from .. import auth, settings, vocabulary
from ..forms import drafts
from ..models import SiteDetails
from ..premis.versions import KEPT
from ..presentation import wording
from ..records import Term
from ..views.fragments import render_fragment
from ..views.permissions import staff_may, user_may

register = template.Library()

_KEPT_TEXT = re.compile(f'<pes:kept xmlns:pes="{re.escape(KEPT)}"[^>]*>([^<]*)</pes:kept>')


@register.simple_tag(takes_context=True)
def fragment(context: template.Context, name: str, /, **values: Any) -> str:
    """Include a template as ``include … only`` does, but render it once for the same values."""
    including: Any = context.template
    return render_fragment(including.engine.get_template(name), values)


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


@register.simple_tag(takes_context=True)
def admin_link(context: template.Context, route: str, *args: Any, needs: str = "") -> str:
    """Return a path in the admin, or "" if it is not routed or the user may not go there.

    ``needs`` is the codename of the permission that the screen takes.
    """
    if not staff_may(auth.user_of(getattr(context, "request", None)), needs):
        return ""
    try:
        return reverse(f"admin:{route}", args=args)
    except NoReverseMatch:
        return ""


@register.simple_tag(takes_context=True)
def may_add_events(context: template.Context) -> bool:
    """Say whether the visitor may record an action and upload a file."""
    return user_may(auth.user_of(getattr(context, "request", None)), "add_event")


@register.simple_tag(takes_context=True)
def keep_draft(context: template.Context) -> str:
    """Return the hidden field by which a form's answers outlive its login. See ``views.drafts``."""
    value = drafts.opened_by(getattr(context, "request", None))
    return format_html('<input type="hidden" name="{}" value="{}">', drafts.FIELD, value)


def _may_read(context: template.Context) -> bool:
    """Say whether the visitor may read. Strangers see a private service's error pages too."""
    request = getattr(context, "request", None)
    return auth.can(request, "read") if request else not auth.is_private()


@register.filter
def described(field: forms.BoundField) -> str:
    """Draw a form's field, tied to its help and its errors as only Django 5.2 does by itself."""
    parts = {"helptext": field.help_text, "error": field.errors}
    names = " ".join(f"{field.auto_id}_{part}" for part, text in parts.items() if text)
    attributes = {"aria-describedby": names, "aria-invalid": "true" if field.errors else ""}
    return field.as_widget(attrs={name: value for name, value in attributes.items() if value})


@register.filter
def admin_key(key: str) -> str:
    """Apply ``admin_urlquote``, in a host that need not have installed the admin."""
    return str(quote(key))


@register.filter
def figure(number: object) -> str:
    """Write a whole number with commas. Anything else, such as a missing value, is left alone."""
    return f"{number:,}" if isinstance(number, int | Decimal) else str(number)


@register.filter
def label(value: str) -> str:
    """Put a stored type or outcome into words."""
    return vocabulary.label(value)


@register.filter
def role_label(role: Term) -> str:
    """Put the role of an agent or object into words."""
    return wording.role(role)


@register.filter
def as_sent(extension: str) -> str:
    """Undo the wrapping of the parts of an extension that are stored as text."""
    return _KEPT_TEXT.sub(lambda kept: html.unescape(kept[1]), extension)
