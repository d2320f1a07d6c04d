"""A host's ORM calls: such events are served, found and counted like any other."""

import json
import uuid
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from django.conf import settings as django_settings
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.db.models import Value
from django.db.models.functions import Concat
from django.db.models.signals import post_save
from django.test import override_settings

from premis_event_service import ledger, store
from premis_event_service import settings as app_settings
from premis_event_service.audit.verifying import verify
from premis_event_service.errors import Invalid
from premis_event_service.forms.event_search import EventSearchForm
from premis_event_service.models import Agent, Event, EventObjectLink, LinkObject
from tests.support.documents import UUID, agent_xml, event_xml, post, texts, titles, total, uuid_of

pytestmark = pytest.mark.django_db


def at(*parts):
    return datetime(*parts, tzinfo=ZoneInfo("UTC") if django_settings.USE_TZ else None)


def unsaved(identifier=UUID, **fields):
    fields = {"event_type": "ingestion", "event_date_time": at(2020, 5, 13, 9), **fields}
    return Event(event_identifier=identifier, **fields)


def saved(identifier=UUID, **fields):
    event = unsaved(identifier, **fields)
    event.save()
    return event


def served(client, identifier=UUID):
    return client.get(f"/event/{identifier}.json").json()


def actions(identifier=UUID, subject="event"):
    return [entry.action for entry in ledger.history(subject, [identifier])]


def test_a_created_event_is_served_with_its_links(client):
    event = saved(event_outcome="success", linking_agent_identifier_value="mover")
    copy = LinkObject.objects.create(
        object_identifier="copy", object_type="ARK", object_role="outcome"
    )
    event.linking_objects.add(copy, LinkObject.objects.create(object_identifier="base"))
    assert served(client)["date_time"] == "2020-05-13T09:00:00+00:00"
    assert served(client)["objects"] == [
        {"type": "", "value": "base", "roles": []},
        {"type": "ARK", "value": "copy", "roles": ["outcome"]},
    ]
    assert titles(client.get("/APP/event/?link_object_id=copy&agent=mover&kind=ing")) == [UUID]
    assert (str(event), str(copy), event.is_good()) == (UUID, "copy", True)
    assert (event.link_objects_string(), Event().link_objects_string()) == ("base\ncopy", "")
    assert client.get(f"/event/{UUID}.original.xml").status_code == 404


def test_every_way_of_changing_links_is_followed(client):
    event = saved()
    a, b, c = (LinkObject.objects.create(object_identifier=name) for name in "abc")
    steps = [
        (lambda: event.linking_objects.set([a, b]), "ab"),
        (lambda: event.linking_objects.remove(a), "b"),
        (lambda: c.event_set.add(event), "bc"),
        (lambda: event.linking_objects.create(object_identifier="d"), "bcd"),
        (b.delete, "cd"),
        (lambda: LinkObject.objects.filter(pk="c").delete(), "d"),
        (event.linking_objects.clear, ""),
    ]
    for step, expected in steps:
        step()
        assert "".join(link["value"] for link in served(client)["objects"]) == expected
        found = [name for name in "abcd" if total(client.get(f"/APP/event/?link_object_id={name}"))]
        assert "".join(found) == expected


def test_a_link_follows_its_objects_type_unless_it_has_its_own(client):
    linked = LinkObject.objects.create(object_identifier="map", object_type="ARK")
    saved().linking_objects.add(linked)
    post(client, event_xml(uuid_of(1), objects=["map"]))
    LinkObject.objects.update(object_type="DOI")
    types = [served(client, name)["objects"][0]["type"] for name in (UUID, uuid_of(1))]
    assert types == ["DOI", "local"]


def test_a_change_to_one_field_keeps_the_rest(client):
    fields = {"outcomes": ["pass", "warning"], "agents": [("a", "r1", "r2"), "b"], "version": 3}
    more = "<eventDetail>one</eventDetail><eventDetail>two</eventDetail>"
    body = event_xml(date="2020-05?", objects=[("z", "source"), "y"], more=more, **fields)
    post(client, body)
    before = served(client)
    event = Event.objects.get()
    event.event_detail = "first"
    event.save()
    assert served(client) == {**before, "details": ["first", "two"]}
    assert client.get(f"/event/{UUID}.original.xml").content.endswith(body)
    event.save()
    assert actions() == ["add", "replace"]


