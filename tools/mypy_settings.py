"""The settings that django-stubs loads.

It cannot load tests.settings: codalib installs a package named "tests", which it finds first.
"""

from pathlib import Path

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "premis_event_service",
]

# The standalone project's own, for their types.
PREMIS_DATA_DIR = Path()
PREMIS_URL_PREFIX = ""
PREMIS_TRUSTED_PROXIES: list[str] = []
