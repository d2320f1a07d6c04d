"""Every way of writing, mixed at random, against a plain dict of the same events."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test import Client
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from premis_event_service.audit.purging import purge
from premis_event_service.audit.reindexing import reindex
from premis_event_service.audit.verifying import verify
from premis_event_service.models import Event, LinkObject
from tests.support.bulk import post_batch
from tests.support.documents import post, put, titles, total, uuid_of
from tests.support.objects import described, failures, found, statuses
from tests.support.plain_model import FINDINGS, KINDS, RESULTS, TODAY, Archive, Plain

# "x" is a further identifier of one file, of both or of neither, and "B" of the box.
OBJECTS = ["a", "A", "x", "box", "B", "room"]
DESCRIPTIONS = [
    ("a", "x", ""),
    ("a", "", "box"),
    ("A", "x", "B"),
    ("A", "", "room"),
    ("box", "B", ""),
    ("box", "", "room"),
]

identifiers = st.integers(1, 5).map(uuid_of)
events = st.builds(
    Plain,
    st.sampled_from(list(KINDS)),
    st.sampled_from(list(RESULTS)),
    st.sampled_from([2, 40, 400, 800]),
    st.sampled_from(["x", "y", ""]),
    st.frozensets(st.sampled_from(OBJECTS), max_size=3),
    st.sampled_from(["", "disk", "tape"]),
    st.sampled_from(["", "red", "red fox"]),
    st.just("") | identifiers,
    st.sampled_from(list(FINDINGS)),
)


class Store(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.client = Client()
        self.model = {}  # In order of arrival.
        self.ever = set()
        self.descriptions, self.purged = {}, set()

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    def added(self, identifier, event):
        self.model[identifier] = replace(event)  # No two are one Python object.
        self.ever.add(identifier)

    @rule(identifier=identifiers, event=events, version=st.sampled_from([2, 3]))
    def post(self, identifier, event, version):
        exists = identifier in self.model
        post(self.client, event.xml(identifier, version), status=409 if exists else 201)
        if not exists:
            self.added(identifier, event)

    @rule(identifier=identifiers, event=events)
    def put(self, identifier, event):
        exists = identifier in self.model
        put(self.client, f"/APP/event/{identifier}/", event.xml(identifier), 200 if exists else 404)
        if exists:
            self.added(identifier, event)

    @rule(identifier=identifiers)
    def delete(self, identifier):
        response = self.client.delete(f"/APP/event/{identifier}/")
        assert response.status_code == (200 if self.model.pop(identifier, None) else 404)

    @rule(batch=st.dictionaries(identifiers, events, min_size=1, max_size=3))
    def import_twice(self, batch):
        batch = {name: event for name, event in batch.items() if name not in self.model}
        body = b"<log>%s</log>" % b"".join(event.xml(name, 3) for name, event in batch.items())
        new = {name: event for name, event in batch.items() if name not in self.ever}
        for created in (len(new), 0) if batch else ():
            answer = self.client.post("/APP/batch/", body, content_type="application/xml").json()
            assert (answer["created"], answer["existing"]) == (created, len(batch) - created)
        for name, event in new.items():
            self.added(name, event)

    @rule(identifier=identifiers, event=events)
    def orm_save(self, identifier, event):
        row, _ = Event.objects.update_or_create(
            event_identifier=identifier, defaults=event.columns()
        )
        linked = [LinkObject.objects.get_or_create(pk=name)[0] for name in event.objects]
        row.linking_objects.set(linked)
        old = self.model.get(identifier, replace(event, copy="", resolves="", found=""))
        extensions = {name: getattr(old, name) for name in ("copy", "resolves", "found", "place")}
        self.added(identifier, replace(event, **extensions))

    @rule(agent=st.sampled_from(["x", "y"]), outcome=st.sampled_from(list(RESULTS)))
    def orm_update(self, agent, outcome):
        Event.objects.filter(linking_agent_identifier_value=agent).update(event_outcome=outcome)
        for name, event in self.model.items():
            if event.agent == agent:
                self.model[name] = replace(event, outcome=outcome)

    @rule(event_type=st.sampled_from(list(KINDS)))
    def orm_delete(self, event_type):
        Event.objects.filter(event_type=event_type).delete()
        self.model = {name: e for name, e in self.model.items() if e.type != event_type}

    @rule(name=st.sampled_from(OBJECTS))
    def orm_delete_object(self, name):
        LinkObject.objects.filter(pk=name).delete()
        self.model = {key: replace(e, objects=e.objects - {name}) for key, e in self.model.items()}

    @rule(description=st.sampled_from(DESCRIPTIONS))
    def describe(self, description):
        name, further, package = description
        identifiers = filter(None, (name, further))
        post_batch(self.client, described(*identifiers, name=f"{name}.tif", within=package))
        if name not in self.purged:
            had, within = self.descriptions.get(name, (set(), ""))
            self.descriptions[name] = (had | {further} - {""}, within or package)

    @rule(name=st.sampled_from(["a", "box"]))
    def purge_description(self, name):
        if self.descriptions.pop(name, None):
            purge(name, by="test", subject="object")
            self.purged.add(name)

    @rule()
    def rebuild(self):
        reindex()

    @invariant()
    def searches_agree(self):
        archive = Archive(self.model.values(), self.descriptions)

        def is_within(event, package):
            names = list(map(archive.meant, event.objects))
            return any(package in (name, *archive.packages(name)) for name in names)

        since = (TODAY - timedelta(days=400)).date()
        searches = {
            "": lambda e: True,
            "kind=fix": lambda e: KINDS[e.type] == "fix",
            "result=failure": lambda e: RESULTS[e.outcome] == "failure",
            f"agent=x&start_date={since}": lambda e: e.agent == "x" and e.age <= 400,
            "link_object_id=a": lambda e: "a" in map(archive.meant, e.objects),
            "within=room": lambda e: is_within(e, "room"),
            "q=RED+tape": lambda e: {"red", "tape"} <= e.words,
        }
        for query, matches in searches.items():
            expected = [name for name, event in self.model.items() if matches(event)]
            expected.sort(key=lambda name: self.model[name].date)
            feed = self.client.get(f"/APP/event/?{query}")
            assert (total(feed), titles(feed)) == (len(expected), expected), query
        assert Event.objects.count() == len(self.model)

    @invariant()
    def the_fixity_report_agrees(self):
        assert statuses(self.client) == Archive(self.model.values(), self.descriptions).statuses

    def packages_and_copies_agree(self):
        archive = Archive(self.model.values(), self.descriptions)
        worst = {name: archive.worst(name) for name in archive.statuses}
        assert {name: row["worst"] for name, row in found(self.client).items()} == worst
        for status in ("failed", "ok"):
            wanted = {name for name in worst if worst[name] == status}
            assert found(self.client, f"worst={status}").keys() == wanted
        on_tape = {name: archive.on_copy(name, "tape") for name in worst}
        assert statuses(self.client, "copy=TAPE") == on_tape
        judged = [name for name, it in archive.statuses.items() if it not in ("covered", "retired")]
        for least in (1, 2):
            short = {name for name in judged if archive.good_copies(name) < least}
            assert statuses(self.client, f"min_copies={least}").keys() == short

    def the_holdings_agree(self):
        archive = Archive(self.model.values(), self.descriptions)
        packages, totals = archive.holdings()
        assert found(self.client, "holding=packages").keys() == packages
        for by in ("collection", "format", "year"):
            rows = self.client.get(f"/object/holdings.json?by={by}").json()["rows"]
            assert {name: sum(row[name] for row in rows) for name in totals} == totals, by
            by_worst = sum((Counter(row["statuses"]) for row in rows), Counter())
            assert by_worst == Counter(map(archive.worst, packages)), by

    @invariant()
    def the_failures_agree(self):
        archive, listed = Archive(self.model.values(), self.descriptions), failures(self.client)
        failed = {name: e for name, e in self.model.items() if RESULTS[e.outcome] == "failure"}
        ages = {name: event.age for name, event in self.model.items()} | {None: 0}
        states = {name: (row["state"], ages[row["closed_by"]]) for name, row in listed.items()}
        assert states == archive.states(failed)

    @invariant()
    def the_store_verifies(self):
        findings = verify()
        assert (findings.problems, findings.events) == ([], len(self.model))


@pytest.mark.django_db
def test_totals_searches_fixity_failures_and_verify_agree_with_a_plain_model():
    runs = 8 if connection.vendor == "sqlite" else 4
    run_state_machine_as_test(Store, settings=settings(max_examples=runs, stateful_step_count=20))


@pytest.mark.django_db
@pytest.mark.parametrize("seed", range(4))
def test_so_do_long_histories_of_a_few_objects(seed):
    """Hypothesis favours short histories, in which copies, packages and deletions rarely meet."""
    chance, store = random.Random(seed), Store()
    types = ["fixity check", "deletion", *chance.sample(list(KINDS), 3)]
    try:
        for number in range(45):
            facts = (types, ["Pass", "not ok", *RESULTS], [2, 40, 400, 800], ["x", "x", "y", ""])
            objects = frozenset(chance.sample(OBJECTS, chance.randint(1, 2)))
            event = Plain(*map(chance.choice, facts), objects, chance.choice(["", "disk", "tape"]))
            resolves = uuid_of(chance.randrange(45)) if chance.random() < 0.3 else ""
            store.post(uuid_of(number), replace(event, resolves=resolves), 2)
            store.delete(uuid_of(chance.randrange(90)))
            if chance.random() < 0.2:
                store.describe(chance.choice(DESCRIPTIONS))
            elif chance.random() < 0.05:
                store.purge_description(chance.choice(["a", "box"]))
            store.the_fixity_report_agrees()
            store.the_failures_agree()
        store.the_store_verifies()
        store.rebuild()
        store.the_fixity_report_agrees()
        store.the_failures_agree()
    finally:
        store.teardown()


@pytest.mark.django_db
@pytest.mark.parametrize("seed", range(3))
def test_so_do_files_packages_and_copies_in_any_order_of_arrival(seed):
    chance, store = random.Random(seed), Store()
    usual = [("fixity check", "Pass", found) for found in ("one", "one", "one", "two", "")]
    others = [
        *(("fixity check", "not ok", found) for found in ("names a", "names a", "missing", "")),
        ("fixity check", "partial pass", "extra"),
        ("storage check", "not ok", "down"),
        ("storage check", "Pass", "up"),
        ("deletion", "Pass", ""),
    ]
    try:
        for number in range(30):
            kind, outcome, finding = chance.choice(usual * 2 + others)
            copy = chance.choice(["disk", "disk", "tape", "tape", ""])
            # No two have one age. In a deletion's own second, order of arrival decides a place.
            age = chance.choice([2, 100, 400]) + number
            objects = frozenset([chance.choice(["box", "box", "box", "room", "a", "A"])])
            place = chance.choice([f"/{copy}"] * 5 + ["/disk"])
            event = Plain(kind, outcome, age, "x", objects, copy, found=finding, place=place)
            name = uuid_of(chance.randrange(40))
            store.put(name, event) if name in store.model else store.post(name, event, 2)
            if chance.random() < 0.1:
                store.delete(chance.choice(list(store.model)))
            if chance.random() < 0.3:
                store.describe(chance.choice(DESCRIPTIONS))
            store.the_fixity_report_agrees()
            if number % 3 == 2:
                store.packages_and_copies_agree()
                store.the_failures_agree()
            if number % 6 == 5:
                store.the_holdings_agree()
        store.the_store_verifies()
        store.rebuild()
        store.the_fixity_report_agrees()
        store.the_failures_agree()
    finally:
        store.teardown()
