from premis_event_service.standalone.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.site.urls"
