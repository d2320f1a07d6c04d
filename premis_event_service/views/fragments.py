"""Rendering a small template once for each set of values, and remembering the result."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import lru_cache

from django.conf import settings as host
from django.template import Context, Template
from django.urls import get_script_prefix, get_urlconf
from django.utils.safestring import SafeString
from django.utils.translation import get_language


def render_fragment(template: Template, values: Mapping[str, Hashable]) -> SafeString:
    """Render a template that sees only these values, or return what it gave for them before.

    It sees no request and no user, so its result cannot be stale or meant for someone else. It must
    not read the database, the clock or the time zone. Results stay in this process, because a
    host's cache may be slower than rendering, or outlive an upgrade of the templates.
    """
    urlconf = get_urlconf(default=getattr(host, "ROOT_URLCONF", None))
    return _render(template, tuple(values.items()), (urlconf, get_script_prefix(), get_language()))


@lru_cache(maxsize=256)
def _render(
    template: Template, values: tuple[tuple[str, Hashable], ...], site: Hashable
) -> SafeString:
    """Render the template. ``site`` only keeps apart results whose links or words would differ."""
    return template.render(Context(dict(values)))
