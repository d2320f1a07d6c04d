"""``{% event_versions identifier %}``: what the ledger has on an event, for its page."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from django import template
from lxml import etree

from .. import auth, presentation, settings
from ..audit.versions import versions_of
from ..common import instants
from ..ledger import Damaged, Entry, format
from ..views.permissions import staff_may

register = template.Library()

#: The latest entries are shown. The admin has them all.
_SHOWN = 50
_ACTIONS = {
    format.ADD: "Added",
    format.REPLACE: "Replaced",
    format.REMOVE: "Removed",
    format.PURGE: "Purged",
    format.ADOPT: "Adopted from 4.0",
    format.UNRECORDED: "Found in the database, unrecorded",
}


@register.inclusion_tag("premis_event_service/_versions.html", takes_context=True)
def event_versions(context: Any, identifier: str) -> dict[str, Any]:
    """List an event's versions for staff who may view the ledger. Warn anyone of a stray row."""
    user = auth.user_of(getattr(context, "request", None) or context.get("request"))
    entries = versions_of(identifier)
    in_store = bool(entries) and entries[-1].has_content
    shown = entries[::-1][:_SHOWN] if staff_may(user, "view_ledgerentry") else []
    return {
        "unrecorded": in_store and any(entry.action == format.UNRECORDED for entry in entries),
        "versions": [_described(entry, in_store and entry is entries[-1]) for entry in shown],
        "identifier": identifier,
        "in_store": in_store,
        "is_provable": any(entry.has_content for entry in entries),
        "older": len(entries) - len(shown),
    }


def _described(entry: Entry, is_current: bool) -> dict[str, Any]:
    moment = instants.to_datetime(entry.recorded, settings.site_zone())
    return {
        "number": entry.number,
        "action": _ACTIONS.get(entry.action, entry.action),
        "instant": moment.isoformat(timespec="seconds"),
        "time": f"{moment:%Y-%m-%d %H:%M:%S %Z}",
        "author": entry.author,
        "is_current": is_current,
        "erased": not entry.has_content and entry.action not in format.ENDINGS,
        "xml": _indented(entry) if entry.has_content else "",
        "original": _original(entry) if entry.has_content else "",
    }


def _original(entry: Entry) -> str:
    """Return what a version was made from, unless that is XML, which its PREMIS stands for."""
    with suppress(Damaged):
        if presentation.original_type(entry.original) != presentation.XML_TYPE:
            return entry.original.decode(errors="replace")
    return ""


def _indented(entry: Entry) -> str:
    parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
    try:
        element = etree.fromstring(entry.parts.premis, parser)
    except (Damaged, etree.XMLSyntaxError):
        return str(entry.damage())
    return etree.tostring(element, encoding="unicode", pretty_print=True)
