"""Imports about one object, whose work must not grow with what it already has."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from premis_event_service.audit.verifying import verify
from premis_event_service.importing import batches
from premis_event_service.models.objects import ObjectAlias
from tests.support.bulk import post_batch, premis_root, run_json
from tests.support.documents import event_xml, uuid_of
from tests.support.objects import ago, described, failures, found

pytestmark = pytest.mark.django_db


def test_failures_do_not_read_every_success_of_another_agent(client):
    def checks(days, outcome, agent):
        facts = {"type": "fixity check", "outcomes": [outcome], "agents": [agent], "objects": ["o"]}
        return b"<log>%s</log>" % b"".join(
            event_xml(uuid_of(n), date=ago(n), **facts) for n in days
        )

    post_batch(client, checks(range(2, 200, 2), "pass", "A"))
    with CaptureQueriesContext(connection) as queries:
        post_batch(client, checks(range(3, 200, 2), "fail", "B"))
    assert (len(queries) < 60, len(failures(client, "state=open"))) == (True, 99)
    post_batch(client, checks([1], "pass", "B"))
    assert (failures(client, "state=open"), verify().problems) == ({}, [])


def test_a_chain_of_further_identifiers_is_one_object(client, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ITEMS", 5)
    file = tmp_path / "chain.xml"
    file.write_text(premis_root(*(described(f"id{n}", f"id{n + 1}") for n in range(30))))
    for options in (["--dry-run"], []):
        assert run_json("import", file, *options)["objects_described"] == 1
    assert [len(it["identifiers"]) for it in found(client).values()] == [31]
    rows = set(ObjectAlias.objects.values_list("pk", "alias"))
    post_batch(client, described("id30", "id31"))
    assert rows < set(ObjectAlias.objects.values_list("pk", "alias"))
    assert verify().problems == []
