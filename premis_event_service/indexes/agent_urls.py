"""Events may name an agent by the URL of its page. This tells which agent that is."""

from __future__ import annotations

import re
from urllib.parse import unquote

from django.conf import settings as host
from django.http.request import split_domain_port, validate_host

from .. import settings
from ..common import identifiers

_PAGE = re.compile(r"https?://([^/?#]+)(?:/[^?#]*?)??/agent/([^?#]+?)/?", re.IGNORECASE)
_LOOPBACK = [".localhost", "127.0.0.1", "[::1]"]


def page_key(url: str) -> int | None:
    """Return the key of the agent that a URL names, if it looks like any site's agent page."""
    match = _PAGE.fullmatch(url)
    return identifiers.key(unquote(match[2])) if match else None


def agent_of_page(url: str) -> str | None:
    """Return the identifier of the agent whose page a URL is, unless it is another site's."""
    match = _PAGE.fullmatch(url)
    if match is None:
        return None
    hosts = [*(host.ALLOWED_HOSTS or _LOOPBACK), *settings.PREMIS_FORMER_HOSTS]
    return unquote(match[2]) if validate_host(split_domain_port(match[1])[0], hosts) else None
