"""What writers and readers do once the database has been changed behind the service's back."""

import zlib

import pytest
from django.db import connection
from django.utils import timezone

from premis_event_service.audit.verifying import verify
from premis_event_service.ledger import Damaged, format
from premis_event_service.models import Agent, Event, LinkObject
from tests.support.documents import agent_xml, event_xml, post, texts, titles, uuid_of
from tests.support.ledgers import (
    LAST,
    PLAIN,
    REMOVED,
    REVISED,
    copy_row,
    manuals_checkpoints,
    run,
    sql,
    write_history,
)

NEW = uuid_of(0xEE)
REFUSAL = "The store does not match its ledger: "
ROW = f"WHERE event_identifier = '{REVISED}'"
UNLINK = f"DELETE FROM {{link}} WHERE event_id = '{REVISED}'"
ALTER = f"UPDATE {{event}} SET event_outcome = 'failure' {ROW}"


@pytest.fixture(autouse=True)
def history(client, db):
    write_history(client)


def send(client, method, path, body=b""):
    response = client.generic(method, path, body, "application/xml")
    return response.status_code, response.content.decode()


def annotate(identifier):
    event = Event.objects.get(event_identifier=identifier)
    event.event_detail = "Annotated."
    event.save()


def forge(number, old, new):
    """Change an entry's payload so that it still reads as an event."""
    [(stored,)] = sql("SELECT payload FROM {ledgerentry} WHERE number = %s", number)
    payload = format.compress(format.decompress(bytes(stored), 1).replace(old, new))
    sql("UPDATE {ledgerentry} SET payload = %s WHERE number = %s", payload, number)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE {eventindex} SET entry = 3 WHERE entry = 4",
        "UPDATE {eventindex} SET entry = 1 WHERE entry = 4",
        "UPDATE {eventindex} SET entry = 7 WHERE entry = 4",
        "DELETE FROM {eventindex} WHERE entry = 4",
    ],
    ids=["earlier version", "another event", "an agent", "none"],
)
def test_the_index_cannot_steer_an_orm_write_into_accepting_an_altered_row(client, statement):
    sql(ALTER)
    sql(statement)
    with pytest.raises(Damaged, match="the search index and its latest entry disagree"):
        annotate(REVISED)
    run("reindex")
    assert texts(client.get(f"/APP/event/{REVISED}/"), "eventOutcome") == ["success"]
    assert verify().problems == [f"Event '{REVISED}': its event_outcome was altered."]


ROW_DAMAGE = {
    "column": [ALTER],
    "link": [UNLINK],
    "row deleted": [UNLINK, f"DELETE FROM {{event}} {ROW}"],
    "identifier": [UNLINK, f"UPDATE {{event}} SET event_identifier = '{NEW}' {ROW}"],
    "ordinal": [f"UPDATE {{event}} SET ordinal = -77 {ROW}"],
    "index": ["UPDATE {eventindex} SET entry = 3 WHERE entry = 4"],
}


@pytest.mark.parametrize("damage", ROW_DAMAGE)
def test_no_write_covers_a_damaged_row_up_until_it_is_restored(client, damage):
    for statement in ROW_DAMAGE[damage]:
        sql(statement)
    problems, url = verify().problems, f"/APP/event/{REVISED}/"
    relinked = event_xml(REVISED, outcomes=["success"], objects=["map", "chart"])
    for method, path, status in (
        ("PUT", url, 409),
        ("DELETE", url, 409),
        ("POST", "/APP/batch/", 422),
    ):
        answer = send(client, method, path, relinked)
        assert answer[0] == status
        assert f"{REFUSAL}for the event '{REVISED}'" in answer[1]
    assert run("purge", REVISED, status=1).endswith("Run `verify`, then `reindex --rows`.")
    for row in Event.objects.exclude(event_identifier__in=[PLAIN, LAST]):
        with pytest.raises(Damaged):
            row.delete()
    assert verify().problems == problems != []
    run("reindex", "--rows")
    assert send(client, "PUT", url, relinked)[0] == 200
    assert verify().problems == []


