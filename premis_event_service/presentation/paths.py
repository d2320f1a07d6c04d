"""The paths of the pages of events, agents and objects."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any
from urllib.parse import quote, urlencode

from django.urls import reverse

from ..common import identifiers


def path_builder(route: str) -> Callable[[str], str]:
    """Return a function that gives a route's path for an identifier.

    The route is reversed once for all the rows of a list. Unlike ``reverse``, the function also
    quotes the slashes around ``..``, which a browser would resolve.
    """
    before, _, after = reverse(route, args=["IDENTIFIER"]).rpartition("IDENTIFIER")
    return lambda identifier: before + identifiers.in_path(identifier) + after


class Paths:
    """Builds the paths of events, agents and objects, reversing each route once for a page."""

    def event(self, identifier: str) -> str:
        return self._event(identifier)

    def agent(self, identifier: str) -> str:
        return self._agent(identifier)

    def object(self, identifier: str, max_age_days: int | None = None) -> str:
        path = f"{self._objects}?id={quote(identifier, safe='/:')}"
        return path if max_age_days is None else f"{path}&max_age_days={max_age_days}"

    def objects(self, **parameters: Any) -> str:
        given = {name: value for name, value in parameters.items() if value is not None}
        return f"{self._objects}?{urlencode(given, safe='/:')}"

    def search(self, **parameters: Any) -> str:
        return f"{self._search}?{urlencode(parameters, safe='/:')}"

    @cached_property
    def _event(self) -> Callable[[str], str]:
        return path_builder("event-detail")

    @cached_property
    def _agent(self) -> Callable[[str], str]:
        return path_builder("agent-detail")

    @cached_property
    def _objects(self) -> str:
        return reverse("object-history")

    @cached_property
    def _search(self) -> str:
        return reverse("event-search")
