"""The orders by arrival and by identifier guess where a page lies, and are right regardless."""

import random
from datetime import timedelta

import pytest

from premis_event_service import identifiers, ledger
from premis_event_service.models import Block, Event
from premis_event_service.records import EventRecord, Link, Term
from premis_event_service.search import Search, arrivals, initials, orders
from premis_event_service.store import events as store
from tests.support.ledgers import add_all

pytestmark = pytest.mark.django_db


def stored(names, generator):
    """Every third event is an ingestion, and they arrive a few at a time."""
    types = ["ingestion", "check", "check"]
    waiting = [
        store.Arrival(EventRecord(Link(Term("UUID"), name), Term(types[number % 3]), "2020"))
        for number, name in enumerate(names)
    ]
    while waiting:
        count = generator.randint(1, 6)
        with ledger.writing("test") as writer:
            add_all(writer, waiting[:count])
        del waiting[:count]


def uuids(generator, count, start=""):
    return [(start + f"{generator.getrandbits(128):032x}")[:32] for _ in range(count)]


@pytest.fixture
def answers(monkeypatch):
    """Whether a short cut gave an answer, each time that one was tried."""
    monkeypatch.setattr(Block, "SIZE", 8)
    monkeypatch.setattr(orders, "_ARM", 0)
    given = []
    for module in (arrivals, initials):

        def watched(*arguments, positions=module.positions):
            found = positions(*arguments)
            given.append(found is not None)
            return found

        monkeypatch.setattr(module, "positions", watched)
        monkeypatch.setattr(module, "_SPARE", 1)
    return given


def check_every_page(order, size):
    rows = Event.objects.filter(event_type="ingestion").order_by(order, "ordinal")
    ascending = list(rows.values_list("ordinal", flat=True))
    for descending in (False, True):
        expected = ascending[::-1] if descending else ascending
        matches = Search(type="ingestion", start=0, order=order, descending=descending).matches()
        everything = matches.positions(len(expected))
        for at, after in enumerate([None, *everything]):
            for offset in (0, 1):
                found = matches.positions(size, after=after, offset=offset)
                assert [it.ordinal for it in found] == expected[at + offset :][:size]


@pytest.mark.parametrize(("edited", "least", "most"), [(0, 1, 1), (2, 0.8, 1), (60, 0.01, 0.8)])
def test_events_that_arrived_out_of_order_are_in_their_place(answers, edited, least, most):
    generator = random.Random(edited)
    stored(uuids(generator, 150), generator)
    rows = list(Event.objects.order_by("ordinal"))
    for row in generator.sample(rows[::3] if edited < 50 else rows, edited):
        nudge = timedelta(microseconds=generator.choice([-1, 0, 1]))
        added = generator.choice(rows).event_added + nudge
        Event.objects.filter(pk=row.pk).update(event_added=added)
    check_every_page("event_added", 3)
    assert least <= sum(answers) / len(answers) <= most


def test_an_event_that_arrived_a_microsecond_early_comes_first(answers):
    with ledger.writing("test") as writer:
        names = uuids(random.Random(0), 40)
        records = [
            EventRecord(Link(Term("UUID"), name), Term("ingestion"), "2020") for name in names
        ]
        add_all(writer, [*map(store.Arrival, records)])
    for row in Event.objects.order_by("ordinal")[20:22]:
        row.event_added += timedelta(microseconds=1 if row.pk % 2 else -1)
        row.save()
    check_every_page("event_added", 3)
    assert all(answers)


@pytest.mark.parametrize("crowded", ["", "01", "f"])
def test_identifiers_of_any_spread_and_spelling_are_in_their_place(answers, crowded):
    generator = random.Random(crowded)
    names = [*uuids(generator, 60), *uuids(generator, 60, crowded), *uuids(generator, 9, "aa")]
    names += [name.upper() for name in uuids(generator, 9)]
    names += [f"urn:uuid:{name}" for name in uuids(generator, 9)]
    stored(generator.sample(names, len(names)), generator)
    check_every_page("event_identifier", 3)
    assert set(answers) == {True, False}


@pytest.mark.parametrize(
    ("identifier", "initial"),
    [
        ("00c0ffee" * 4, 0),
        ("fe3c0ffe-0000-4000-8000-000000000000", 254),
        ("FE3C0FFE" * 4, -1),
        ("aa3c0ffe" * 4, -1),
        ("3ddc0ffe" * 4, -1),
        ("ach-1", -1),
    ],
)
def test_only_digits_that_every_language_sorts_alike_are_an_initial(identifier, initial):
    assert identifiers.initial(identifier) == initial
