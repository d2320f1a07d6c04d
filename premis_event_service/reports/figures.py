"""A number on a page, and the list that is behind it."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse

#: The routes of each list's page and JSON.
_ROUTES = {
    "events": ("event-search", "event-search-json"),
    "objects": ("object-history", "object-search-json"),
    "failures": ("failure-list", "failure-list-json"),
}


class Figure(NamedTuple):
    """A number, and the list that has that many rows."""

    number: int
    #: "events", "objects" or "failures".
    listing: str
    parameters: dict[str, str]

    def page_path(self) -> str:
        page, _ = _ROUTES[self.listing]
        return self._path(page)

    def json_path(self) -> str:
        _, json = _ROUTES[self.listing]
        return self._path(json)

    def _path(self, route: str) -> str:
        return f"{reverse(route)}?{urlencode(self.parameters, safe='/:')}".removesuffix("?")
