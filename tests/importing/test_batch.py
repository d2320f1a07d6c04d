"""``APP/batch/``: its answer, its refusals, and what a repeat does."""

import io

import pytest
from django.core.management import call_command
from django.urls import reverse

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.importing import batches
from premis_event_service.models import Agent, Event, LedgerEntry
from premis_event_service.models.tokens import Token
from tests.support.bulk import (
    counts,
    event,
    objects_of,
    post_batch,
    premis_root,
    records,
)
from tests.support.documents import UUID, agent_xml, event_xml, post, put, texts, total, uuid_of

pytestmark = pytest.mark.django_db

PATH = f"/APP/event/{UUID}/"


def test_good_events_are_stored_and_each_refusal_has_its_line(client):
    post(client, event_xml(uuid_of(1)))
    document = premis_root(
        event(uuid_of(1)),
        event(uuid_of(2), objects=["a"]),
        event(uuid_of(3)).replace("eventDateTime", "date"),
        event(uuid_of(4)),
        event(uuid_of(4), type="other"),
        agent_xml(),
        agent_xml(""),
    )
    empty = "eventDateTime is missing or empty. Send OPEN if the date is not known."
    assert post_batch(client, document, status=422) == {
        "created": 2,
        "existing": 1,
        "unlinked": 1,
        "agents_created": 1,
        **dict.fromkeys(("objects_described", "retired", "deleted", "purged", "repeat"), 0),
        "import": None,
        "identifiers": [uuid_of(1), uuid_of(2), uuid_of(4)],
        "refused": [
            {"line": 4, "reason": empty},
            {"line": 8, "reason": "The agent has no agentIdentifierValue."},
            {"line": 6, "reason": f"An event with id='{uuid_of(4)}' exists, with other content."},
        ],
    }
    assert Event.objects.count() == 3


@pytest.mark.parametrize(
    ("document", "query", "cause"),
    [
        (premis_root(*(event(str(n)) for n in range(600)))[:-1], "", "not well-formed"),
        (premis_root(), "", "no PREMIS event or agent"),
        (event("1"), "?object=a%00b", "object: "),
        (event("1"), "?object=a&object=b", "object: "),
        (event("1"), "?prefix=" + "p" * 256, "prefix: "),
    ],
    ids=["cut short", "empty", "NUL", "two objects", "long prefix"],
)
def test_a_refused_document_stores_nothing(client, document, query, cause):
    assert cause in post_batch(client, document, query, status=400)
    assert ledger.head()[0] == 0


def test_a_batch_has_its_own_limit_and_takes_only_post(client, settings):
    settings.PREMIS_MAX_BATCH_BYTES = 100
    assert "PREMIS_MAX_BATCH_BYTES" in post_batch(client, event("1"), status=413)
    assert client.get("/APP/batch/")["Allow"] == "POST"


def test_an_inferred_link_is_served_but_is_not_in_the_original(client):
    post_batch(client, event(UUID), "?object=ark:/1/b")
    assert texts(client.get(PATH), "linkingObjectIdentifierType") == ["ARK"]
    assert total(client.get("/APP/event/?link_object_id=ark:/1/b")) == 1
    assert b"ark:" not in client.get(f"/event/{UUID}.original.xml").content


def test_two_events_that_share_a_local_number_both_survive(client):
    for expected in ((1, 0), (0, 1)):
        for name in "ab":
            assert counts(post_batch(client, event("1"), f"?object={name}")) == expected
    assert total(client.get("/APP/event/?identifier=1")) == 2


def test_a_repeat_is_known_where_every_uuid_is_replaced(client, settings):
    settings.PREMIS_ASSIGN_IDENTIFIERS = True
    first = post_batch(client, event(UUID))
    again = post_batch(client, event(UUID.upper()), "?object=a")
    assert first["identifiers"] == again["identifiers"] != [UUID]
    assert counts(again) == (0, 1)


def test_the_same_event_under_another_object_gains_that_link(client):
    post_batch(client, event(UUID, objects=["a"]))
    result = post_batch(client, event(f"urn:uuid:{UUID}", version=3), "?object=b")
    assert (*counts(result), result["relinked"], result["identifiers"]) == (0, 1, 1, [UUID])
    assert [objects_of(record) for record in records(object="b")] == [["a", "b"]]
    post_batch(client, event(UUID), "?object=b")
    assert ledger.head()[0] == 2


