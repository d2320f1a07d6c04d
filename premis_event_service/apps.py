"""The app's configuration."""

from __future__ import annotations

from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class PremisEventServiceConfig(AppConfig):
    name = "premis_event_service"
    verbose_name = "PREMIS Event Service"
    # 4.0's tables have 32-bit keys, whatever the host's DEFAULT_AUTO_FIELD is.
    default_auto_field = "django.db.models.AutoField"

    def ready(self) -> None:
        from . import checks, takeover  # noqa: F401
        from .models import Agent, Event
        from .store import orm

        post_migrate.connect(takeover.after_migrate, sender=self)
        post_save.connect(orm.record_loaded_row, sender=Event)
        post_save.connect(orm.record_loaded_row, sender=Agent)
