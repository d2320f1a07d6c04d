"""The events and agents in a METS, PREMIS or any other XML document, of any size."""

from .document import Document, Found, NoPremis, Options

__all__ = ["Document", "Found", "NoPremis", "Options"]
