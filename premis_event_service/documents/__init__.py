"""The events and agents in a METS, PREMIS or any other XML document, of any size.

``parsing`` shows elements to the ``scanner``, which fills a ``scanning.Scan`` and its
``structure``. From those, a ``Document`` gives each event its objects and its agents' names.
"""

from .document import Document, Found, NoPremis
from .options import Options

__all__ = ["Document", "Found", "NoPremis", "Options"]
