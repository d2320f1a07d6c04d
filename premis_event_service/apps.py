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
        from . import checks, ledger  # noqa: F401
        from .audit import after_migrate
        from .forms import event_search
        from .models import Agent, Event, EventObjectLink, LedgerHead, hooks
        from .store import loading, orm

        hooks.saving, hooks.updating, hooks.deleting = orm.saving, orm.updating, orm.deleting
        hooks.find_event = ledger.find_event
        hooks.search_for = event_search.search_for
        post_migrate.connect(after_migrate.finish, sender=self)
        post_save.connect(loading.expire_indexes, sender=LedgerHead)
        post_save.connect(loading.record_event, sender=Event)
        post_save.connect(loading.record_link, sender=EventObjectLink)
        post_save.connect(loading.record_agent, sender=Agent)
