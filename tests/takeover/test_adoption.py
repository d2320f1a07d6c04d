"""Rows as odd as 4.0 let them be."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from premis_event_service import ledger
from premis_event_service.audit import after_migrate
from premis_event_service.audit.takeover import adoption
from premis_event_service.audit.verifying import verify
from premis_event_service.models import Event
from premis_event_service.store.columns import EVENT_TEXTS
from tests.support.documents import UUID, titles, uuid_of
from tests.support.ledgers import run, sql

pytestmark = pytest.mark.django_db

DASHED = "9e42cbd3-cc3b-4dfc-8885-22036bbc4491"


def old_event(ordinal, identifier, texts=("",) * 8, objects=(), date="2020-05-13 09:14:55"):
    sql(
        f"INSERT INTO {{event}} (ordinal, event_date_time, event_added, {', '.join(EVENT_TEXTS)}) "
        f"VALUES ({', '.join(['%s'] * 12)})",
        *(ordinal, date, "2021-01-01 00:00:00", identifier, *texts),
    )
    for name in objects:
        sql("INSERT INTO {linkobject} VALUES (%s, %s, %s)", name, texts[0], texts[1])
        sql("INSERT INTO {link} (event_id, linkobject_id) VALUES (%s, %s)", identifier, name)


def take_census():
    migration = import_module("premis_event_service.migrations.0010_tokens_and_census")
    migration.take_census(apps, SimpleNamespace(connection=connection))


def take_over():
    take_census()
    return adoption.adopt("test")


def test_the_ledger_records_what_was_found(client):
    old_event(3, uuid_of(3))
    old_event(2000, uuid_of(2000))
    assert take_over() == (2, 0, 0)
    entries = ledger.entries_by_number(range(9))
    first, last = entries[1], entries[max(entries)]
    assert first.facts == {
        "events": 2,
        "highest": 2000,
        "agents": 0,
        "ordinals": {"0": "8", "1": "1" + "0" * 244},
        "agent_keys": {},
    }
    assert (last.number, last.action, last.facts) == (4, "adopted", {"events": 2, "agents": 0})


def test_a_new_store_never_adopts(client):
    old_event(1, UUID)
    after_migrate.finish(using="default")
    assert run("adopt") == "No row of 4.0's is waiting to be adopted.\n"
    assert titles(client.get("/APP/event/")) == []


def test_verify_says_so_when_there_was_nothing_to_check(capsys):
    call_command("premis_verify")
    assert capsys.readouterr().err.endswith(" is empty: there was nothing to check.\n")


def test_two_spellings_of_a_uuid_stay_two_events(client):
    old_event(1, UUID)
    old_event(2, DASHED)
    take_over()
    assert titles(client.get("/APP/event/")) == [UUID, DASHED]
    run("purge", DASHED, "--no-vacuum")
    assert titles(client.get("/APP/event/")) == [UUID]
    assert verify().problems == []


def test_a_row_that_was_written_to_before_its_turn_is_not_called_adopted():
    old_event(1, uuid_of(1))
    old_event(2, uuid_of(2))
    take_census()
    Event.objects.filter(pk=1).update(event_detail="Early.")
    assert "1 row of 4.0's had been changed or removed" in run("adopt")
    assert (verify().problems, verify().unrecorded) == ([], 1)


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("date", ["", "2020-02-30 00:00:00", "0000-00-00 00:00:00", 12])
def test_a_row_with_no_date_stops_adoption_until_it_is_corrected(date):
    old_event(1, UUID, date=date)
    take_census()
    assert f"The event '{UUID}' has no valid event_date_time" in run("adopt", status=1)
    sql("UPDATE {event} SET event_date_time = event_added")
    assert "Adopted 1 event" in run("adopt")


@pytest.mark.only_on("sqlite", "mysql")
@pytest.mark.parametrize("use_tz", [True, False])
def test_adoption_warns_when_it_had_to_assume_utc(settings, use_tz):
    settings.USE_TZ = use_tz
    old_event(1, UUID)
    take_census()
    assert ("name that zone in PREMIS_DATABASE_TIME_ZONE" in run("adopt")) == use_tz


ODD = st.text(" \t\r\n\x01\x0b\x85\xa0\ufffe&<]>'\"%/aé🗄", max_size=4)


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(
    ODD,
    st.tuples(*[ODD] * 8),
    st.lists(ODD, max_size=2, unique_by=str.rstrip),
    st.tuples(*[ODD] * 4),
)
def test_padding_and_control_characters_are_adopted_served_and_verified(
    client, identifier, texts, objects, agent
):
    with transaction.atomic():
        old_event(1, f"id{identifier}", texts, objects)
        sql(
            "INSERT INTO {agent} (agent_identifier, agent_name, agent_type, agent_note) "
            "VALUES (%s, %s, %s, %s)",
            *agent,
        )
        assert take_over() == (1, 1, 0)
        assert verify().problems == []
        for feed in ("/APP/event/", "/APP/agent/"):
            assert len(titles(client.get(feed))) == 1
        transaction.set_rollback(True)
