import json
import zlib

import pytest
from django.db import connection

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.indexes import INDEXES
from premis_event_service.models import Agent, Event
from premis_event_service.models.tree import TreeNode
from tests.support.documents import agent_xml, event_xml, post, texts, titles, uuid_of
from tests.support.ledgers import (
    FURTHER_IDENTIFIER,
    LAST,
    PLAIN,
    REMOVED,
    REVISED,
    copy_row,
    describe_a_package,
    manuals_checkpoints,
    resolve_a_failure,
    run,
    sql,
    write_history,
)
from tests.support.proofs import without_root

STRAY = uuid_of(0xEE)
OF_PLAIN = f"WHERE event_identifier = '{PLAIN}'"


@pytest.fixture(autouse=True)
def history(client, db):
    write_history(client)


def test_an_untouched_store_verifies_and_the_manuals_verifier_agrees(client):
    assert run("verify") == "Verified 8 ledger entries, 3 events and 1 agent.\n"
    served = client.get("/APP/ledger/").json()
    assert served["size"] == 8
    assert served == json.loads(run("checkpoint"))
    assert manuals_checkpoints()[-1] == without_root(served)


@pytest.mark.parametrize(
    "column",
    [field.column for field in Event._meta.concrete_fields[2:]],
)
def test_a_changed_column_is_named(column):
    value = "2020-05-13 09:14:56" if column in ("event_date_time", "event_added") else "forged"
    sql(f"UPDATE {{event}} SET {column} = '{value}' {OF_PLAIN}")
    assert verify().problems == [f"Event '{PLAIN}': its {column} was altered."]


ROW_EDITS = {
    "letter case": (
        [f"UPDATE {{event}} SET event_outcome = 'Success' {OF_PLAIN}"],
        f"Event '{PLAIN}': its event_outcome was altered.",
    ),
    "padding": (
        [f"UPDATE {{event}} SET event_outcome = 'success ' {OF_PLAIN}"],
        f"Event '{PLAIN}': its event_outcome was altered.",
    ),
    "link added": (
        [f"INSERT INTO {{link}} (event_id, linkobject_id) VALUES ('{PLAIN}', 'deed')"],
        f"Event '{PLAIN}': a link to 'deed' was added.",
    ),
    "link removed": (
        [f"DELETE FROM {{link}} WHERE event_id = '{PLAIN}' AND linkobject_id = 'map'"],
        f"Event '{PLAIN}': its link to 'map' was removed.",
    ),
    "row deleted": (
        [f"DELETE FROM {{link}} WHERE event_id = '{PLAIN}'", f"DELETE FROM {{event}} {OF_PLAIN}"],
        f"Event '{PLAIN}': its row was removed.",
    ),
    "agent changed": (
        ["UPDATE {agent} SET agent_name = 'Forger'"],
        "Agent 'checker': its agent_name was altered.",
    ),
    "agent deleted": (["DELETE FROM {agent}"], "Agent 'checker': its row was removed."),
}
INSERTIONS = {
    "row inserted": (
        [copy_row(PLAIN, STRAY, 900_000)],
        f"Event '{STRAY}': its row was slipped in, or its entry was removed.",
    ),
    "removed event put back": (
        [copy_row(PLAIN, REMOVED, 900_000)],
        f"Event '{REMOVED}': its row was slipped in, or its entry was removed.",
    ),
    "agent inserted": (
        [
            "INSERT INTO {agent} (agent_identifier, agent_name, agent_type, agent_note) "
            "VALUES ('ghost', '', '', '')"
        ],
        "Agent 'ghost': its row was slipped in, or its entry was removed.",
    ),
}


@pytest.mark.parametrize("edit", [*ROW_EDITS, *INSERTIONS])
def test_an_edit_in_sql_is_named_and_no_command_makes_it_history(edit):
    statements, problem = (ROW_EDITS | INSERTIONS)[edit]
    for statement in statements:
        sql(statement)
    assert run("verify", status=1).splitlines()[0] == problem
    run("reindex")
    run("adopt")
    if edit in ROW_EDITS:
        run("adopt", "--unrecorded")
    assert verify().problems == [problem]


@pytest.mark.parametrize("edit", ROW_EDITS)
def test_rows_can_be_written_again_from_the_ledger(edit):
    before = run("checkpoint")
    for statement in ROW_EDITS[edit][0]:
        sql(statement)
    assert "Restored 1 row from the ledger." in run("reindex", "--rows")
    assert verify().problems == []
    assert run("checkpoint") == before