def test_only_a_token_that_can_change_adds_a_link(client, settings):
    settings.PREMIS_WRITE_ACCESS = "token"

    def bearer(can):
        token = Token(name=can, can=can)
        secret = token.new_secret()
        token.save()
        return {"HTTP_AUTHORIZATION": f"Bearer {secret}"}

    adding = bearer("add")
    post_batch(client, event(UUID), status=401)
    twice = premis_root(event(UUID, objects=["a"]), event(UUID, objects=["b"]))
    assert counts(post_batch(client, twice, **adding)) == (1, 1)
    (refusal,) = post_batch(client, event(UUID), "?object=c", 422, **adding)["refused"]
    assert "a token that can change" in refusal["reason"]
    post_batch(client, event(UUID), "?object=d", **bearer("change"))
    assert objects_of(records()[0]) == ["a", "b", "d"]


@pytest.mark.parametrize("correction", [{"outcomes": ["failure"]}, {"objects": ["right"]}])
def test_a_repeat_does_not_undo_a_correction(client, correction):
    post_batch(client, event(UUID, objects=["wrong"]))
    put(client, PATH, event_xml(**correction))
    assert counts(post_batch(client, event(UUID, objects=["wrong"]))) == (0, 1)
    assert ledger.head()[0] == 2


@pytest.mark.parametrize("how", ["delete", "purge"])
def test_a_repeat_does_not_bring_an_event_back(client, how):
    (name,) = post_batch(client, event("1"))["identifiers"]
    if how == "delete":
        client.delete(f"/APP/event/{name}/")
    else:
        call_command("premis_purge", name, interactive=False, stdout=io.StringIO())
    assert counts(post_batch(client, event("1"))) == (0, 1)
    assert Event.objects.count() == 0


def test_an_agent_is_never_overwritten_or_brought_back(client):
    more = "<agentName>A. B.</agentName><agentNote>one</agentNote><agentNote>two</agentNote>"
    assert post_batch(client, agent_xml("ann b", "Ann", more))["agents_created"] == 1
    assert post_batch(client, agent_xml("ann b", "Bo"))["renamed_agents"] == [
        {"line": 1, "identifier": "ann b", "name": "Bo", "stored_name": "Ann"}
    ]
    stored = ledger.find_agent("ann b").record
    assert ([name.value for name in stored.names], stored.notes) == (
        ["Ann", "A. B."],
        ("one", "two"),
    )
    Agent.objects.all().delete()
    assert post_batch(client, agent_xml("ann b", "Ann"))["agents_created"] == 0
    assert post_batch(client, agent_xml("ann b", "Bo"))["agents_created"] == 1


def test_one_event_that_the_store_refuses_does_not_stop_its_neighbours(client):
    post(client, event_xml(uuid_of(3)))
    LedgerEntry.objects.update(lookup=0)  # Its row stays, as one that was slipped in would.
    document = premis_root(*(event(uuid_of(number)) for number in range(1, 8)))
    result = post_batch(client, document, status=422)
    assert (result["created"], [row["line"] for row in result["refused"]]) == (6, [4])


def test_a_later_batch_of_a_document_is_stored_as_its_first(client, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ITEMS", 3)
    events = [event(uuid_of(number), objects=[f"o{number}"]) for number in range(1, 12)]
    events[4] = event(uuid_of(5), date="yesterday")
    events[7] = event(uuid_of(1), type="ingestion")
    events[9] = event("TEMP", objects=["o10"])
    result = post_batch(client, premis_root(*events), status=422)
    assert [row["line"] for row in result["refused"]] == [6, 9]
    stored = [objects_of(record) for record in records()]
    assert stored == [[f"o{number}"] for number in (1, 2, 3, 4, 6, 7, 9, 10, 11)]
    assert verify().problems == []


def test_queries_do_not_grow_with_the_events(client, django_assert_max_num_queries):
    document = premis_root(*(event(str(n), objects=[f"o{n}"], agents=["1"]) for n in range(400)))
    with django_assert_max_num_queries(60):
        assert post_batch(client, document)["created"] == 400


@pytest.mark.parametrize("name", ["http://tools.example/a?v=1", "Canon DR-X10C", "1"])
def test_an_imported_agent_is_found_by_its_identifier_and_by_its_page(client, name):
    page = "http://testserver" + reverse("agent-detail", args=[name])
    events = event(uuid_of(1), agents=[name]), event(uuid_of(2), agents=[page])
    post_batch(client, premis_root(*events, agent_xml(name, "The Scanner")))
    for wanted in (name, page):
        assert total(client.get("/APP/event/", {"agent": wanted})) == 2
    for number in (1, 2):
        assert "The Scanner" in client.get(f"/event/{uuid_of(number)}/").content.decode()


def test_an_events_page_names_the_agent_of_its_own_document(client):
    for number, name in enumerate(["Annika", "Boris"]):
        post_batch(client, premis_root(event(uuid_of(number), agents=["1"]), agent_xml("1", name)))
    page = client.get(f"/event/{uuid_of(1)}/").content.decode()
    assert "Boris" in page
    assert "Annika" not in page
