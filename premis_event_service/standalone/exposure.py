"""Writes need a token once other machines can reach the service, unless the operator chose."""

import ipaddress

from django.conf import settings

from premis_event_service.standalone import environment


def listen_on(address: str) -> None:
    """Adjust the settings to the address that the server listens on."""
    if not is_loopback(address):
        assume_reachable()


def assume_reachable() -> None:
    # ALLOWED_HOSTS is no defence: a client on any machine can send "Host: localhost".
    if not environment.text("PREMIS_WRITE_ACCESS"):
        settings.PREMIS_WRITE_ACCESS = "token"


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"
