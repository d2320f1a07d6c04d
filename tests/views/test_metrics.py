"""APP/metrics/, as Prometheus reads it."""

from datetime import datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from premis_event_service.models import Token
from premis_event_service.reports.fixity import STATUSES
from tests.support.documents import uuid_of
from tests.support.objects import ago
from tests.support.pages import add

pytestmark = pytest.mark.django_db

ARRIVAL = "premis_last_arrival_timestamp_seconds"
ZEROS = dict.fromkeys(["premis_events", "premis_open_failures", ARRIVAL, *STATUSES], 0)


def scrape(client, **headers):
    """Each sample's value, by its status or else its name."""
    response = client.get("/APP/metrics/", **headers)
    assert response["Content-Type"] == "text/plain; version=0.0.4; charset=utf-8"
    families = list(text_string_to_metric_families(response.content.decode()))
    assert [(it.type, bool(it.documentation)) for it in families] == [("gauge", True)] * 6
    samples = [sample for family in families for sample in family.samples]
    samples = [it for it in samples if "copy" not in it.labels]  # test_holdings.py has those.
    assert {it.name for it in samples if it.labels} == {"premis_objects"}
    return {it.labels.get("status", it.name): it.value for it in samples}


def test_an_empty_store_has_every_figure(client):
    assert scrape(client) == ZEROS


def test_the_figures_are_those_of_the_lists(client):
    add(client, 1, objects=["rotten"], outcomes=["failure"])
    add(client, 2, objects=["mended"], outcomes=["failure"])
    add(client, 3, objects=["mended"], date=ago(1))
    add(client, 4, objects=["stale"], date="2001-01-01")
    added = client.get(f"/event/{uuid_of(4)}.json").json()["added"]
    arrival = datetime.fromisoformat(added.replace("Z", "+00:00")).timestamp()
    assert scrape(client) == ZEROS | {
        "premis_events": 4,
        "premis_open_failures": 1,
        "failed": 1,
        "ok": 1,
        "overdue": 1,
        ARRIVAL: pytest.approx(arrival, abs=0.001),
    }


@pytest.mark.only_on("sqlite")
def test_it_follows_read_access_and_is_only_read(client, settings):
    assert client.post("/APP/metrics/").status_code == 405
    settings.PREMIS_READ_ACCESS = "token"
    assert client.get("/APP/metrics/").status_code == 401
    token = Token(name="prometheus", can="read")
    secret = token.new_secret()
    token.save()
    assert scrape(client, HTTP_AUTHORIZATION=f"Bearer {secret}") == ZEROS