def test_the_orm_cannot_write_over_an_altered_column():
    sql(ALTER)
    sql("UPDATE {agent} SET agent_name = 'Forger'")
    with pytest.raises(Damaged, match="its event_outcome was altered"):
        Event.objects.filter(event_identifier=REVISED).update(event_outcome="success")
    for write in (lambda: Agent.objects.update(agent_name="Other"), Agent.objects.all().delete):
        with pytest.raises(Damaged, match="its agent_name was altered"):
            write()
    assert len(verify().problems) == 2


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
@pytest.mark.parametrize(
    "edit", ["UPDATE {agent} SET agent_name = 'Forger'", "DELETE FROM {agent}"]
)
def test_no_request_covers_an_agents_damaged_row_up(client, method, edit):
    sql(edit)
    status, said = send(client, method, "/APP/agent/checker/", agent_xml())
    assert (status, said.partition(",")[0]) == (409, f"{REFUSAL}for the agent 'checker'")
    assert len(verify().problems) == 1


def test_the_admin_shows_the_refusal(admin_client):
    sql(ALTER)
    key = Event.objects.get(event_identifier=REVISED).pk
    url = f"/admin/premis_event_service/event/{key}/delete/"
    page = admin_client.post(url, {"post": "yes"}, follow=True)
    assert f"Nothing was saved. {REFUSAL}" in page.content.decode()


def test_no_write_builds_on_a_forged_payload(client):
    forge(4, b"success", b"failure")
    sql(ALTER)
    said = f"{REFUSAL}entry 4, of the event '{REVISED}', was altered. Run `verify`."
    for method in ("PUT", "DELETE"):
        assert send(client, method, f"/APP/event/{REVISED}/", event_xml(REVISED)) == (409, said)
    assert run("purge", REVISED, status=1) == said
    with pytest.raises(Damaged, match="entry 4"):
        annotate(REVISED)


def test_a_purge_does_not_cover_for_a_forged_earlier_version():
    forge(3, b"failure", b"success")
    assert "entry 3, of the event" in run("purge", REVISED, status=1)


def test_a_purge_does_not_leave_the_row_of_a_removed_event_behind():
    sql(copy_row(PLAIN, REMOVED, 900_000))
    assert "was removed, but has a row" in run("purge", REMOVED, status=1)


def test_a_purge_takes_its_type_off_a_shared_object(client):
    secret = event_xml(NEW, objects=["chart"]).replace(b">local<", b">hushed<")
    post(client, secret)
    post(client, event_xml(uuid_of(1), objects=["chart"]))
    assert LinkObject.objects.get(pk="chart").object_type == "hushed"
    run("purge", NEW, "--no-vacuum")
    assert LinkObject.objects.get(pk="chart").object_type == "local"
    assert verify().problems == []


def test_a_lowered_head_stops_every_write_with_a_sentence(client, tmp_path):
    sql("UPDATE {ledgerhead} SET size = 3")
    status, said = send(client, "POST", "/APP/event/", event_xml(NEW))
    assert (status, said[: len(REFUSAL)]) == (503, REFUSAL)
    assert send(client, "DELETE", f"/APP/event/{PLAIN}/") == (503, said)
    (tmp_path / "new.xml").write_bytes(event_xml(NEW))
    assert run("import", tmp_path / "new.xml", status=1) == run("purge", PLAIN, status=1) == said
    with pytest.raises(Damaged):
        annotate(PLAIN)


@pytest.mark.only_on("sqlite", "postgresql")
def test_an_ordinal_is_not_given_twice_after_its_counter_is_set_back(client):
    last = Event.objects.get(event_identifier=LAST).pk
    sql(f"DELETE FROM {{link}} WHERE event_id = '{LAST}'")
    sql(f"DELETE FROM {{event}} WHERE ordinal = {last}")
    if connection.vendor == "sqlite":
        sql(f"UPDATE sqlite_sequence SET seq = {last - 1} WHERE name = '{{event}}'")
    else:
        sql(f"SELECT setval(pg_get_serial_sequence('{{event}}', 'ordinal'), {last - 1})")
    assert send(client, "POST", "/APP/event/", event_xml(NEW))[0] == 503
    run("reindex", "--rows")
    post(client, event_xml(NEW))
    assert verify().problems == []


