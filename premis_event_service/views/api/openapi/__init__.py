"""The API's description in OpenAPI 3.1. Its parameters come from the forms that read them."""

from __future__ import annotations

from typing import Any

from django.conf import settings as host

from .... import __version__, auth, settings
from .paths import paths
from .schemas import SCHEMAS, of_lists

__all__ = ["description"]


def description(base_url: str) -> dict[str, Any]:
    """Describe the service that is included at a URL, with the access that it has now."""
    routes = paths()
    for operations in routes.values():
        for method, operation in operations.items():
            operation.setdefault("security", _security(method))
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "PREMIS Event Service",
            "version": __version__,
            "description": "A log of preservation events. A body's format is known by its content, "
            "whatever its Content-Type is. A refusal is a sentence in plain text.",
        },
        "servers": [{"url": base_url}],
        "paths": routes,
        "components": {
            "schemas": SCHEMAS | of_lists(),
            "securitySchemes": {
                "bearer": {"type": "http", "scheme": "bearer", "description": "A token's secret."},
                "basic": {
                    "type": "http",
                    "scheme": "basic",
                    "description": "Any user name, and a token's secret as the password.",
                },
                "login": {"type": "apiKey", "in": "cookie", "name": host.SESSION_COOKIE_NAME},
            },
        },
    }


def _security(method: str) -> list[dict[str, list[str]]]:
    """List the ways to be let in. The empty one means that no token is needed."""
    reads, writes = method in ("get", "delete"), method != "get"
    is_closed = (reads and auth.is_private()) or (writes and settings.PREMIS_WRITE_ACCESS != "open")
    tokens: list[dict[str, list[str]]] = [{"bearer": []}, {"basic": []}]
    return tokens if is_closed else [{}, *tokens]