def test_a_new_value_drops_the_old_ones_authority(client):
    uri = b'<eventOutcome valueURI="http://id.loc.gov/vocabulary/preservation/eventOutcome/fai">'
    post(client, event_xml(outcomes=["fail"]).replace(b"<eventOutcome>", uri))
    Event.objects.update(event_outcome="pass")
    assert served(client)["result"] == "success"


def test_queryset_writes_are_followed(client):
    Event.objects.bulk_create([unsaved(uuid_of(n)) for n in range(4)])
    Event.objects.filter(event_identifier__gt=uuid_of(1)).update(
        event_type=Concat("event_type", Value(" end")), event_date_time=at(2001, 1, 1)
    )
    assert titles(client.get("/APP/event/?kind=ine&end_date=2001")) == [uuid_of(2), uuid_of(3)]
    events = list(Event.objects.order_by("pk"))
    events[0].event_outcome = "failure"
    Event.objects.bulk_update(events, ["event_outcome"])
    assert titles(client.get("/APP/event/?result=failure")) == [uuid_of(0)]
    Event.objects.filter(event_type="ingestion end").delete()
    events[1].delete()
    feed = client.get("/APP/event/")
    assert (total(feed), titles(feed)) == (1, [uuid_of(0)])
    assert actions(uuid_of(3)) == ["add", "replace", "remove"]


def test_a_changed_identifier_is_a_removal_and_an_addition(client):
    event = saved()
    event.event_identifier = "renamed"
    event.save()
    assert titles(client.get("/APP/event/")) == ["renamed"]
    assert (actions(), actions("renamed")) == (["add", "remove"], ["add"])


@pytest.mark.parametrize("way", ["save", "update", "expression", "bulk_update"])
def test_links_follow_a_changed_identifier(client, way):
    event = saved("old")
    event.linking_objects.create(object_identifier="map")
    event.event_identifier = "older"
    {
        "save": event.save,
        "update": lambda: Event.objects.update(event_identifier="older"),
        "expression": lambda: Event.objects.update(
            event_identifier=Concat("event_identifier", Value("er"))
        ),
        "bulk_update": lambda: Event.objects.bulk_update([event], ["event_identifier"]),
    }[way]()
    assert titles(client.get("/APP/event/?link_object_id=map")) == ["older"]
    assert (event.link_objects_string(), verify().problems) == ("map", [])


@pytest.mark.parametrize("way", ["reverse manager", "bulk_update"])
def test_a_link_that_is_moved_to_another_event_is_followed(client, way):
    first, second = saved(uuid_of(1)), saved(uuid_of(2))
    first.linking_objects.create(object_identifier="map")
    link = EventObjectLink.objects.get()
    if way == "bulk_update":
        link.event = second
        EventObjectLink.objects.bulk_update([link], ["event"])
    else:
        second.eventobjectlink_set.add(link)
    assert titles(client.get("/APP/event/?link_object_id=map")) == [uuid_of(2)]
    assert verify().problems == []


def test_a_write_through_the_base_manager_is_recorded(client):
    saved()
    Agent.objects.create(agent_identifier="checker")
    Event._base_manager.update(event_outcome="failure")
    Agent._base_manager.all().delete()
    assert (served(client)["result"], verify().problems) == ("failure", [])


def test_another_spelling_of_a_stored_uuid_is_refused():
    saved()
    with pytest.raises(IntegrityError), transaction.atomic():
        saved(UUID.upper())
    assert Event.objects.count() == 1


def test_an_event_with_no_identifier_gets_a_uuid():
    assert len(saved("").event_identifier) == 32


def test_identifiers_need_not_be_strings(client):
    event = saved(uuid.UUID(UUID))
    for name in (17, uuid.UUID(int=1)):
        event.linking_objects.add(LinkObject.objects.create(object_identifier=name))
    assert [link["value"] for link in served(client)["objects"]] == ["17", str(uuid.UUID(int=1))]


def test_a_rolled_back_write_leaves_no_entry():
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        saved()
        raise ZeroDivisionError
    assert ledger.head()[0] == 0


def test_a_block_is_one_entry_with_its_author():
    with store.watching(by="nightly job"):
        saved().linking_objects.create(object_identifier="map")
    (entry,) = ledger.history("event", [UUID])
    assert (entry.author, entry.record.objects[0].value) == ("nightly job", "map")


