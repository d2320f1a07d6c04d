"""``reindex`` rebuilds just what the writes had maintained."""

import random

import pytest

from premis_event_service.indexes import INDEXES
from premis_event_service.models.indexes import Facet, KnownAgent
from premis_event_service.models.objects import KnownObject
from premis_event_service.search import Search
from tests.support.bulk import post_batch, premis_root
from tests.support.documents import agent_xml, event_xml, post, put, uuid_of
from tests.support.ledgers import FURTHER_IDENTIFIER, describe_a_package, resolve_a_failure, run
from tests.support.proofs import grow_to


def contents():
    """Each index table's rows. Only facets, agents and objects keep their numbers."""
    tables = {}
    for model in (model for index in INDEXES for model in index.models):
        rows = [*model.objects.values()]
        if model not in (Facet, KnownAgent, KnownObject):
            rows = [row | {"id": None} for row in rows]
        tables[model.__name__] = sorted(rows, key=repr)
    return tables


@pytest.mark.django_db
def test_it_agrees_with_posts_batches_replacements_and_removals(client):
    chance = random.Random(1)
    names = [uuid_of(chance.getrandbits(128)) for _ in range(70)]

    def event(name):
        return event_xml(
            name,
            type=chance.choice(["fixity check", "fixity check", "deletion"]),
            date=chance.choice(["OPEN", *(f"2020-{month:02}-01" for month in range(1, 10))]),
            outcomes=[chance.choice(["pass", "fail"])],
            agents=chance.sample(["x", "y", "http://testserver/agent/y/"], chance.randint(0, 3)),
            objects=chance.sample(["a/1", "a/2", "b", "c", "d", "e"], chance.randint(0, 2)),
        )

    post_batch(client, premis_root(*map(event, names[:40])))
    for name in names[:10]:
        put(client, f"/APP/event/{name}/", event(name))
    for name in names[20:32]:
        assert client.delete(f"/APP/event/{name}/").status_code == 200
    for name in [*names[40:], "TEMP"]:
        post(client, event(name))
    post(client, agent_xml(more=FURTHER_IDENTIFIER), "/APP/agent/")
    describe_a_package(client)
    resolve_a_failure(client)
    grow_to(256)
    maintained = contents()
    assert all(maintained.values())
    assert run("reindex") == "Reindexed 64 events.\n"
    assert contents() == maintained


@pytest.fixture
def objects(client, db):
    """Six objects whose numbers are not in the order of their first events' arrival."""
    post(client, event_xml(uuid_of(99), objects=["f", "e", "d"]))
    for number, name in enumerate("abcdefaa"):
        post(client, event_xml(uuid_of(number), type="ingestion", objects=[name]))
    client.delete(f"/APP/event/{uuid_of(99)}/")


def test_a_running_export_of_an_object_is_whole_after_it(objects):
    walk = Search(object="a").walk(size=1)
    first = next(walk)
    run("reindex")
    assert [event.identifier for event in (first, *walk)] == [uuid_of(n) for n in (0, 6, 7)]


def test_the_fixity_reports_next_link_repeats_no_row_after_it(client, objects):
    first = client.get("/event/fixity.json?count=3").json()
    run("reindex")
    rest = client.get(first["next"]).json()
    assert sorted(row["object"] for row in first["objects"] + rest["objects"]) == [*"abcdef"]
