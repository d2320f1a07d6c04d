from typing import Any

from django.contrib.staticfiles.management.commands import runserver

from premis_event_service.standalone import exposure


class Command(runserver.Command):
    """Django's development server, with the same care as ``serve`` beyond loopback."""

    addr: str

    def run(self, **options: Any) -> None:
        exposure.listen_on(self.addr)
        super().run(**options)
