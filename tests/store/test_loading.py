"""dumpdata and loaddata, which hosts use for fixtures and to move between databases."""

import pytest
from django.core.management import call_command

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from tests.support.documents import UUID, agent_xml, event_xml, post, put, titles

pytestmark = pytest.mark.django_db(transaction=True)

APP = "premis_event_service"


@pytest.fixture
def move(client, tmp_path):
    post(client, agent_xml(), "/APP/agent/")
    post(client, event_xml())
    body = event_xml(date="2020-05-13T09:14:55.123456Z", objects=[("map", "source"), "copy"])
    put(client, f"/APP/event/{UUID}/", body)

    def move(*labels, **options):
        call_command("dumpdata", *labels, output=tmp_path / "dump.json", verbosity=0, **options)
        call_command("flush", interactive=False)
        call_command("loaddata", tmp_path / "dump.json", verbosity=0)

    return move


@pytest.mark.parametrize("natural", [False, True])
def test_a_whole_dump_keeps_its_ledger(client, move, natural):
    head, entry = ledger.head(), client.get(f"/APP/event/{UUID}/").content
    move(APP, use_natural_foreign_keys=natural)
    assert (ledger.head(), client.get(f"/APP/event/{UUID}/").content) == (head, entry)
    assert verify().problems == []
    post(client, event_xml("TEMP", objects=["new"]))


def test_a_dump_of_4_0s_tables_alone_is_recorded(client, move):
    move(*(f"{APP}.{model}" for model in ("Agent", "LinkObject", "Event", "EventObjectLink")))
    for name in ("map", "copy"):
        assert titles(client.get(f"/APP/event/?link_object_id={name}")) == [UUID]
    assert titles(client.get("/APP/agent/")) == ["Checker"]
    assert verify().problems == []