def test_an_altered_row_cannot_be_adopted_by_hiding_it_from_the_index():
    sql(f"UPDATE {{event}} SET event_outcome = 'failure' {OF_PLAIN}")
    sql("DELETE FROM {eventindex}")
    assert run("adopt", "--unrecorded") == "Accepted 0 unrecorded rows.\n"
    run("reindex")
    assert verify().problems == [f"Event '{PLAIN}': its event_outcome was altered."]


def test_an_inserted_row_is_served_only_once_it_is_marked_as_unrecorded(client):
    sql(copy_row(PLAIN, STRAY, 900_000))
    assert client.get(f"/APP/event/{STRAY}/").status_code == 404
    assert f"Event '{STRAY}': marked as unrecorded." in run("adopt", "--unrecorded")
    Event.objects.filter(event_identifier=STRAY).update(event_detail="Seen to.")
    assert STRAY in titles(client.get("/APP/event/"))
    assert (
        "found in the database with no ledger entry"
        in client.get(f"/event/{STRAY}/").content.decode()
    )
    assert "Marked as unrecorded: 1 row" in run("verify")


def test_a_change_through_the_orm_does_not_take_an_earlier_edit_in(client):
    sql(f"UPDATE {{event}} SET event_outcome = 'failure' {OF_PLAIN}")
    event = Event.objects.get(event_identifier=PLAIN)
    event.event_detail = "Annotated."
    event.save()
    assert texts(client.get(f"/APP/event/{PLAIN}/"), "eventOutcome") == ["success"]
    assert verify().problems == [f"Event '{PLAIN}': its event_outcome was altered."]


@pytest.mark.parametrize(("number", "event"), [(1, PLAIN), (3, REVISED), (6, REMOVED), (8, LAST)])
@pytest.mark.parametrize(
    ("assignment", "value"),
    [
        ("author = %s", "someone else"),
        ("recorded = recorded + %s", 1),
        ("action = %s", "adopt"),
        ("format = %s", 9),
        ("salt = %s", bytes(16)),
        ("digest = %s", bytes(32)),
        ("hash = %s", bytes(32)),
        ("payload = %s", zlib.compress(b"{}\0<event/>\0")),
        ("payload = %s", b"not zlib"),
        ("payload = %s", None),
        ("salt = NULL, payload = %s", None),
    ],
)
def test_an_edited_entry_is_named_by_both_verifiers(number, event, assignment, value):
    sql(f"UPDATE {{ledgerentry}} SET {assignment} WHERE number = %s", value, number)
    [problem] = [problem for problem in verify().problems if "ledger entry" in problem]
    assert problem.startswith(f"Event '{event}': its ledger entry {number} was ")
    with pytest.raises((ValueError, zlib.error)):
        manuals_checkpoints()


def test_bytes_after_a_payload_and_a_changed_lookup_are_edits_too():
    [(payload,)] = sql("SELECT payload FROM {ledgerentry} WHERE number = 1")
    sql("UPDATE {ledgerentry} SET payload = %s WHERE number = 1", bytes(payload) + b"\0")
    sql("UPDATE {ledgerentry} SET lookup = 1 WHERE number = 8")
    assert verify().problems == [
        f"Event '{PLAIN}': its ledger entry 1 was altered.",
        f"Event '{LAST}': its ledger entry 8 was altered.",
    ]


@pytest.mark.parametrize(
    ("number", "event"),
    [(1, PLAIN), (2, REVISED), (3, REVISED), (4, REVISED), (5, REMOVED), (6, REMOVED), (8, LAST)],
)
def test_a_removed_entry_is_named_with_its_event(client, number, event):
    checkpoint = client.get("/APP/ledger/").json()
    sql("DELETE FROM {ledgerentry} WHERE number = %s", number)
    assert f"Event '{event}'" in run("verify", status=1)
    if number < 8:
        with pytest.raises(ValueError, match=f"breaks at entry {number}"):
            manuals_checkpoints()
    else:
        assert without_root(checkpoint) not in manuals_checkpoints()


@pytest.mark.parametrize(
    ("facts", "xml"),
    [({}, event_xml()), ({"ordinal": "7", "added": 0, "instant": 0}, event_xml()), ({}, b"<a")],
    ids=["no facts", "wrong facts", "no PREMIS"],
)
def test_a_well_chained_entry_that_holds_no_event_is_named(facts, xml):
    with ledger.writing("forger") as writer:
        writer.append([ledger.Draft("event", "add", STRAY, facts, xml)])
    assert verify().problems == [f"Event '{STRAY}': its ledger entry 9 cannot be read."]


