"""Copying another service's events, in the order in which they arrived there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from urllib.parse import parse_qsl, urlencode, urlsplit

from .. import identifiers
from ..atom import OPENSEARCH
from ..client import feeds
from ..client.feeds import FeedPage
from ..client.transport import ServiceError, Transport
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
        self._key = identifiers.key(self._feed_url())

    def run(self, progress: Callable[[int], object], *, restart: bool = False) -> None:
        """Raises ``ServiceError`` where it cannot go on. What it stored until then stays."""
        first = (None if restart else self._resumed_page()) or self._first_page()
        for page in feeds.walk(self.transport, first):
            self._store(page, progress)
            # Only after the page is stored: an interruption must repeat events, never skip them.
            point = {"page_url": page.url, "first_event": _first_event(page)}
            HarvestPoint.objects.update_or_create(feed=self._key, defaults=point)
        self._copy_agents()

    def _feed_url(self, **more: str) -> str:
        query = urlencode(self._filters | more)
        return f"{self.base}APP/event/" + (query and f"?{query}")

    def _first_page(self) -> FeedPage:
        """4.0 ignores ``count``, and to sort its feed it would load every event at once."""
        try:
            probe = feeds.read_page(self.transport, self._feed_url(count="1"))
        except ServiceError as error:
            if error.status != 404 or "/APP/" in self.transport.url:
                raise
            # It is no service's base URL, but it may be a feed under another path.
            return feeds.read_page(self.transport, self.transport.url)
        heeded = probe.root.findtext(f"{{{OPENSEARCH}}}itemsPerPage") == "1"
        return feeds.read_page(self.transport, self._feed_url(**(_ARRIVAL_ORDER if heeded else {})))

    def _resumed_page(self) -> FeedPage | None:
        """The page at which the last harvest stopped, unless events have moved past its start."""
        point = HarvestPoint.objects.filter(feed=self._key).first()
        if point is None or not point.first_event:
            return None
        try:
            page = feeds.read_page(self.transport, self.transport.follow(self.base, point.page_url))
        except ServiceError as error:
            if error.status in (400, 404):
                return None
            raise
        return page if _first_event(page) == point.first_event else None

    def _copy_agents(self) -> None:
        try:
            first = feeds.read_page(self.transport, f"{self.base}APP/agent/?premis=3&count=200")
        except ServiceError as error:
            if error.status == 404:
                return
            raise
        for page in feeds.walk(self.transport, first):
            self._store(page)

    def _store(self, page: FeedPage, progress: Callable[[int], object] | None = None) -> None:
        with _FeedDocument([page.body], Options(verbatim=True)) as document:
            self.importer.store(document, page.url, progress)


class _FeedDocument(Document):
    def agents(self) -> Iterator[ScannedAgent | Invalid]:
        """A feed repeats an agent's first identifier as a ``PES:Agent``, which is not stored."""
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
