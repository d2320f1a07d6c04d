"""A small host project. DATABASE_URL picks the database; TEST_USE_TZ=0 turns USE_TZ off."""

import os
import secrets
import tempfile
from pathlib import Path

from premis_event_service.standalone import database

# A name of this run's own, so that several runs can share a machine and a database server.
_name = f"test_premis_{secrets.token_hex(4)}"
_url = os.environ.get("DATABASE_URL", "")
if _url and not _url.startswith("sqlite:"):
    _test = {"NAME": _name, "CHARSET": "utf8" if _url.startswith("postgres") else "utf8mb4"}
    DATABASES = {"default": {**database.from_url(_url), "TEST": _test}}
else:
    # A file, not memory: threads then get connections of their own, as in production.
    _test = {"NAME": str(Path(tempfile.gettempdir(), f"{_name}.sqlite3"))}
    DATABASES = {"default": {**database.sqlite_file(":memory:"), "TEST": _test}}

SECRET_KEY = secrets.token_urlsafe()
ALLOWED_HOSTS = ["testserver", "localhost", "127.0.0.1"]
ROOT_URLCONF = "tests.urls"
STATIC_URL = "/static/"
TIME_ZONE = "UTC"
USE_TZ = os.environ.get("TEST_USE_TZ", "1") != "0"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "premis_event_service",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