def test_a_damaged_ledger_is_reindexed_only_by_force(client):
    sql("UPDATE {ledgerentry} SET author = 'forger' WHERE number = 1")
    assert "nothing was rebuilt" in run("reindex", status=1)
    assert titles(client.get("/APP/event/")) == [PLAIN, REVISED, LAST]
    assert run("reindex", "--force") == "Reindexed 2 events.\n"
    assert verify().problems == [f"Event '{PLAIN}': its ledger entry 1 was altered."]


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE {ledgerentry} SET payload = payload || 'x' WHERE number = 1",
        "UPDATE {ledgerentry} SET payload = 'text', hash = 7, recorded = 'now' WHERE number = 1",
        "UPDATE {ledgerentry} SET author = CAST(x'ff' AS TEXT) WHERE number = 1",
        f"UPDATE {{event}} SET event_date_time = '2020-13-45 00:00:00' {OF_PLAIN}",
        f"UPDATE {{event}} SET event_added = 12, event_detail = x'00' {OF_PLAIN}",
    ],
)
def test_a_value_of_the_wrong_type_is_named_like_any_other(statement):
    sql(statement)
    assert verify().problems[0].startswith(f"Event '{PLAIN}': ")


@pytest.mark.only_on("sqlite")
def test_every_column_and_row_of_every_derived_table_is_compared(client):
    post(client, event_xml("TEMP", agents=["http://testserver/agent/checker/"], objects=["a/b"]))
    post(client, agent_xml("scanner", more=FURTHER_IDENTIFIER), "/APP/agent/")
    describe_a_package(client)
    resolve_a_failure(client)
    for model in (model for index in INDEXES for model in index.models):
        if model is TreeNode:  # It is empty in so short a ledger: see test_tree.py.
            continue
        table = model._meta.db_table
        edits = [f"DELETE FROM {table}"]
        for field in model._meta.concrete_fields:
            # A facet with another vocabulary is no damage: searches then work its meaning out.
            if field is not model._meta.pk and field.name != "vocabulary":
                name, kind = connection.ops.quote_name(field.column), field.get_internal_type()
                is_key = field.unique or table.endswith("tally")
                value = f"UPPER({name})" if is_key else "'zz'"
                if "Integer" in kind:
                    value = f"COALESCE({name}, 0) - 7000"
                value = f"NOT {name}" if kind == "BooleanField" else value
                edits.append(f"UPDATE {table} SET {name} = {value}")
        for edit in edits:
            sql(edit)
            assert "Run `reindex`" in run("verify", status=1), edit
            run("reindex")
            assert verify().problems == [], edit


@pytest.mark.parametrize("table", ["agentevent", "objectevent"])
@pytest.mark.parametrize("column", ["ordinal", "instant"])
def test_a_change_that_pythons_hash_cannot_see_is_found(table, column):
    sql(f"UPDATE {{{table}}} SET {column} = {column} + {2**61 - 1}")
    assert f"premis_event_service_{table} does not match" in run("verify", status=1)


def test_two_rows_that_have_swapped_a_value_are_found():
    [(first, one), (last, other)] = sql("SELECT id, ordinal FROM {objectevent} ORDER BY id")[::3]
    assert one != other
    for key, ordinal in ((first, other), (last, one)):
        sql("UPDATE {objectevent} SET ordinal = %s WHERE id = %s", ordinal, key)
    assert "objectevent does not match" in run("verify", status=1)


def test_an_entry_with_an_unknown_subject_is_reported_and_not_reindexed():
    with ledger.writing("a later version") as writer:
        writer.append([ledger.Draft("rights", "add", "licence-1", {})])
    assert verify().problems == [
        "Record 'licence-1': its ledger entry 9 has the subject 'rights', which this version does "
        "not know and cannot check."
    ]
    assert "nothing was rebuilt" in run("reindex", status=1)


def test_a_later_change_of_time_zone_is_no_alarm(client, settings):
    settings.TIME_ZONE = "America/Chicago"
    for number, date in enumerate(["2021-11-07T01:30:00-05:00", "2021-11-07T01:30:00-06:00"], 1):
        post(client, event_xml(uuid_of(number), date=date))
    assert verify().problems == []
    settings.TIME_ZONE = "Asia/Tokyo"
    Event.objects.filter(event_identifier=uuid_of(2)).update(event_detail="Annotated.")
    Agent.objects.update(agent_note="Annotated.")
    assert verify().problems == []
