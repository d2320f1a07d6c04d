"""In each order, and however it is read, a search agrees with a plain list of the same events."""

import random
from dataclasses import replace

import pytest

from premis_event_service import ledger
from premis_event_service.common import instants
from premis_event_service.forms.event_search import search_for
from premis_event_service.models import Event
from premis_event_service.records import AgentRecord, EventRecord, Link, Outcome, Term
from premis_event_service.search import ORDERS, Search, orders, totals
from premis_event_service.store import add as add_event
from premis_event_service.store import add_agent
from premis_event_service.store import events as store
from premis_event_service.store.recording import Arrival
from tests.support.ledgers import add_all

pytestmark = pytest.mark.django_db

BEGINNING = instants.month_start(2020 * 12)
PAGE = "http://testserver/agent/y/"


def record(generator, number):
    # Roughly in order of date, with ties and late arrivals.
    day = generator.randint(0, number) if generator.random() < 0.2 else number // 3 * 3
    date = instants.to_datetime(BEGINNING + day * instants.DAY).isoformat()
    outcomes = generator.choices([["pass"], ["fail"], [], [f"fmt/{number}"]], [8, 2, 1, 2])[0]
    agents = generator.sample(["x", "y", PAGE], generator.choice([0, 1, 1, 1, 2, 3]))
    return EventRecord(
        Link(Term("UUID"), f"{generator.getrandbits(128):032x}"),
        Term(generator.choices(["check", "Check", "ingestion"], [6, 1, 2])[0]),
        "OPEN" if generator.random() < 0.05 else date,
        outcomes=tuple(Outcome(Term(outcome)) for outcome in outcomes),
        agents=tuple(Link(Term("local"), name) for name in agents),
        objects=(Link(Term("local"), generator.choice("abc")),),
    )


@pytest.fixture
def events():
    generator, stored = random.Random(3), []
    while len(stored) < 240:
        numbers = range(len(stored), len(stored) + generator.randint(1, 20))
        with ledger.writing("test") as writer:
            stored += add_all(writer, [Arrival(record(generator, n)) for n in numbers])
    # Runs of events go, at the end and in the middle, and one early event is given a late arrival.
    gone = [*stored[-20:], *stored[50:70], *generator.sample(stored[100:200], 10)]
    with ledger.writing("test") as writer:
        store.remove_all(writer, gone)
    Event.objects.filter(pk=stored[5].ordinal).update(
        event_added=Event.objects.get(pk=stored[210].ordinal).event_added
    )
    return [ledger.find_event(event.identifier) for event in stored if event not in gone]


def values(links):
    return {link.value for link in links}


def random_search(generator, events):
    first, last = sorted(generator.choice(events).instant for _ in range(2))
    since, ordinal = generator.choice(events).added, generator.choice(events).ordinal
    possible = [
        ("start", first, lambda e: e.dated and e.instant >= first),
        ("end", last, lambda e: e.dated and e.instant <= last),
        ("type", "check", lambda e: e.record.type.value != "ingestion"),
        ("outcome", "f", lambda e: VALUES["event_outcome"](e).startswith("f")),
        ("kind", "ing", lambda e: e.record.type.value == "ingestion"),
        ("result", "failure", lambda e: VALUES["event_outcome"](e) == "fail"),
        ("agent", "x", lambda e: "x" in values(e.record.agents)),
        ("agent", "y", lambda e: bool({"y", PAGE} & values(e.record.agents))),
        ("object", "a", lambda e: "a" in values(e.record.objects)),
        ("added_since", since, lambda e: e.added >= since),
        ("max_ordinal", ordinal, lambda e: e.ordinal <= ordinal),
    ]
    chosen = {it[0]: it for it in generator.sample(possible, generator.randint(0, 3))}.values()
    order, descending = generator.choice(list(ORDERS)), generator.random() < 0.5
    filters = {name: value for name, value, _ in chosen}
    found = [event for event in events if all(test(event) for _, _, test in chosen)]
    expected = sorted(((VALUES[order](e), e.ordinal) for e in found), reverse=descending)
    return Search(**filters, order=order, descending=descending), expected


VALUES = {
    "event_date_time": lambda e: e.instant,
    "event_added": lambda e: e.added,
    "ordinal": lambda e: e.ordinal,
    "event_identifier": lambda e: e.identifier,
    "event_type": lambda e: e.record.type.value,
    "event_outcome": lambda e: "".join(outcome.term.value for outcome in e.record.outcomes),
}


