"""Logging events, sending batches and searching."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from .. import premis
from ..dates import read_event_date
from ..documents.links import NOT_IN_XML, bare_link
from ..errors import Invalid, quoted
from ..identifiers import as_uuid
from ..records import Detail, EventRecord, Link, Outcome, Term
from . import feeds
from .transport import ServiceError, Transport

#: One identifier, or several. A ``Link`` can give its type and roles too.
Named = str | Link | Iterable[str | Link]

# The service ignores a name that it does not know, so a slip would match every event.
_FILTERS = {
    *("type", "outcome", "kind", "result", "link_object_id", "agent", "identifier"),
    *("start_date", "end_date", "added_since", "orderby", "orderdir", "min_ordinal", "count"),
    *("event_type", "event_outcome", "linked_object_id", "sort_by"),
}


class Client:
    """A service at its base URL. A request that fails for a passing cause is sent again."""

    def __init__(
        self, url: str, token: str | None = None, *, timeout: float = 60, retries: int = 5
    ) -> None:
        self._transport = Transport(url, token, timeout=timeout, retries=retries)
        self.url = feeds.base_of(self._transport.url)

    @staticmethod
    def event(
        type: str,
        *,
        outcome: str = "",
        object: Named = (),
        agent: Named = (),
        detail: str = "",
        note: str = "",
        date_time: str | date | None = None,
        identifier: str | uuid.UUID | None = None,
    ) -> EventRecord:
        """An event with a UUID of its own, dated now. Sending it twice stores it once."""
        if not type.strip():
            raise Invalid("An event needs a type.")
        name = str(identifier or uuid.uuid4().hex).strip()
        if not as_uuid(name):
            raise Invalid(f"The identifier {quoted(name)} is not a UUID.")
        when = datetime.now().astimezone() if date_time is None else date_time
        notes = (Detail(_writable(note)),) if note else ()
        return EventRecord(
            Link(Term("UUID"), name),
            Term(_writable(type)),
            read_event_date(when.isoformat() if isinstance(when, date) else when).text,
            details=(Detail(_writable(detail)),) if detail else (),
            outcomes=(Outcome(Term(_writable(outcome)), notes),) if outcome or note else (),
            agents=_links(agent),
            objects=_links(object),
        )

    def log(self, type: str, **facts: Any) -> str:
        """Store one event, described as for ``event``, and return its identifier."""
        # Unlike APP/event/, a batch knows a repeat even where the service replaces every UUID.
        result = self.batch([self.event(type, **facts)])
        if result["refused"]:
            raise ServiceError(result["refused"][0]["reason"], 422)
        return str(result["identifiers"][0])

    def batch(
        self,
        events: Iterable[EventRecord] | bytes | str | os.PathLike[str],
        *,
        object: str = "",
        prefix: str = "",
    ) -> dict[str, Any]:
        """Send events, or an XML document as bytes or by its path. Look at ``refused`` after."""
        if isinstance(events, str | os.PathLike):
            body = Path(events).read_bytes()
        elif isinstance(events, bytes):
            body = events
        elif xml := [premis.write_event(e, premis.lossless_version(e)) for e in events]:
            body = b"<events>%b</events>" % b"\n".join(xml)
        else:
            counts = dict.fromkeys(("created", "existing", "unlinked", "agents_created"), 0)
            return {**counts, "identifiers": [], "refused": []}
        url = self._url("APP/batch/", {"object": object, "prefix": prefix})
        answer = self._transport.request(url, body, accept=(422,))
        try:
            result = json.loads(answer.body)
        except ValueError:
            result = None
        if not (isinstance(result, dict) and {"identifiers", "refused"} <= result.keys()):
            raise ServiceError(f"{url} did not answer as a PREMIS Event Service.", answer.status)
        return result

    def search(self, **filters: Any) -> Iterator[EventRecord]:
        """Every event that matches, fetched a page at a time. ``object`` is ``link_object_id``."""
        if "object" in filters:
            filters["link_object_id"] = filters.pop("object")
        if unknown := filters.keys() - _FILTERS:
            raise TypeError(f"Unknown search parameters: {', '.join(sorted(unknown))}")
        return self._events(self._url("APP/event/", {**filters, "premis": 3}))

    def _events(self, url: str) -> Iterator[EventRecord]:
        for page in feeds.walk(self._transport, feeds.read_page(self._transport, url)):
            yield from map(premis.read_event, page.contents())

    def _url(self, path: str, parameters: dict[str, Any]) -> str:
        query = urlencode(
            {
                name: value.isoformat() if isinstance(value, date) else value
                for name, value in parameters.items()
                if value not in (None, "")
            }
        )
        return self.url + path + (query and f"?{query}")


def _writable(text: str) -> str:
    """A tool's output may hold control codes, which XML cannot. The event matters more."""
    return NOT_IN_XML.sub("\ufffd", text.strip())


def _links(named: Named) -> tuple[Link, ...]:
    items = [named] if isinstance(named, str | Link) else named
    links = tuple(item if isinstance(item, Link) else bare_link(item.strip()) for item in items)
    for link in links:
        if not link.value:
            raise Invalid("The identifier of an object or an agent is empty.")
        if NOT_IN_XML.search(link.value):
            raise Invalid(f"{quoted(link.value)} has a character that XML cannot hold.")
    return links
