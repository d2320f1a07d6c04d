"""Walking a feed that is cut by page number, as 4.0's is, while entries are deleted from it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from urllib.parse import parse_qsl, urlencode, urlsplit

from lxml import etree

from ..documents.spool import scratch_tables
from . import feeds
from .feeds import FeedPage
from .transport import Transport


def walk(transport: Transport, page: FeedPage) -> Iterator[tuple[FeedPage, list[etree._Element]]]:
    """Yield each page from this one on, with those of its entries' contents that are new.

    A deletion moves the first entry of the next page onto the page that was just read. That one
    is therefore read again, once the next has been fetched.
    """
    with closing(_Seen()) as seen:
        while True:
            yield page, seen.add(page)
            if (url := feeds.next_url(transport, page)) is None:
                return
            if _number(url) <= _number(page.url):
                raise feeds.circle(page, url)
            following = feeds.page_or_none(transport, url)
            again = feeds.page_or_none(transport, page.url)
            if again is None or not all(map(seen.has, again.contents()[-1:])):
                page = _last_page_begun(transport, page.url, seen)
            elif following:
                page = following
            elif feeds.next_url(transport, again):
                page = feeds.read_page(transport, url)
            else:
                return


class _Seen:
    """The entries that a walk has given, in a scratch table."""

    def __init__(self) -> None:
        self._tables = scratch_tables("CREATE TABLE seen (name PRIMARY KEY) WITHOUT ROWID;")

    def close(self) -> None:
        self._tables.close()

    def add(self, page: FeedPage) -> list[etree._Element]:
        """Remember a page's contents, and return those that are new."""
        statement, execute = "INSERT OR IGNORE INTO seen VALUES (?)", self._tables.execute
        return [one for one in page.contents() if execute(statement, [_name(one)]).rowcount]

    def has(self, content: etree._Element) -> bool:
        query = "SELECT 1 FROM seen WHERE name = ?"
        return self._tables.execute(query, [_name(content)]).fetchone() is not None


def _name(content: etree._Element) -> str:
    return "".join(content.findtext(f"*/{{*}}{it}IdentifierValue", "") for it in ("event", "agent"))


def _last_page_begun(transport: Transport, url: str, seen: _Seen) -> FeedPage:
    """Go back from a page to the first that has an entry which was seen, or else to page 1."""
    for number in range(_number(url), 1, -1):
        page = feeds.page_or_none(transport, _with_number(url, number))
        if page and any(map(seen.has, page.contents())):
            return page
    return feeds.read_page(transport, _with_number(url, 1))


def _number(url: str) -> int:
    page = dict(parse_qsl(urlsplit(url).query)).get("page", "")
    return int(page) if re.fullmatch("[0-9]{1,18}", page) else 1


def _with_number(url: str, number: int) -> str:
    parts = urlsplit(url)
    return parts._replace(query=urlencode(dict(parse_qsl(parts.query), page=str(number)))).geturl()
