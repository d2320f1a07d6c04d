"""A short history to tamper with, SQL behind the service's back, and the manual's verifier."""

import io
import re
import textwrap

from django.core.management import CommandError, call_command
from django.db import connection

from premis_event_service.store import adding, recording
from tests.support.bulk import post_batch
from tests.support.documents import agent_xml, event_xml, post, put, uuid_of
from tests.support.objects import at_place, described, on_copy, related, resolving
from tests.support.stores import CHECKOUT

PLAIN, REVISED, REMOVED, LAST = map(uuid_of, (0xA1, 0xB2, 0xC3, 0xD4))
FURTHER_IDENTIFIER = (
    "<agentIdentifier><agentIdentifierType>URN</agentIdentifierType>"
    "<agentIdentifierValue>urn:example:checker</agentIdentifierValue></agentIdentifier>"
)


def add_all(writer, arrivals):
    return adding.add_all(writer, [*map(recording.Prepared.of, arrivals)])


def write_history(client):
    """Entries: 1 PLAIN; 2, 3 and 4 REVISED; 5 and 6 REMOVED; 7 an agent; 8 LAST."""
    post(client, event_xml(PLAIN, objects=["map", "plan"], agents=["checker", "clerk"]))
    post(client, event_xml(REVISED, objects=["map"], outcomes=["pending"]))
    for outcome in ("failure", "success"):
        put(
            client,
            f"/APP/event/{REVISED}/",
            event_xml(REVISED, outcomes=[outcome], objects=["map"]),
        )
    post(client, event_xml(REMOVED, objects=["deed"]))
    assert client.delete(f"/APP/event/{REMOVED}/").status_code == 200
    post(client, agent_xml("checker"), "/APP/agent/")
    post(client, event_xml(LAST, type="ingestion", date="2021-01-02T03:04:05Z", objects=["plan"]))


def describe_a_package(client):
    """Fill every table about objects and imports."""
    made = related("is source of", "e", type="derivation")
    post_batch(client, described("a/1", "c", name="one", md5="a", within="box", more=made))
    post_batch(client, event_xml(uuid_of(0xD0)), "?label=an import")
    for number, copy in enumerate(("disk", "tape"), 0xE0):
        more = on_copy(copy) + at_place(f"/mnt/{copy}/twice")
        post(client, event_xml(uuid_of(number), objects=["twice"], more=more))


def resolve_a_failure(client):
    """Fill every table about failures."""
    post(client, event_xml(uuid_of(0xF0), outcomes=["fail"], objects=["torn"]))
    post(client, event_xml(uuid_of(0xF1), type="note", more=resolving(uuid_of(0xF0))))


def in_full(statement):
    """``{event}`` stands for the table ``premis_event_service_event``, and so on."""
    statement = statement.replace("{link}", "{event_linking_objects}")
    return re.sub(r"\{(\w+)\}", r"premis_event_service_\1", statement)


def sql(statement, *parameters):
    with connection.cursor() as cursor:
        cursor.execute(in_full(statement), parameters)
        return [tuple(row) for row in cursor.fetchall()] if cursor.description else []


def copy_row(source, identifier, ordinal):
    """The SQL that slips in a copy of an event's row."""
    others = (
        "event_identifier_type, event_type, event_date_time, event_added, event_detail, "
        "event_outcome, event_outcome_detail, linking_agent_identifier_type, "
        "linking_agent_identifier_value, linking_agent_role"
    )
    return in_full(
        f"INSERT INTO {{event}} (ordinal, event_identifier, {others}) SELECT {ordinal}, "
        f"'{identifier}', {others} FROM {{event}} WHERE event_identifier = '{source}'"
    )


def run(command, *arguments, status=0):
    """Run one of the app's commands in this process. Returns its output, and any refusal."""
    output, exit_status = io.StringIO(), 0
    try:
        call_command(f"premis_{command}", *arguments, stdout=output, stderr=io.StringIO())
    except CommandError as refusal:
        output.write(str(refusal))
        exit_status = refusal.returncode
    assert exit_status == status, output.getvalue()
    return output.getvalue()


def manuals_verifier():
    page = (CHECKOUT / "docs/source/ledger-format.rst").read_text()
    return textwrap.dedent(re.search(r":name: verify-ledger\n((?:   .*\n|\n)+)", page)[1])


def manuals_checkpoints():
    names = {"__name__": "verify_ledger"}
    exec(manuals_verifier(), names)
    with connection.cursor() as cursor:
        return list(names["checkpoints"](cursor))
