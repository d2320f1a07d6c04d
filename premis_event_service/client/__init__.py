"""A script's side of the API. It needs no Django settings.

from premis_event_service.client import Client

service = Client("https://events.example.org/", token="…")
service.log("fixity check", outcome="success", object="ark:/99999/map1")
"""

from .service import Client
from .transport import ServiceError

__all__ = ["Client", "ServiceError"]
