"""Events in any format that ``import`` knows, each told by its content.

``open_source`` gives a ``Source``. For PREMIS XML that is a ``documents.Document``. Every other
format is one file here, and one line of ``formats.FORMATS``: it turns an ``Input`` into ``Item``s,
and ``collected`` applies the options to those. What a format makes of a file decides its events'
derived UUIDs, so it must not change: tests/sources/test_vectors.py pins it.
"""

from .detection import open_source
from .formats import FORMATS, format_named, known_formats
from .protocol import Reading, Source
from .refusals import NeedsOptions
from .unknown_formats import UnknownFormat

__all__ = [
    "FORMATS",
    "NeedsOptions",
    "Reading",
    "Source",
    "UnknownFormat",
    "format_named",
    "known_formats",
    "open_source",
]
