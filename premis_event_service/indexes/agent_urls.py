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
    """The key of the agent that a URL ends in, if it has the form of a page on any site."""
    match = _PAGE.fullmatch(url)
    return identifiers.key(unquote(match[2])) if match else None


def agent_of_page(url: str) -> str | None:
    """The identifier of the agent whose page this is. Another site's ``/agent/1`` is not ours."""
    match = _PAGE.fullmatch(url)
    if match is None:
        return None
    hosts = [*(host.ALLOWED_HOSTS or _LOOPBACK), *settings.PREMIS_FORMER_HOSTS]
    return unquote(match[2]) if validate_host(split_domain_port(match[1])[0], hosts) else None
