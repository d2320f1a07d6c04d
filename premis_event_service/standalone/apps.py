from typing import Any

from django.apps import AppConfig
from django.db import OperationalError
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created


class StandaloneConfig(AppConfig):
    name = "premis_event_service.standalone"

    def ready(self) -> None:
        connection_created.connect(refuse_missing_tls)


def refuse_missing_tls(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Refuse a connection without TLS under ``sslmode=require``, as MariaDB's client does not."""
    if connection.settings_dict["OPTIONS"].get("ssl_mode") != "REQUIRED":
        return
    with connection.cursor() as cursor:
        cursor.execute("SHOW SESSION STATUS LIKE 'Ssl_cipher'")
        _, cipher = cursor.fetchone()
    if not cipher:
        connection.close()
        raise OperationalError("DATABASE_URL requires SSL, but the server does not offer it.")
