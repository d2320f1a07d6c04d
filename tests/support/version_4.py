"""An imitation of 4.0's API, with the habits that a client has to allow for."""

import contextlib
from datetime import datetime
from urllib.parse import parse_qsl, urlencode, urlsplit

from lxml import etree

from tests.support.documents import NS, agent_xml, event_xml, in_entry, texts
from tests.support.scripted import scripted

FILTERS = {
    "type": "eventType",
    "outcome": "eventOutcome",
    "link_object_id": "linkingObjectIdentifierValue",
}


class Version4:
    """Two entries a page, by ``page`` alone, with relative links. It has no ``APP/batch/``."""

    def __init__(self, numbers=()):
        self.events, self.agents = {}, [agent_xml(f"agent-{n}") for n in range(3)]
        self.hold(numbers)
        #: Answers to give in place of a page of events, and events to delete once it is served.
        self.faults, self.deletions = {}, {}
        self.next = "?{query}"

    def hold(self, numbers):
        self.events = {f"old-{number}": event_xml(f"old-{number}") for number in numbers}

    def __call__(self, request):
        url = urlsplit(request.path)
        query = dict(parse_qsl(url.query))
        if url.path == "/coda/APP/agent/":
            return self.page(self.agents, query) if "page" in query or not query else (500, b"", {})
        if url.path in ("/coda/APP/event/", "/mirror.atom"):
            return self.post(request.body) if request.command == "POST" else self.feed(query)
        event = self.events.get(url.path.removeprefix("/coda/APP/event/").rstrip("/"))
        return (200, in_entry(event), {}) if event else (404, b"", {})

    def post(self, body):
        found = etree.fromstring(body).xpath("/a:entry/a:content/p2:event", namespaces=NS)
        if not found:
            return 500, b"", {}
        (name,) = texts(found[0], "eventIdentifierValue")
        if name in self.events:
            return 409, b"", {}
        self.events[name] = etree.tostring(found[0])
        return 201, in_entry(self.events[name]), {}

    def feed(self, query):
        number = int(query.get("page", 1))
        if self.faults.get(number):
            return self.faults[number].pop(0)
        try:
            answer = self.page([e for e in self.events.values() if matches(e, query)], query)
        except ValueError:
            return 500, b"", {}
        if "count" not in query:
            for gone in self.deletions.pop(number, ()):
                del self.events[f"old-{gone}"]
        return answer

    def page(self, contents, query):
        number = int(query.get("page", 1))
        shown = contents[number * 2 - 2 : number * 2]
        if number > 1 and not shown:
            return 400, b"", {}
        body = b"".join(map(in_entry, shown))
        if number * 2 < len(contents):
            href = self.next.format(query=urlencode({**query, "page": number + 1}))
            body += etree.tostring(etree.Element("link", rel="next", href=href))
        return 200, b'<feed xmlns="%b">%b</feed>' % (NS["a"].encode(), body), {}


def matches(xml, query):
    """Whole values, and dates only as MM/DD/YYYY, at midnight. Any other name is ignored."""
    event = etree.fromstring(xml)
    when = datetime.fromisoformat(texts(event, "eventDateTime")[0][:19])
    start, end = (
        datetime.strptime(query[name], "%m/%d/%Y") if name in query else when
        for name in ("start_date", "end_date")
    )
    wanted = FILTERS.keys() & query.keys()
    return start <= when <= end and all(query[n] in texts(event, FILTERS[n]) for n in wanted)


@contextlib.contextmanager
def version_4(numbers=()):
    service = Version4(numbers)
    with scripted(service) as server:
        service.server, service.url = server, f"{server.url}/coda"
        yield service
