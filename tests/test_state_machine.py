"""Every way of writing, mixed at random, against a plain dict of the same events."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import pytest
from django.conf import settings as django_settings
from django.db import transaction
from django.test import Client
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from premis_event_service.audit.verifying import verify
from premis_event_service.models import Event, LinkObject
from tests.support.documents import event_xml, post, put, titles, total, uuid_of

RESULTS = {"Pass": "success", "not ok": "failure", "partial pass": "warning", "": "unknown"}
KINDS = {"fixity check": "fix", "fixityCheck": "fix", "deletion": "del", "ingestion": "ing"}
OBJECTS = ["a", "A", "b"]
TODAY = datetime.now(timezone.utc).replace(hour=0, minute=0, second=0, microsecond=0)


@dataclass(frozen=True)
class Plain:
    type: str
    outcome: str
    age: int
    agent: str
    objects: frozenset

    @property
    def date(self):
        return TODAY - timedelta(days=self.age)

    def xml(self, identifier, version=2):
        return event_xml(
            identifier,
            type=self.type,
            date=self.date.isoformat(),
            outcomes=[self.outcome],
            agents=[self.agent],
            objects=sorted(self.objects),
            version=version,
        )

    def columns(self):
        return {
            "event_type": self.type,
            "event_outcome": self.outcome,
            "event_date_time": self.date
            if django_settings.USE_TZ
            else self.date.replace(tzinfo=None),
            "linking_agent_identifier_value": self.agent,
        }


events = st.builds(
    Plain,
    st.sampled_from(list(KINDS)),
    st.sampled_from(list(RESULTS)),
    st.sampled_from([2, 40, 400, 800]),
    st.sampled_from(["x", "y"]),
    st.frozensets(st.sampled_from(OBJECTS)),
)
identifiers = st.integers(1, 5).map(uuid_of)


def status_of(history):
    youngest = min(event.age for event in history)
    latest = [(KINDS[e.type], RESULTS[e.outcome]) for e in history if e.age == youngest]
    if ("del", "success") in latest:
        return "retired"
    checks = [event for event in history if KINDS[event.type] == "fix"]
    if not checks:
        return "never"
    age = min(check.age for check in checks)
    results = {RESULTS[check.outcome] for check in checks if check.age == age}
    if results != {"success"}:
        return "failed" if "failure" in results else "unclear"
    return "overdue" if age > 365 else "ok"


class Store(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.client = Client()
        self.model = {}  # In order of arrival.
        self.ever = set()

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    def added(self, identifier, event):
        self.model[identifier] = event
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
            self.model[identifier] = event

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
        self.added(identifier, event)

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

    @invariant()
    def searches_agree(self):
        since = (TODAY - timedelta(days=400)).date()
        searches = {
            "": lambda e: True,
            "kind=fix": lambda e: KINDS[e.type] == "fix",
            "result=failure": lambda e: RESULTS[e.outcome] == "failure",
            f"agent=x&start_date={since}": lambda e: e.agent == "x" and e.age <= 400,
            "link_object_id=a": lambda e: "a" in e.objects,
        }
        for query, matches in searches.items():
            expected = [name for name, event in self.model.items() if matches(event)]
            expected.sort(key=lambda name: self.model[name].date)
            feed = self.client.get(f"/APP/event/?{query}")
            assert (total(feed), titles(feed)) == (len(expected), expected), query
        assert Event.objects.count() == len(self.model)

    @invariant()
    def the_fixity_report_agrees(self):
        histories = {
            name: [e for e in self.model.values() if name in e.objects] for name in OBJECTS
        }
        expected = {name: status_of(history) for name, history in histories.items() if history}
        report = self.client.get("/event/fixity.json").json()
        assert {row["object"]: row["status"] for row in report["objects"]} == expected
        assert report["counts"] == {s: [*expected.values()].count(s) for s in report["counts"]}

    @invariant()
    def the_store_verifies(self):
        findings = verify()
        assert (findings.problems, findings.events) == ([], len(self.model))


@pytest.mark.django_db
def test_totals_searches_fixity_and_verify_agree_with_a_plain_model():
    run_state_machine_as_test(Store, settings=settings(max_examples=8, stateful_step_count=20))