def test_a_signal_handler_may_link_the_event_that_is_being_saved(client):
    def handler(instance, **kwargs):
        instance.linking_objects.create(object_identifier="map")

    post_save.connect(handler, sender=Event)
    try:
        saved()
    finally:
        post_save.disconnect(handler, sender=Event)
    assert (actions(), served(client)["objects"][0]["value"]) == (["add"], "map")


def test_a_save_does_not_take_in_what_was_changed_behind_the_ledger(client):
    saved(event_outcome="failure")
    with connection.cursor() as cursor:
        cursor.execute("UPDATE premis_event_service_event SET event_outcome = 'success'")
    event = Event.objects.get()
    event.event_detail = "note"
    event.save()
    assert (served(client)["details"], served(client)["result"]) == (["note"], "failure")


def test_characters_that_xml_lacks_do_not_break_a_feed(client):
    saved(event_detail="bell\x07 <b>", event_type="  padded\n")
    feed = client.get('/APP/event/?type="padded"')
    assert texts(feed, "eventDetail") == ["bell\ufffd <b>"]
    assert Event.objects.get().event_detail == "bell\x07 <b>"


def test_a_hosts_time_keeps_its_offset(client, settings):
    settings.TIME_ZONE = "America/Chicago"
    zone = ZoneInfo("America/Chicago") if settings.USE_TZ else None
    saved(event_date_time=datetime(2021, 7, 5, 13, 21, tzinfo=zone))
    assert served(client)["date_time"] == "2021-07-05T13:21:00-05:00"


def test_a_fixture_from_4_0_is_recorded(client, tmp_path):
    time = at(2020, 5, 13).isoformat()
    event = {"event_identifier": UUID, "event_date_time": time, "linking_objects": ["map"]}
    rows = [
        ("linkobject", "map", {"object_type": "local"}),
        ("event", 7, {**event, "event_added": time}),
        ("agent", 1, {"agent_identifier": "checker", "agent_name": "Checker"}),
    ]
    fixture = tmp_path / "fixture.json"
    fixture.write_text(
        json.dumps(
            [{"model": f"premis_event_service.{m}", "pk": k, "fields": f} for m, k, f in rows]
        )
    )
    for _ in range(2):
        call_command("loaddata", fixture, verbosity=0)
    assert titles(client.get("/APP/event/?link_object_id=map")) == [UUID]
    assert (actions(), actions("checker", "agent")) == (["add", "replace"], ["add"])


def test_search_takes_4_0s_arguments_and_gives_the_newest_first():
    for day in (1, 2, 3):
        saved(uuid_of(day), event_date_time=at(2020, 5, day, 12), event_outcome="success")
    Event.objects.get(event_identifier=uuid_of(1)).linking_objects.create(object_identifier="map")

    def found(**filters):
        return [int(event.event_identifier, 16) for event in Event.objects.search(**filters)]

    assert (
        found() == found(event_type="ingest", event_outcome="success", start_date=None) == [3, 2, 1]
    )
    assert found(end_date=date(2020, 5, 2)) == [2, 1]
    assert found(start_date=at(2020, 5, 2, 12, 0, 1), end_date="05/03/2020") == [3]
    assert found(linked_object_id="map") == [1]
    with pytest.raises(Invalid, match="start_date"):
        found(start_date="soon")
    with pytest.raises(Invalid, match="agent: It has bytes"):
        found(agent="\udcff")
    form = EventSearchForm({"start_date": "05/02/2020", "end_date": "2020-05-02"})
    assert form.is_valid()
    assert found(**form.cleaned_data) == [2]


def test_an_agents_change_keeps_its_other_names(client):
    post(client, agent_xml(more="<agentName>Second</agentName>"), "/APP/agent/")
    Agent.objects.update(agent_name="First", agent_note="Nightly")
    assert texts(client.get("/agent/checker.xml"), "agentName") == ["First", "Second"]
    agent = Agent.objects.get()
    assert (str(agent), agent.get_absolute_url()) == ("First", "/agent/checker/")
    agent.agent_identifier = "verifier"
    agent.save()
    assert texts(client.get("/agent/verifier.xml"), "agentNote") == ["Nightly"]
    agent.delete()
    assert actions("checker", "agent") == ["add", "replace", "remove"]
    assert actions("verifier", "agent") == ["add", "remove"]


def test_settings_are_read_when_they_are_used():
    assert app_settings.ARK_NAAN == 67531
    with override_settings(ARK_NAAN=1):
        assert app_settings.ARK_NAAN == 1
