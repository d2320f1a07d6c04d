"""The settings that django-stubs loads.

It cannot load tests.settings: codalib installs a package named "tests", which it finds first.
"""

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "premis_event_service",
]
