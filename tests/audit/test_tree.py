"""The Merkle tree over the entries, and the nodes of it that are stored."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pymerkle import InmemoryTree

from premis_event_service import ledger
from premis_event_service.audit import checkpoints
from premis_event_service.ledger.tree import Tree
from premis_event_service.models import LedgerEntry
from premis_event_service.models.ledger import IndexVersion
from premis_event_service.models.tree import TreeNode
from premis_event_service.proofs import merkle
from tests.support.documents import event_xml, post, uuid_of
from tests.support.ledgers import run, sql
from tests.support.proofs import grow_to

pytestmark = pytest.mark.django_db


def reference():
    """pymerkle's tree over the ledger as it is."""
    hashes = LedgerEntry.objects.order_by("number").values_list("hash", flat=True)
    return InmemoryTree.init_from_entries([bytes(it) for it in hashes])


def stored():
    return {at: bytes(node) for at, node in TreeNode.objects.values_list("position", "hash")}


@pytest.mark.parametrize("steps", [(255, 256, 257, 511, 1024, 1300), (1300,), (300, 1300)])
def test_nodes_are_stored_for_complete_subtrees_however_the_entries_arrive(steps):
    for size in steps:
        grow_to(size)
    written = stored()
    assert sorted(written) == [256, 512, 768, 1024, 1280, 1536, 1792, 2304]
    assert written[1024] == reference().get_state(1024)
    assert Tree("default", 1300).root() == reference().get_state()
    run("verify")
    run("reindex")
    assert stored() == written


def test_only_the_write_that_completes_a_subtree_touches_the_tree(client):
    grow_to(254)
    for number, touches in ((255, False), (256, True), (257, False)):
        with CaptureQueriesContext(connection) as queries:
            post(client, event_xml(uuid_of(number)))
        statements = " ".join(query["sql"] for query in queries)
        assert ("treenode" in statements, "BETWEEN" in statements) == (touches, touches)


@pytest.mark.parametrize(
    "tampering",
    [
        "UPDATE {treenode} SET hash = (SELECT hash FROM {ledgerhead}) WHERE position = 512",
        "DELETE FROM {treenode} WHERE position = 768",
        "INSERT INTO {treenode} (position, hash) SELECT 1280, hash FROM {ledgerhead}",
    ],
)
def test_verify_reports_a_tampered_node_and_reindex_mends_it(tampering):
    grow_to(520)
    sound = stored()
    sql(tampering)
    assert "treenode does not match the ledger. Run `reindex`." in run("verify", status=1)
    run("reindex")
    assert stored() == sound
    run("verify")


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM {ledgerentry} WHERE number = 300",
        "DELETE FROM {treenode}",
        pytest.param(
            "UPDATE {ledgerentry} SET hash = CAST(x'ff' AS TEXT) WHERE number = 300",
            marks=pytest.mark.only_on("sqlite"),
        ),
        pytest.param("UPDATE {treenode} SET hash = 7", marks=pytest.mark.only_on("sqlite")),
    ],
)
def test_damage_does_not_block_the_write_that_completes_a_subtree(client, damage):
    grow_to(511)
    sql(damage)
    post(client, event_xml(uuid_of(1)))
    assert ledger.head()[0] == 512
    assert 512 not in stored()
    run("verify", status=1)


@pytest.mark.only_on("sqlite")
def test_roots_and_paths_agree_with_pymerkle_for_every_size_up_to_600():
    grow_to(600)
    assert len(stored()) == 3
    theirs, growing = reference(), merkle.GrowingTree()
    for size in range(1, 601):
        ours, root = Tree("default", size), theirs.get_state(size)
        growing.add(ours.leaf(size))
        assert ours.root() == growing.root == root, size
        for number in range(1, size + 1) if size in (7, 33) else {1, size * 5 // 8 + 1, size}:
            path, leaf = ours.path(number), ours.leaf(number)
            # pymerkle's path has the leaf's own hash as one of its first two.
            expected = list(theirs.prove_inclusion(number, size).path)
            expected.remove(merkle.leaf_hash(leaf))
            assert path == expected, (number, size)
            assert merkle.root_from_path(leaf, number - 1, size, path) == root, (number, size)


def test_a_checkpoint_reads_few_entries_and_writes_nothing():
    grow_to(2100)
    with CaptureQueriesContext(connection) as queries:
        root = checkpoints.current().root
    assert root == reference().get_state()
    assert all(query["sql"].startswith("SELECT") for query in queries)
    assert sum("ledgerentry" in query["sql"] for query in queries) == 1


def test_a_checkpoint_is_right_when_the_nodes_are_missing_or_not_yet_built(client):
    grow_to(600)
    root = reference().get_state().hex()
    sql("DELETE FROM {treenode} WHERE position <> 256")
    assert client.get("/APP/ledger/").json()["root"] == root
    sql("UPDATE {treenode} SET hash = %s", bytes(32))
    IndexVersion.objects.all().delete()
    assert client.get("/APP/ledger/").json()["root"] == root


def test_a_checkpoint_is_right_when_a_writer_gets_in_while_it_is_taken(monkeypatch):
    grow_to(500)
    head = ledger.head()
    grow_to(1100)
    monkeypatch.setattr(ledger, "head", lambda using: head)
    assert checkpoints.current().root == reference().get_state(500)


def test_verify_works_a_root_out_from_the_entries_and_not_from_the_nodes(tmp_path):
    grow_to(512)
    kept = tmp_path / "checkpoint.json"
    kept.write_text(run("checkpoint"))
    node = merkle.node_hash(bytes(32), bytes(32))
    sql("UPDATE {treenode} SET hash = %s", bytes(32))
    sql("UPDATE {treenode} SET hash = %s WHERE position = 512", node)
    assert "root" not in run("verify", "--checkpoint", kept, status=1)
    kept.write_text(json.dumps(json.loads(kept.read_text()) | {"root": node.hex()}))
    assert "do not have the checkpoint's root" in run("verify", "--checkpoint", kept, status=1)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("DELETE FROM {ledgerentry} WHERE number = 515", "entry 515 is missing"),
        ("UPDATE {ledgerentry} SET hash = 'x' WHERE number = 515", "515 has no readable hash"),
        ("UPDATE {ledgerhead} SET size = 519", "head does not match"),
        ("UPDATE {ledgerhead} SET size = -1", "head does not match"),
        (f"UPDATE {{ledgerhead}} SET size = {2**63 - 1}", "is missing"),
        (
            "UPDATE {treenode} SET hash = (SELECT hash FROM {ledgerhead}) WHERE position = 512",
            "entries 1 to 512 is not theirs. Run `verify`, then `reindex`.",
        ),
    ],
)
def test_a_damaged_ledger_gives_a_refusal_and_not_a_wrong_checkpoint(client, damage, cause):
    grow_to(520)
    sql(damage)
    response = client.get("/APP/ledger/")
    assert response.status_code == 503
    assert cause in response.content.decode()
    assert cause in run("checkpoint", status=1)
