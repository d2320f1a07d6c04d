"""The invented history."""

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from premis_event_service.audit.verifying import verify
from premis_event_service.common import instants
from premis_event_service.models import Event, SiteDetails
from premis_event_service.reports import fixity
from premis_event_service.search import Search
from tests.support.documents import UUID, event_xml, post

pytestmark = pytest.mark.django_db


def run(events):
    call_command("premis_demo", events=events, verbosity=0)
    return [event.record for event in Search().walk()]


def test_a_small_demo_has_every_status_and_verifies():
    assert len(run(150)) == 150
    assert 0 not in fixity.FixityReport().counts.values()
    assert {len(row.copies) for row in fixity.FixityReport(status="ok").walk()} >= {2}
    assert all(row.name for row in fixity.FixityReport().walk())
    assert all(Search(kind=kind).count() for kind in ("ing", "fix", "mig"))
    assert Search(start=instants.now()).count() == 0
    assert verify().problems == []


def test_the_demo_is_seeded(monkeypatch):
    monkeypatch.setattr(instants, "now", lambda: 20_000 * instants.DAY)
    with transaction.atomic():
        first = run(40)
        transaction.set_rollback(True)
    assert run(40) == first


def test_a_second_run_adds_nothing_and_a_sites_own_title_stays():
    SiteDetails.objects.create(title="Map Room")
    assert run(1) == run(1)
    with pytest.raises(CommandError, match="already holds 1 invented event"):
        run(2)
    assert SiteDetails.load().title == "Map Room"


def test_a_store_that_holds_or_held_real_events_is_refused(client):
    post(client, event_xml())
    with pytest.raises(CommandError, match="holds real events"):
        run(5)
    client.delete(f"/APP/event/{UUID}/")
    with pytest.raises(CommandError, match="holds real events"):
        run(5)
    assert (Event.objects.count(), SiteDetails.objects.count()) == (0, 0)


def test_a_demo_has_at_least_one_event():
    with pytest.raises(CommandError, match="1 or more"):
        run(0)
