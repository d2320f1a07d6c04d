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
from .transport import Answer, ServiceError, Transport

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


def page_or_none(transport: Transport, url: str) -> FeedPage | None:
    """Read a page, or return None if the feed has no such page."""
    try:
        return read_page(transport, url)
    except ServiceError as error:
        if error.status in (400, 404):
            return None
        raise


def next_url(transport: Transport, page: FeedPage) -> str | None:
    link = page.root.find(f"{{{ATOM}}}link[@rel='next'][@href]")
    return None if link is None else transport.follow(page.url, link.get("href", ""))


def circle(page: FeedPage, url: str) -> ServiceError:
    return ServiceError(f"The feed goes round in a circle: {page.url} leads back to {url}.")


def not_a_service(answer: Answer) -> ServiceError:
    return ServiceError(f"{answer.url} did not answer as a PREMIS Event Service.", answer.status)


def walk(transport: Transport, page: FeedPage) -> Iterator[FeedPage]:
    """Yield this page, and those that its ``next`` links lead to."""
    seen = set()
    while True:
        yield page
        seen.add(page.url)
        if (url := next_url(transport, page)) is None:
            return
        if url in seen:
            raise circle(page, url)
        seen.add(url)
        page = read_page(transport, url)
