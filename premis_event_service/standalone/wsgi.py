"""The standalone service, for a WSGI server of your own choice."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from premis_event_service.standalone import exposure

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "premis_event_service.standalone.settings")
application = get_wsgi_application()
settings.SECRET_KEY = str(settings.SECRET_KEY)  # Read or make the key before the first request.
# Nothing here can tell where that server listens.
exposure.assume_reachable()
