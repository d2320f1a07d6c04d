"""An index that is listed is filled, verified, rebuilt and purged with the others."""

import pytest
from django.core.checks import run_checks
from django.core.management import call_command

from premis_event_service import indexes
from premis_event_service.audit.verifying import verify
from premis_event_service.indexes.aliases import AliasesIndex
from premis_event_service.models.indexes import AgentAlias
from tests.support.documents import UUID, agent_xml, event_xml, post
from tests.support.ledgers import FURTHER_IDENTIFIER, run

pytestmark = pytest.mark.django_db


def without_the_aliases(monkeypatch):
    others = [index for index in indexes.INDEXES if not isinstance(index, AliasesIndex)]
    monkeypatch.setattr(indexes, "INDEXES", others)


def test_a_table_that_no_index_owns_is_an_error(monkeypatch):
    without_the_aliases(monkeypatch)
    errors = [message for message in run_checks() if message.is_serious()]
    assert [(error.id, error.obj) for error in errors] == [
        ("premis_event_service.E006", AgentAlias)
    ]


@pytest.mark.django_db(transaction=True)
def test_migrate_fills_an_index_that_is_new(client, monkeypatch):
    with monkeypatch.context() as earlier_version:
        without_the_aliases(earlier_version)
        run("reindex")
        post(client, agent_xml(more=FURTHER_IDENTIFIER), "/APP/agent/")
    assert "run it again" in run("verify", status=1)
    call_command("migrate", verbosity=0)
    assert (AgentAlias.objects.count(), verify().problems) == (1, [])


def test_a_purge_leaves_nothing_in_any_index(client):
    post(client, event_xml(agents=["checker", "clerk"], objects=["map", "a/b"]))
    run("purge", UUID, "--no-vacuum")
    models = [model for index in indexes.INDEXES for model in index.models]
    assert [model for model in models if model.objects.exists()] == []


def test_an_interrupted_purge_can_be_repeated(client):
    other = "f" * 32
    for identifier in (UUID, other):
        post(client, event_xml(identifier))
    run("purge", UUID, "--no-vacuum")
    assert run("purge", UUID, other, "--no-vacuum").splitlines() == [
        f"The event '{UUID}' was erased already.",
        f"Erased 1 version of the event '{other}'.",
    ]
