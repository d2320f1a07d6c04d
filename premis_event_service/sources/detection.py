"""Telling a file's format from its content, and opening it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import chain

from ..documents import Document, Options, sniffing
from ..errors import Invalid
from . import json_events
from .collected import Collected
from .protocol import Source
from .text import Input

FORMAT_NAMES = ("premis", "json")


class UnknownFormat(Invalid):
    """A file in none of the formats."""


def format_named(name: str) -> str:
    return name


def open_source(
    chunks: Iterable[bytes],
    options: Options | None = None,
    progress: Callable[[int], object] | None = None,
) -> Source:
    """Read a file to its end. Raises ``Invalid`` if nothing of it may be stored."""
    options, rest = options or Options(), iter(chunks)
    head = next(rest, b"")
    if not head or sniffing.starts_as_xml(head):
        return Document(chain([head], rest), options)
    with closing(Input(chain([head], rest), options.max_bytes)) as file:
        if not json_events.recognises(file, options):
            return Document(file.chunks(), options)
        return Collected(json_events.read(file, options), options, progress)
