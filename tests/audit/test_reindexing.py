"""``reindex`` rebuilds just what the writes had maintained."""

import random

import pytest

from premis_event_service.models import Block, KnownObject
from premis_event_service.models.derived import Derived
from tests.support.bulk import post_batch, premis_root
from tests.support.documents import event_xml, post, put, uuid_of
from tests.support.ledgers import run


def contents():
    """Each derived table's rows, without the numbers that they were given, or empty tallies."""
    objects = dict(KnownObject.objects.values_list("pk", "identifier"))
    tables = {}
    for model in Derived.__subclasses__():
        rows = [row for row in model.objects.values() if row.get("total") != 0]
        for row in rows:
            row.pop("id", None)
            row["object"] = objects.get(row.get("object"))
        tables[model.__name__] = sorted(rows, key=repr)
    return tables


@pytest.mark.django_db
def test_it_agrees_with_posts_batches_replacements_and_removals(client, monkeypatch):
    monkeypatch.setattr(Block, "SIZE", 8)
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
    maintained = contents()
    assert all(maintained.values())
    assert run("reindex") == "Reindexed 59 events.\n"
    assert contents() == maintained