@pytest.mark.parametrize(
    "payload",
    [b"\0\xff", b"", None, zlib.compress(b"{}")],
    ids=["junk", "empty", "null", "one part"],
)
def test_an_unreadable_entry_is_named_and_can_be_left_out(client, admin_client, tmp_path, payload):
    sql("UPDATE {ledgerentry} SET payload = %s WHERE number = 4", payload)
    said = f"{REFUSAL}entry 4, of the event '{REVISED}', cannot be read. Run `verify`."
    lists = ["/APP/event/", "/event/search/", "/event/search.json", "/object/?id=map"]
    for path in lists:
        assert send(client, "GET", path) == (503, said), path
    assert run("export", status=1) == run("purge", REVISED, status=1) == said
    assert said in send(client, "POST", "/APP/batch/", event_xml(REVISED))[1]
    run("reindex", "--force")
    for path in (*lists, "/event/", "/event/fixity.json"):
        assert client.get(path).status_code == 200, path
    assert titles(client.get("/APP/event/")) == [PLAIN, LAST]
    for path in ("/event/ID/", "/event/ID.json", "/event/ID.original.xml", "/APP/event/ID/"):
        assert send(admin_client, "GET", path.replace("ID", REVISED)) == (409, said), path


@pytest.mark.only_on("sqlite")
def test_text_in_place_of_a_number_or_a_hash_is_damage_too(client):
    sql("UPDATE {ledgerentry} SET recorded = 'now' WHERE number = 4")
    assert send(client, "DELETE", f"/APP/event/{REVISED}/")[0] == 409
    sql("UPDATE {ledgerhead} SET hash = 'abc'")
    assert send(client, "POST", "/APP/event/", event_xml(NEW))[0] == 503


TIME_COLUMNS = {
    "event": ["event_date_time", "event_added"],
    "ledgerentry": ["recorded"],
    "eventindex": ["instant", "month", "added"],
    "agentevent": ["instant", "month", "added"],
    "objectevent": ["instant", "counts_at"],
    "knownobject": ["copies", "newest_pass", "check_instant"],
    "monthtally": ["month"],
    "fixitytally": ["month"],
}


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("junk", ["'2020-13-45 00:00:00'", "x'ff'", "1.5"])
@pytest.mark.parametrize("table", TIME_COLUMNS)
def test_junk_in_a_time_column_is_never_a_500(client, table, junk):
    for column in TIME_COLUMNS[table]:
        sql(f"UPDATE OR IGNORE {{{table}}} SET {column} = {junk}")
    paths = [
        *("/APP/event/", "/APP/agent/", f"/APP/event/{PLAIN}/", "/event/find/map//", "/event/"),
        *("/event/?agent=checker", "/event/search/?start_date=2020", "/event/search.json"),
        *("/APP/event/?orderby=event_added", "/event/overview/", f"/event/{PLAIN}/", "/object/"),
        *("/object/?id=map", "/event/fixity/", "/event/fixity.json", "/agent/checker/"),
    ]
    answers = [send(client, "GET", path) for path in paths]
    assert verify().problems
    answers.append(send(client, "POST", "/APP/event/", event_xml(NEW, objects=["map"])))
    answers.append(send(client, "DELETE", f"/APP/event/{PLAIN}/"))
    assert [said for status, said in answers if status > 201 and REFUSAL not in said] == []


