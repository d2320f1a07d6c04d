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
    "EMAIL_USE_SSL": False,
}
#: On this port a mail server expects TLS from the first byte, which Django calls SSL.
_SSL_PORT = 465


def read_settings(settings_module: str) -> dict[str, Any]:
    """Return ``MAILERS``, or for a Django before 6.1 the ``EMAIL_`` settings that it replaced.

    Django refuses the two together. An operator's module that extends ours may set either, so it
    gets only those ``EMAIL_`` settings that the environment asks for.
    """
    given = environment.read_settings(DEFAULTS)
    if given.get("EMAIL_USE_SSL", given.get("EMAIL_PORT") == _SSL_PORT):
        # Django refuses both switches together, though either asks for encryption.
        given = {"EMAIL_PORT": _SSL_PORT, **given, "EMAIL_USE_SSL": True, "EMAIL_USE_TLS": False}
    if django.VERSION < (6, 1) or os.environ.get(ENVIRONMENT_VARIABLE) != settings_module:
        return given
    values = {**DEFAULTS, **given}
    options = {
        "host": values["EMAIL_HOST"],
        "port": values["EMAIL_PORT"],
        "username": values["EMAIL_HOST_USER"],
        "password": values["EMAIL_HOST_PASSWORD"],
        "use_tls": values["EMAIL_USE_TLS"],
        "use_ssl": values["EMAIL_USE_SSL"],
    }
    backend = "django.core.mail.backends.smtp.EmailBackend"
    return {"MAILERS": {"default": {"BACKEND": backend, "OPTIONS": options}}}
