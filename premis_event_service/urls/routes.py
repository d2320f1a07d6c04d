"""Helpers for the route tables."""

from __future__ import annotations

from collections.abc import Callable

from django.http import HttpResponseBase
from django.urls import URLPattern, re_path

#: An identifier may hold anything, slashes and line breaks too.
IDENTIFIER = r"(?P<identifier>[\s\S]+)"


def route(pattern: str, view: Callable[..., HttpResponseBase], name: str) -> list[URLPattern]:
    """A named route. One that ends in a slash also answers without it, with no redirect."""
    patterns = [re_path(f"^{pattern}$", view, name=name)]
    if pattern.endswith("/"):
        patterns.append(re_path(f"^{pattern[:-1]}$", view))
    return patterns