def test_an_unreadable_agent_or_earlier_version_leaves_the_rest_served(client, admin_client):
    sql("UPDATE {ledgerentry} SET payload = %s WHERE number IN (2, 7)", b"junk")
    assert "entry 2, of the event" in admin_client.get(f"/event/{REVISED}/").content.decode()
    for path in ("/agent/", "/APP/agent/", f"/event/{PLAIN}/", "/event/search/"):
        assert client.get(path).status_code == 200, path
    assert send(client, "GET", "/agent/checker/")[0] == 409


def test_a_link_with_no_event_is_named_and_removed():
    with connection.constraint_checks_disabled():
        sql(f"INSERT INTO {{link}} (event_id, linkobject_id) VALUES ('{NEW}', 'map')")
    assert verify().problems == [f"Event '{NEW}': it has no row, but a link to 'map'."]
    with pytest.raises(Damaged, match="there is a link, but no row"):
        Event.objects.create(event_identifier=NEW, event_date_time=timezone.now())
    with pytest.raises(Damaged, match="there is a link, but no row"):
        Event.objects.filter(event_identifier=LAST).update(event_identifier=NEW)
    assert "Restored 1 row" in run("reindex", "--rows")
    assert verify().problems == []


def test_the_mark_of_an_unrecorded_row_outlasts_a_change_of_identifier(client):
    sql(copy_row(PLAIN, NEW, 900_000))
    run("adopt", "--unrecorded")
    for name in (uuid_of(1), uuid_of(2)):
        Event.objects.filter(pk=900_000).update(event_identifier=name)
        assert "with no ledger entry" in client.get(f"/event/{name}/").content.decode()


def test_another_spelling_of_a_recorded_uuid_is_never_accepted():
    twin = f"urn:uuid:{PLAIN}"
    for ordinal, name in enumerate([twin, NEW, f"urn:uuid:{NEW}"], 900_000):
        sql(copy_row(PLAIN, name, ordinal))
    assert run("adopt", "--unrecorded", status=1).splitlines()[1:4] == [
        "Accepted 1 unrecorded row.",
        f"Event '{twin}': refused, as it is the event '{PLAIN}'.",
        f"Event 'urn:uuid:{NEW}': refused, as it is the event '{NEW}'.",
    ]
    with pytest.raises(Damaged, match="has the UUID of the event"):
        annotate(twin)


def test_the_list_of_agents_and_the_fixity_report_come_from_the_ledger(client):
    post(client, agent_xml("clerk"), "/APP/agent/")
    paths = ("/agent/", "/event/fixity.json")
    before = [client.get(path).content for path in paths]
    assert REVISED.encode() in before[1]
    sql("UPDATE {agent} SET agent_name = 'Forger'")
    sql("INSERT INTO {agent} VALUES (900000, 'ghost', 'Ghost', '', '')")
    sql(UNLINK)
    sql(f"DELETE FROM {{event}} {ROW}")
    assert [client.get(path).content for path in paths] == before


def test_a_time_that_lost_its_microseconds_is_named(client):
    post(client, event_xml(NEW, date="2020-05-13T09:14:55.25Z"))
    whole = "2020-05-13 09:14:55"
    sql("UPDATE {event} SET event_date_time = %s WHERE event_identifier = %s", whole, NEW)
    assert verify().problems == [f"Event '{NEW}': its event_date_time was altered."]


def test_a_removed_dictionary_is_named_and_restored():
    sql("DELETE FROM {ledgerdictionary}")
    assert verify().problems == [
        "The stored copy of the dictionary 1 was removed. Run `reindex --rows`."
    ]
    run("reindex", "--rows")
    assert manuals_checkpoints()[-1]["size"] == 8


def test_a_sender_who_may_not_read_is_not_told_an_agents_stored_name(client, settings):
    other = agent_xml("checker", name="Other")
    assert "stored_name" in send(client, "POST", "/APP/batch/", other)[1]
    settings.PREMIS_READ_ACCESS = "token"
    assert client.post("/APP/batch/", other, "application/xml").json()["renamed_agents"] == [
        {"line": 1, "identifier": "checker", "name": "Other"}
    ]
