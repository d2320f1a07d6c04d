"""The standalone service's settings. docs/source/configuration.rst lists the variables."""

from django.utils.functional import SimpleLazyObject

from premis_event_service.settings import DEFAULTS
from premis_event_service.standalone import data_folder, database, environment, mail

PREMIS_DATA_DIR = data_folder.locate(environment.text("PREMIS_DATA_DIR"))
PREMIS_URL_PREFIX = environment.url_prefix("PREMIS_URL_PREFIX")
PREMIS_TRUSTED_PROXIES = environment.networks("PREMIS_TRUSTED_PROXIES")
_https = environment.read("PREMIS_HTTPS", False)
_hosts = environment.host_names("PREMIS_ALLOWED_HOSTS")

DEBUG = False
ALLOWED_HOSTS = _hosts or ["localhost", "127.0.0.1", "[::1]"]
# Each of these means that other machines reach the service. See also exposure.py.
PREMIS_WRITE_ACCESS = "token" if _hosts or _https or PREMIS_TRUSTED_PROXIES else "open"

USE_TZ = True
TIME_ZONE = environment.read("PREMIS_TIME_ZONE", "UTC")

_url = environment.text("DATABASE_URL")
_embedded = database.sqlite_file(PREMIS_DATA_DIR / data_folder.STORE_NAME)
DATABASES = {"default": database.from_url(_url) if _url else _embedded}
DATABASES["default"]["TIME_ZONE"] = environment.read("PREMIS_DATABASE_TIME_ZONE", None)

_defaults = {**DEFAULTS, "DEFAULT_FROM_EMAIL": ""}
globals().update(environment.read_settings(_defaults), **mail.read_settings(__name__))
_OWN = ["ALLOWED_HOSTS", "DATA_DIR", "HTTPS", "LOG_LEVEL", "SECRET_KEY", "TIME_ZONE", "URL_PREFIX"]
_OWN += ["TRUSTED_PROXIES", "TEAMS_URL", "WEBHOOK_URL"]
environment.refuse_misspellings([*_defaults, *mail.DEFAULTS, *_OWN])

INSTALLED_APPS = [
    "premis_event_service.standalone",
    "premis_event_service",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
]
MIDDLEWARE = [
    "premis_event_service.standalone.middleware.ClientAddressMiddleware",
    "premis_event_service.standalone.middleware.HealthMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "premis_event_service.standalone.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "premis_event_service.standalone.urls"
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

STATIC_URL = f"/{PREMIS_URL_PREFIX}static/"
WHITENOISE_USE_FINDERS = True  # Serves each app's own files, so nobody runs collectstatic.

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = f"/{PREMIS_URL_PREFIX}"
SESSION_COOKIE_PATH = CSRF_COOKIE_PATH = f"/{PREMIS_URL_PREFIX}"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ["UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword"]
]

SILENCED_SYSTEM_CHECKS: list[str] = []
if _https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    # HSTS for subdomains, and preloading, would bind sites that are not this service's.
    SILENCED_SYSTEM_CHECKS += ["security.W005", "security.W021"]

_log_level = environment.read("PREMIS_LOG_LEVEL", "info").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "line": {
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
            "datefmt": "%Y-%m-%dT%H:%M:%S%z",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "premis_event_service": {"level": _log_level},
        "django": {"handlers": [], "level": "WARNING"},
        "django.server": {"level": "INFO"},
        # The service logs these refusals itself, with their reason and no traceback.
        "django.request": {"level": "ERROR"},
        "django.security.DisallowedHost": {"level": "CRITICAL"},
    },
}

# Lazy, so that a command that is refused, as for a mistyped PREMIS_DATA_DIR, makes no folder.
SECRET_KEY = environment.text("PREMIS_SECRET_KEY") or SimpleLazyObject(
    lambda: data_folder.secret_key(PREMIS_DATA_DIR)
)
