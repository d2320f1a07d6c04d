"""A service's feeds, a page at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlsplit

from lxml import etree

from .. import xmlinput
from ..errors import Invalid
from ..premis.versions import ATOM
from .transport import ServiceError, Transport

_COLLECTION = re.compile(r"(?:/APP(?:/event)?)?/*$")


class FeedPage(NamedTuple):
    url: str
    body: bytes
    root: etree._Element

    def contents(self) -> list[etree._Element]:
        return self.root.findall(f"{{{ATOM}}}entry/{{{ATOM}}}content/*")


def base_of(url: str) -> str:
    """A service's base URL, from that or from the URL of its service document or event feed."""
    parts = urlsplit(url)
    return parts._replace(path=_COLLECTION.sub("/", parts.path, count=1), query="").geturl()


def read_page(transport: Transport, url: str) -> FeedPage:
    answer = transport.request(url)
    try:
        root = xmlinput.parse(answer.body)
    except Invalid as refusal:
        raise ServiceError(f"{url} is not an Atom feed. {refusal}", answer.status) from None
    if root.tag != f"{{{ATOM}}}feed":
        raise ServiceError(f"{url} is not an Atom feed.", answer.status)
    return FeedPage(answer.url, answer.body, root)


def walk(transport: Transport, page: FeedPage) -> Iterator[FeedPage]:
    """This page, and those that its ``next`` links lead to."""
    seen = set()
    while True:
        yield page
        seen.add(page.url)
        link = page.root.find(f"{{{ATOM}}}link[@rel='next'][@href]")
        if link is None:
            return
        url = transport.follow(page.url, link.get("href", ""))
        if url in seen:
            raise ServiceError(f"The feed goes round in a circle: {page.url} leads back to {url}.")
        seen.add(url)
        page = read_page(transport, url)
