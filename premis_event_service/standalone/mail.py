"""Django's mail settings, from the environment."""

import os
from typing import Any

import django
from django.conf import ENVIRONMENT_VARIABLE

from premis_event_service.standalone import environment

DEFAULTS = {
    "EMAIL_HOST": "localhost",
    "EMAIL_PORT": 25,
    "EMAIL_HOST_USER": "",
    "EMAIL_HOST_PASSWORD": "",
    "EMAIL_USE_TLS": False,
}


def read_settings(settings_module: str) -> dict[str, Any]:
    """Return ``MAILERS``, or for a Django before 6.1 the ``EMAIL_`` settings that it replaced.

    Django refuses the two together. An operator's module that extends ours may set either, so it
    gets only those ``EMAIL_`` settings that the environment asks for.
    """
    given = environment.read_settings(DEFAULTS)
    if django.VERSION < (6, 1) or os.environ.get(ENVIRONMENT_VARIABLE) != settings_module:
        return given
    values = {**DEFAULTS, **given}
    options = {
        "host": values["EMAIL_HOST"],
        "port": values["EMAIL_PORT"],
        "username": values["EMAIL_HOST_USER"],
        "password": values["EMAIL_HOST_PASSWORD"],
        "use_tls": values["EMAIL_USE_TLS"],
    }
    backend = "django.core.mail.backends.smtp.EmailBackend"
    return {"MAILERS": {"default": {"BACKEND": backend, "OPTIONS": options}}}