@pytest.mark.parametrize(("few", "parts"), [(2000, 25), (2, 25), (2, 2)])
def test_every_way_of_reading_gives_what_a_plain_list_does(events, monkeypatch, few, parts):
    # So that a small store is read in the ways that are meant for a large one.
    monkeypatch.setattr(orders, "FEW", few)
    monkeypatch.setattr(orders, "MOST_PARTS", parts)
    generator = random.Random(few + parts)
    for _ in range(110):
        search, expected = random_search(generator, events)
        size, at = generator.choice([1, 3, 30]), generator.randrange(len(expected) + 1)
        matches = search.matches()
        assert matches.total == len(expected), search
        assert search.narrow(Event.objects.all()).count() == len(expected), search
        assert matches.page(at, size)[0] == expected[at:][:size], search
        assert matches.positions(size) == expected[:size], search
        assert matches.positions(size, backward=True) == expected[::-1][:size], search
        for cursor in matches.positions(1, offset=at):
            assert cursor == expected[at], search
            assert matches.positions(size, after=cursor) == expected[at + 1 :][:size], search
            later = matches.positions(size, after=cursor, offset=2)
            assert later == expected[at + 3 :][:size], search
            earlier = matches.positions(size, after=cursor, backward=True)
            assert earlier == expected[:at][::-1][:size], search


def add(event_type, *agents):
    links = tuple(Link(Term("local"), name) for name in agents)
    return add_event(EventRecord(Link(), Term(event_type), "2020", agents=links), by="test").ordinal


def test_a_poller_is_not_led_past_an_event_whose_spelling_is_new():
    first, _ = add("check"), [add("ingestion") for _ in range(40)]
    matches = Search(type="check").matches()
    assert matches.total == 1
    add("another check"), add("check")
    assert [position.ordinal for position in matches.positions(10)] == [first]


@pytest.mark.parametrize("order", ["ordinal", "event_date_time"])
@pytest.mark.parametrize("counts", ["before", "after"])
def test_a_page_near_the_end_stays_put_when_events_arrive_meanwhile(monkeypatch, order, counts):
    monkeypatch.setattr(orders, "FEW", 0)
    ordinals = [add("check") for _ in range(6)]
    matches = Search(order=order).matches()
    count, arrivals = totals.count, ["check"]

    def count_while_one_arrives(*arguments):
        if arrivals and counts == "after":
            add(arrivals.pop())
        return_value = count(*arguments)
        if arrivals:
            add(arrivals.pop())
        return return_value

    assert matches.total == 6
    monkeypatch.setattr(totals, "count", count_while_one_arrives)
    assert [position.ordinal for position in matches.page(4, 2)[0]] == ordinals[4:]


def test_an_agent_is_found_by_its_further_identifiers_and_counted_once():
    names = ["scanner", "urn:example:7", "7"]
    add_agent(AgentRecord(tuple(Link(Term("local"), name) for name in names)), by="test")
    ordinals = [add("check", *agents) for agents in (names[:1], names[1:2], names, names[2:])]
    matches = Search(agent="scanner").matches()
    assert (matches.total, [it.ordinal for it in matches.positions(9)]) == (4, ordinals)
    add_agent(AgentRecord((Link(Term("local"), "7"),)), by="test")
    matches = Search(agent="scanner").matches()
    assert (matches.total, [it.ordinal for it in matches.positions(9)]) == (3, ordinals[:3])


def test_a_further_identifier_finds_the_events_under_the_agents_others_too():
    names = ["scanner", "urn:example:7"]
    add_agent(AgentRecord(tuple(Link(Term("local"), name) for name in names)), by="test")
    ordinals = [add("check", name) for name in names]
    assert [it.ordinal for it in Search(agent=names[1]).positions(9)] == ordinals
    # Once two agents share it, it means neither.
    add_agent(AgentRecord((Link(Term("local"), "other"), Link(Term("local"), names[1]))), by="test")
    assert [it.ordinal for it in Search(agent=names[1]).positions(9)] == ordinals[1:]


@pytest.mark.parametrize("few", [0, 2000])
def test_identifiers_of_any_spelling_are_in_the_databases_order(monkeypatch, few):
    monkeypatch.setattr(orders, "FEW", few)
    generator = random.Random(0)
    names = [f"{generator.getrandbits(128):032x}" for _ in range(12)]
    names = [*names[:4], *map(str.upper, names[4:8]), *(f"urn:uuid:{it}" for it in names[8:])]
    for name in names:
        add_event(EventRecord(Link(Term("UUID"), name), Term("check"), "2020"), by="test")
    walked = [event.identifier for event in Search(order="event_identifier").walk(size=5)]
    assert walked == sorted(names)


@pytest.mark.parametrize("descending", [True, False])
def test_a_period_is_walked_in_order_of_arrival(monkeypatch, descending):
    monkeypatch.setattr(orders, "FEW", 2)
    days = ["2020-07-01", "2020-01-20", "2020-03-05", "2020-07-09", "2020-12-10", "2020-03-06"]
    inside = []
    for day in days:
        for date in ("2020-01-02", day, "2021-03-01"):
            ordinal = add_event(EventRecord(Link(), Term("check"), date), by="test").ordinal
            inside += [ordinal] * (date == day)
    period = search_for(start_date="2020-01-10", end_date="2020-12-20")
    search = replace(period, descending=descending)
    assert [event.ordinal for event in search.walk(2)] == sorted(inside, reverse=descending)
