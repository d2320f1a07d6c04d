"""An export that is imported into an empty store gives the same events and agents."""

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from lxml import etree

from premis_event_service import premis
from premis_event_service.documents import Document
from premis_event_service.importing import Importer
from premis_event_service.models import Event, LinkObject
from premis_event_service.records import AgentRecord, Detail, EventRecord, Link, Outcome, Term
from tests.support.bulk import counts, event, exported, post_batch, records, run_json
from tests.support.documents import schema

pytestmark = pytest.mark.django_db


def imported(xml):
    with Document([xml]) as document, Importer("test") as importer:
        importer.store(document)
        assert list(importer.report.refused) == []
        return importer.report.created


def round_trip(fill):
    """Fill the store, export it, empty it and import the export. Returns the export."""
    with transaction.atomic():
        fill()
        first, before = exported(), records()
        transaction.set_rollback(True)
    with transaction.atomic():
        assert imported(first) == len(before)
        assert records() == [record._replace(version=3) for record in before]
        assert exported() == first
        assert not LinkObject.objects.filter(object_identifier__contains="service:export").exists()
        transaction.set_rollback(True)
    return first


def test_the_corpus_comes_back_whole(shared):
    export = etree.fromstring(round_trip(lambda: run_json("import", shared / "corpus")))
    assert (len(export.findall("{*}event")), len(export.findall("{*}agent"))) == (135, 37)


@pytest.mark.parametrize("version", [2, 3])
def test_an_export_is_valid_and_adds_nothing_to_its_own_store(shared, client, version):
    schema(shared, version).assertValid(etree.fromstring(exported("--premis", version)))
    stored = run_json("import", shared / "corpus", shared / "cases", shared / "examples")["created"]
    export = exported("--premis", version)
    schema(shared, version).assertValid(etree.fromstring(export))
    result = post_batch(client, export)
    assert (*counts(result), result["agents_created"]) == (0, stored, 0)


def test_an_empty_export_can_be_imported():
    assert imported(exported()) == 0


def test_identifiers_that_are_no_uuid_are_kept_and_no_link_is_inferred(client, settings):
    with transaction.atomic():
        Event.objects.create(event_identifier="local 7", event_date_time=timezone.now())
        export = exported()
        transaction.set_rollback(True)
    settings.PREMIS_ASSIGN_IDENTIFIERS = True
    result = post_batch(client, export, "?object=a")
    assert (result["identifiers"], result["unlinked"]) == (["local 7"], 1)


@pytest.mark.parametrize(
    "facts", ["{", "7", '{"names": []}', '{"names": ["\\u0000"]}', '{"sent": [1, 2]}']
)
def test_an_edited_instruction_refuses_its_event(client, facts):
    edited = f"<?premis-event-service {facts}?>{event('1', agents=['a'])}</premis:premis>"
    export = exported().replace(b"</premis:premis>", edited.encode())
    (refusal,) = post_batch(client, export, status=422)["refused"]
    assert "does not fit the event" in refusal["reason"]


TEXTS = st.lists(st.sampled_from([*"aA1é🗄<&\"'/ \r\n\t", "?>", "]]>"]), min_size=1, max_size=5).map(
    lambda parts: "".join(parts).strip() or "x"
)


def built(record, *fields, **named):
    """``st.builds`` would also fill in the fields that have defaults."""
    return st.builds(lambda *values, **more: record(*values, **more), *fields, **named)


def several(strategy):
    return st.lists(strategy, max_size=3).map(tuple)


TERMS = built(Term, TEXTS, authority=st.just("") | TEXTS)
NAMES = st.sampled_from(["1", "a b", "http://x.org/a"]) | TEXTS
LINKS = built(Link, TERMS, NAMES, several(TERMS))
DETAILS = built(Detail, TEXTS, st.sampled_from([(), ('<x:a xmlns:x="urn:x" b="1">c</x:a>',)]))
EVENTS = built(
    EventRecord,
    built(Link, TERMS, st.uuids().map(str) | TEXTS | st.just("")),
    TERMS,
    st.sampled_from(["2020-05-13T09:14:55+01:00", "2020", "OPEN", "19??", "2020-01-01/2020-02-03"]),
    several(DETAILS),
    several(built(Outcome, TERMS, several(DETAILS))),
    several(LINKS),
    several(LINKS),
    version=st.sampled_from([2, 3]),
)
AGENTS = built(
    AgentRecord,
    st.lists(built(Link, TERMS, NAMES), min_size=1, max_size=2).map(tuple),
    several(TERMS),
    TERMS,
    notes=several(TEXTS),
)


@settings(max_examples=40, phases=[Phase.generate], suppress_health_check=[HealthCheck.too_slow])
@given(events=st.lists(EVENTS, min_size=1, max_size=4), agents=several(AGENTS))
def test_generated_events_come_back_whole(maybe_shared, events, agents):
    parts = [premis.write_event(record, record.version) for record in events]
    parts += [premis.write_agent(record) for record in agents]
    export = round_trip(lambda: imported(b"<all>%b</all>" % b"".join(parts)))
    schema(maybe_shared, 3).assertValid(etree.fromstring(export))
