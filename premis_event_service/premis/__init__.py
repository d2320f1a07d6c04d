"""PREMIS 2 and 3, to and from records."""

from .reading import as_received, read_agent, read_event
from .stored import convert_stored, read_stored
from .versions import NAMESPACES, VERSION_OF_NAMESPACE, is_premis
from .writing import lossless_version, write_agent, write_event

__all__ = [
    "NAMESPACES",
    "VERSION_OF_NAMESPACE",
    "as_received",
    "convert_stored",
    "is_premis",
    "lossless_version",
    "read_agent",
    "read_event",
    "read_stored",
    "write_agent",
    "write_event",
]
