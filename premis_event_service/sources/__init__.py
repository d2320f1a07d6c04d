"""Events in any format that ``import`` knows, each told by its content.

``open_source`` gives a ``Source``. For PREMIS XML that is a ``documents.Document``. Every other
format is one file here, with a row in ``detection.FORMATS``: it turns an ``Input`` into ``Item``s,
and ``collected`` applies the options to those. What a format makes of a file decides its events'
derived UUIDs, so it must not change: tests/sources/test_vectors.py pins it.
"""

from .detection import FORMAT_NAMES, format_named, open_source
from .protocol import Reading, Source
from .unknown_formats import UnknownFormat

__all__ = ["FORMAT_NAMES", "Reading", "Source", "UnknownFormat", "format_named", "open_source"]
