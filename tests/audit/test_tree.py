"""The Merkle tree over the entries, and the nodes of it that are stored."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pymerkle import InmemoryTree

from premis_event_service import ledger
from premis_event_service.ledger.tree import Tree
from premis_event_service.models import LedgerEntry
from premis_event_service.models.tree import TreeNode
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
