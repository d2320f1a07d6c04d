"""Logging events, sending batches and searching."""

from __future__ import annotations

import itertools
import json
import os
import uuid
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

from lxml import etree

from .. import premis
from ..common import instants
from ..common.identifiers import as_uuid
from ..dates import read_event_date
from ..documents import Document, Options
from ..documents.links import bare_link
from ..errors import Invalid, PremisError, quoted
from ..premis.copies import copy_extension
from ..premis.resolutions import with_resolves
from ..records import NOT_IN_XML, Detail, EventRecord, Link, Outcome, Term
from . import feeds, numbered_pages, version_4
from .transport import ServiceError, Transport

#: One identifier, or several. A ``Link`` can give its type and roles too.
Named = str | Link | Iterable[str | Link]

# The service ignores a name that it does not know, so a slip would match every event.
_FILTERS = {
    *("type", "outcome", "kind", "result", "link_object_id", "agent", "identifier"),
    *("start_date", "end_date", "added_since", "orderby", "orderdir", "min_ordinal", "count"),
    *("event_type", "event_outcome", "linked_object_id", "sort_by"),
    *("q", "within", "object_format"),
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
        copy: str = "",
        resolves: str | uuid.UUID | Iterable[str | uuid.UUID] = (),
    ) -> EventRecord:
        """Make an event with a UUID of its own, dated now. Sending it twice stores it once."""
        if not type.strip():
            raise Invalid("An event needs a type.")
        name = str(identifier or uuid.uuid4().hex).strip()
        if not as_uuid(name):
            raise Invalid(f"The identifier {quoted(name)} is not a UUID.")
        when = instants.to_datetime(instants.now()).astimezone() if date_time is None else date_time
        extensions = (copy_extension(_writable(copy)),) if copy.strip() else ()
        notes = (Detail(_writable(note), extensions),) if note or extensions else ()
        failures = [resolves] if isinstance(resolves, str | uuid.UUID) else resolves
        record = EventRecord(
            Link(Term("UUID"), name),
            Term(_writable(type)),
            read_event_date(when.isoformat() if isinstance(when, date) else when).text,
            details=(Detail(_writable(detail)),) if detail else (),
            outcomes=(Outcome(Term(_writable(outcome)), notes),) if outcome or notes else (),
            agents=_links(agent),
            objects=_links(object),
        )
        return with_resolves(record, (link.value for link in _links(map(str, failures))))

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
        within: str = "",
        qualify: bool = False,
    ) -> dict[str, Any]:
        """Send events, or an XML document as bytes or by its path. Look at ``refused`` after."""
        options = {"object": object, "prefix": prefix, "within": within, "qualify": qualify or ""}
        if isinstance(events, str | os.PathLike):
            events = Path(events).read_bytes()
        if isinstance(events, bytes):
            return self._post_document(events, options)
        if not (xml := [premis.write_event(e, premis.lossless_version(e)) for e in events]):
            return _empty_result()
        body = b"<events>%b</events>" % b"\n".join(xml)
        try:
            return self._post_document(body, options)
        except ServiceError as error:
            if error.status != 404 or within or qualify or not self._is_version_4:
                raise
        return self._post_entries(body, Options(object, prefix))

    def search(self, **filters: Any) -> Iterator[EventRecord]:
        """Yield every match, fetching a page at a time. ``object`` is ``link_object_id``."""
        if "object" in filters:
            filters["link_object_id"] = filters.pop("object")
        if unknown := filters.keys() - _FILTERS:
            raise TypeError(f"Unknown search parameters: {', '.join(sorted(unknown))}")
        return (premis.read_event(event) for event in self._matches(_as_parameters(filters)))

    def places(self, copy: str | None = "") -> Iterator[dict[str, Any]]:
        """Yield each place where a copy's packages were last seen. None stands for every copy."""
        asked = {"every_copy": "true"} if copy is None else {"copy": copy}
        url = self._url("APP/places/", _as_parameters(asked))
        while url:
            answer = self._transport.request(url)
            try:
                page = json.loads(answer.body)
                places, following = list(page["places"]), page["next"]
            except (KeyError, TypeError, ValueError):
                raise feeds.not_a_service(answer) from None
            yield from places
            # Behind a proxy, a service may not know its own address, so only the query is taken.
            url = following and f"{url.partition('?')[0]}?{urlsplit(following).query}"

    @cached_property
    def _is_version_4(self) -> bool:
        return version_4.is_version_4(self._transport, self.url)

    def _matches(self, parameters: dict[str, str]) -> Iterator[etree._Element]:
        transport = self._transport
        if self._is_version_4:
            url = self._url("APP/event/", version_4.feed_parameters(parameters))
            for _, contents in numbered_pages.walk(transport, feeds.read_page(transport, url)):
                yield from contents
        else:
            url = self._url("APP/event/", {**parameters, "premis": "3"})
            for page in feeds.walk(transport, feeds.read_page(transport, url)):
                yield from page.contents()

    def _post_document(self, body: bytes, options: dict[str, Any]) -> dict[str, Any]:
        url = self._url("APP/batch/", _as_parameters(options))
        answer = self._transport.request(url, body, accept=(404, 422))
        if answer.status == 404:
            raise ServiceError(
                f"{url} answered 404. It is no service, or a 4.0, which takes no documents.", 404
            )
        try:
            result = json.loads(answer.body)
        except ValueError:
            result = None
        if not (isinstance(result, dict) and {"identifiers", "refused"} <= result.keys()):
            raise feeds.not_a_service(answer)
        return result

    def _post_entries(self, body: bytes, options: Options) -> dict[str, Any]:
        """Post a document's events to 4.0 one by one, and sum up as a batch does."""
        result = _empty_result()
        with Document([body], options) as document:
            for event in itertools.chain(document.refusals(), document.events()):
                try:
                    if isinstance(event, Invalid):
                        raise event
                    name, is_new = version_4.post_event(self._transport, self.url, event.record)
                except PremisError as refusal:
                    if refusal.status not in (400, 409):
                        raise
                    result["refused"].append({"line": event.line, "reason": refusal.reason})
                    continue
                result["created" if is_new else "existing"] += 1
                result["unlinked"] += is_new and not event.record.objects
                result["identifiers"].append(name)
        return result

    def _url(self, path: str, parameters: dict[str, str]) -> str:
        return self.url + path + (f"?{urlencode(parameters)}" if parameters else "")


def _empty_result() -> dict[str, Any]:
    counts = dict.fromkeys(
        ("created", "existing", "unlinked", "agents_created", "objects_described"), 0
    )
    return {**counts, "identifiers": [], "refused": []}


def _as_parameters(values: dict[str, Any]) -> dict[str, str]:
    return {
        name: value.isoformat() if isinstance(value, date) else str(value)
        for name, value in values.items()
        if value not in (None, "")
    }


def _writable(text: str) -> str:
    """A tool's output may hold control codes, which XML cannot. The event matters more."""
    return NOT_IN_XML.sub("\ufffd", text.strip())


def _links(named: Named) -> tuple[Link, ...]:
    items = [named] if isinstance(named, str | Link) else named
    links = tuple(item if isinstance(item, Link) else bare_link(item.strip()) for item in items)
    for link in links:
        if not link.value:
            raise Invalid("The identifier of an object, an agent or a failure is empty.")
        if NOT_IN_XML.search(link.value):
            raise Invalid(f"{quoted(link.value)} has a character that XML cannot hold.")
    return links
