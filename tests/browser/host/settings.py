"""A host project with a base.html of its own, which loads Bootstrap if a cookie asks for it."""

from pathlib import Path

from premis_event_service.standalone.settings import *  # noqa: F403
from premis_event_service.standalone.settings import TEMPLATES

TEMPLATES[0]["DIRS"] = [Path(__file__).parent]
STATICFILES_DIRS = [(name, f"/usr/share/javascript/{name}") for name in ("bootstrap", "bootstrap5")]
WHITENOISE_AUTOREFRESH = True
