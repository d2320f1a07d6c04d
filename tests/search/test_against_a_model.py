"""Every mix of filters, order and paging agrees with a plain list of the same events."""

import random
from datetime import datetime, timedelta, timezone

import pytest

from premis_event_service.models import Event
from tests.support.documents import event_xml, links, post, titles, total, uuid_of

TYPES = {"fixity check": "fix", "fixitycheck": "fix", "ingestion": "ing", "local step": None}
OUTCOMES = {(): "unknown", ("pass",): "success", ("ok",): "success", ("pass", "fail"): "failure"}
START = datetime(2019, 11, 1, tzinfo=timezone.utc)


def moment(generator):
    """Often on the edge of a month, and often the same as another."""
    return START + timedelta(
        days=generator.choice([0, 15, 30, 31, 61, 70, 92, 130]),
        seconds=generator.choice([-1, 0, 0, 1]),
    )


def page_url(agent):
    return f"http://testserver/agent/{agent}/"


@pytest.fixture
def events(client, db):
    generator, made = random.Random(1), []
    for number in generator.sample(range(1000), 70):
        event = {
            "identifier": uuid_of(number),
            "type": generator.choice(list(TYPES)),
            "outcomes": generator.choice(list(OUTCOMES)),
            "agents": generator.sample(["x", "y", page_url("y")], generator.randint(0, 3)),
            "objects": generator.sample(["a", "b", "c"], generator.randint(0, 2)),
            "date": moment(generator),
        }
        post(client, event_xml(**{**event, "date": event["date"].isoformat()}))
        made.append(event)
    ordinals = dict(Event.objects.values_list("event_identifier", "ordinal"))
    for event in made:
        event["ordinal"] = ordinals[event["identifier"]]
    return made


def random_filters(generator, events):
    first, last, ordinal = moment(generator), moment(generator), generator.choice(events)["ordinal"]
    kind, result = generator.choice(["fix", "ing"]), generator.choice(list(OUTCOMES.values()))
    agent, name = generator.choice("xy"), generator.choice("abc")
    possible = [
        ("start_date", first.isoformat(), lambda e: e["date"] >= first),
        ("end_date", last.isoformat(), lambda e: e["date"] <= last),
        ("type", "check", lambda e: "check" in e["type"]),
        ("outcome", "pass", lambda e: "pass" in e["outcomes"]),
        ("kind", kind, lambda e: TYPES[e["type"]] == kind),
        ("result", result, lambda e: OUTCOMES[e["outcomes"]] == result),
        ("agent", agent, lambda e: bool({agent, page_url(agent)} & set(e["agents"]))),
        ("link_object_id", name, lambda e: name in e["objects"]),
        ("min_ordinal", ordinal, lambda e: e["ordinal"] <= ordinal),
        ("added_since", "2001", lambda e: True),
    ]
    return generator.sample(possible, generator.randint(0, 3))


ORDERS = {
    "event_date_time": lambda e: e["date"],
    "event_added": lambda e: e["ordinal"],
    "ordinal": lambda e: e["ordinal"],
    "event_identifier": lambda e: e["identifier"],
    "event_type": lambda e: e["type"],
    "event_outcome": lambda e: e["outcomes"][:1],
}


def test_pages_links_and_totals_agree_with_a_plain_list(client, events):
    generator = random.Random(2)
    for _ in range(120):
        filters = random_filters(generator, events)
        order, descending = generator.choice(list(ORDERS)), generator.random() < 0.5
        matches = [event for event in events if all(test(event) for _, _, test in filters)]
        matches.sort(key=lambda e, key=ORDERS[order]: (key(e), e["ordinal"]), reverse=descending)
        expected = [event["identifier"] for event in matches]
        size = max(2, len(expected) // 3)
        pages = [expected[at : at + size] for at in range(0, len(expected), size)] or [[]]
        query = {name: value for name, value, _ in filters}
        query |= {"orderby": "-" * descending + order, "count": size}

        first = feed = client.get("/APP/event/", query)
        assert total(feed) == len(expected), query
        forward = [titles(feed)]
        while "next" in links(feed):
            feed = client.get(links(feed)["next"])
            forward.append(titles(feed))
        assert forward == pages, query

        feed = client.get(links(first)["last"])
        backward = [titles(feed)]
        while "previous" in links(feed):
            feed = client.get(links(feed)["previous"])
            backward.insert(0, titles(feed))
        assert backward == pages, query

        start = generator.randint(1, len(expected) + 1)
        jumped = client.get("/APP/event/", {**query, "start": start})
        assert titles(jumped) == expected[start - 1 : start - 1 + size], (query, start)
