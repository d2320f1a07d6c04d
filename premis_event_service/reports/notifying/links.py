"""Links for a message, which has no request to take the site's address from."""

from __future__ import annotations

from urllib.parse import quote, urlsplit

from django.urls import NoReverseMatch, reverse

from ... import settings
from ...errors import Invalid
from ...presentation import path_builder

_LONGEST_LINK = 600


def to_failures() -> str:
    """Return the URL of the open failures, or "" without ``PREMIS_SITE_URL``."""
    if not settings.PREMIS_SITE_URL:
        return ""
    try:
        return _absolute(reverse("failure-list"))
    except NoReverseMatch:
        raise Invalid("PREMIS_SITE_URL is set, but ROOT_URLCONF lacks the app's URLs.") from None


def to_event(identifier: str) -> str:
    """Return the URL of an event's page, or "" if there is none that suits a message."""
    url = _absolute(path_builder("event-detail")(identifier)) if settings.PREMIS_SITE_URL else ""
    return url if len(url) <= _LONGEST_LINK else ""


def _absolute(path: str) -> str:
    """Join the site's URL and a path. A prefix that both of them have is written once."""
    site = urlsplit(settings.PREMIS_SITE_URL)
    own = site.path.rstrip("/")
    shared = reverse("event-list").removesuffix("/event/")
    while not own.endswith(shared):
        shared = shared.rpartition("/")[0]
    # Brackets, "*" and "@" may stand in a URL, but would be read as markup.
    return f"{site.scheme}://{site.netloc}{quote(own.removesuffix(shared) + path, safe='/%:')}"
