"""Copying another service's events, in the order in which they arrived there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from urllib.parse import parse_qsl, urlencode, urlsplit

from ..client import feeds, numbered_pages, version_4
from ..client.feeds import FeedPage
from ..client.transport import ServiceError, Transport
from ..common import identifiers
from ..documents import Document, Options
from ..documents.scanning import ScannedAgent
from ..errors import Invalid
from ..models import HarvestPoint
from ..store.columns import AGENT_IDENTIFIER_TYPE
from .importer import Importer

_ARRIVAL_ORDER = {"orderby": "ordinal", "premis": "3", "sent": "1"}
_NOT_FILTERS = {*_ARRIVAL_ORDER, "sort_by", "orderdir", "page", "start", "cursor"}


class Harvest:
    """One feed. The query of its URL may narrow it, as in a search."""

    def __init__(self, transport: Transport, importer: Importer) -> None:
        self.transport, self.importer = transport, importer
        self.base = feeds.base_of(transport.url)
        query = parse_qsl(urlsplit(transport.url).query)
        self._filters = {name: value for name, value in sorted(query) if name not in _NOT_FILTERS}
        self._key = identifiers.key(self._feed_url(self._filters))

    def run(self, progress: Callable[[int], object], *, restart: bool = False) -> None:
        """Copy the feed's events, and then the agents and the objects' descriptions.

        Raises ``PremisError`` where it cannot go on. What it stored until then stays.
        """
        first_url, is_version_4 = self._source()
        first = None if restart else self._resumed_page()
        for page in self._walk(first or feeds.read_page(self.transport, first_url), is_version_4):
            self._store(page, progress)
            # Only after the page is stored: an interruption must repeat events, never skip them.
            point = {"page_url": page.url, "first_event": _first_event(page)}
            HarvestPoint.objects.update_or_create(feed=self._key, defaults=point)
        self._copy_agents(is_version_4)
        if not is_version_4:
            self._copy_descriptions(restart)

    def _feed_url(self, parameters: dict[str, str]) -> str:
        query = urlencode(parameters)
        return f"{self.base}APP/event/" + (query and f"?{query}")

    def _source(self) -> tuple[str, bool]:
        """Return the URL of the feed's first page, and whether the service is a 4.0."""
        try:
            is_version_4 = version_4.is_version_4(self.transport, self.base)
        except ServiceError as error:
            if error.status != 404 or "/APP/" in self.transport.url:
                raise
            # It is no service's base URL, but it may be a feed under another path.
            return self.transport.url, False
        if is_version_4:  # Its own order is by arrival. To sort, it would load every event at once.
            return self._feed_url(version_4.feed_parameters(self._filters)), True
        return self._feed_url(self._filters | _ARRIVAL_ORDER), False

    def _walk(self, first: FeedPage, is_version_4: bool) -> Iterator[FeedPage]:
        if is_version_4:
            return (page for page, _ in numbered_pages.walk(self.transport, first))
        return feeds.walk(self.transport, first)

    def _resumed_page(self) -> FeedPage | None:
        """Return the page at which the last harvest stopped, if it still starts as it did."""
        point = HarvestPoint.objects.filter(feed=self._key).first()
        if point is None or not point.first_event:
            return None
        page = feeds.page_or_none(self.transport, self.transport.follow(self.base, point.page_url))
        return page if page and _first_event(page) == point.first_event else None

    def _copy_agents(self, is_version_4: bool) -> None:
        # 4.0 answers 500 to a query that has no page number.
        query = "page=1" if is_version_4 else "premis=3&count=200"
        try:
            first = feeds.read_page(self.transport, f"{self.base}APP/agent/?{query}")
        except ServiceError as error:
            if error.status == 404:
                return
            raise
        for page in self._walk(first, is_version_4):
            self._store(page)

    def _copy_descriptions(self, restart: bool) -> None:
        """Copy the descriptions that changed since the last harvest, if the service has any."""
        url = f"{self.base}object/feed/"
        key = identifiers.key(url)
        point = None if restart else HarvestPoint.objects.filter(feed=key).first()
        start = self.transport.follow(self.base, point.page_url) if point else url
        first = feeds.page_or_none(self.transport, start)
        for page in feeds.walk(self.transport, first) if first else ():
            self._store(page)
            HarvestPoint.objects.update_or_create(feed=key, defaults={"page_url": page.url})

    def _store(self, page: FeedPage, progress: Callable[[int], object] | None = None) -> None:
        with _FeedDocument([page.body], Options(verbatim=True)) as document:
            self.importer.store(document, page.url, progress)


class _FeedDocument(Document):
    def agents(self) -> Iterator[ScannedAgent | Invalid]:
        """Yield the agents, without the ``PES:Agent`` copy of its identifier that a feed adds."""
        for agent in super().agents():
            if isinstance(agent, ScannedAgent):
                first, *rest = agent.record.identifiers
                if (
                    first.type.value == AGENT_IDENTIFIER_TYPE
                    and rest
                    and rest[0].value == first.value
                ):
                    agent = agent._replace(record=agent.record._replace(identifiers=tuple(rest)))
            yield agent


def _first_event(page: FeedPage) -> str:
    return (page.root.findtext(".//{*}eventIdentifierValue") or "").strip()
