"""What clears or resolves a failure, whichever arrives first."""

from itertools import permutations

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from premis_event_service.audit.verifying import verify
from premis_event_service.models.failures import FailedCopy, Failure, Resolution
from tests.support.bulk import post_batch
from tests.support.documents import agent_xml, event_xml, link, post, put, uuid_of
from tests.support.ledgers import run
from tests.support.objects import ago, described, failures, on_copy, resolving, statuses
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

FAILURE = uuid_of(1)
SCAN = {"type": "virus check", "objects": ["map"]}
FAILED = SCAN | {"date": "2020-03-01T12:00:00Z", "outcomes": ["fail"]}
PASSED = SCAN | {"date": "2020-03-02T12:00:00Z"}
DELETED = PASSED | {"type": "deletion"}
REPORTED = [("map", "source"), ("report", "outcome")]

#: What differs in the failure, the events beside it, and the number of the one that clears it.
CLEARING = {
    "a later success": ({}, [PASSED], 2),
    "in another spelling": ({}, [PASSED | {"type": "antivirus scan", "outcomes": ["OK"]}], 2),
    "the first of two": ({}, [PASSED | {"date": "2021"}, PASSED], 3),
    "an earlier success": ({}, [PASSED | {"date": "2020-02"}], None),
    "at the same instant": ({}, [PASSED | {"date": FAILED["date"]}], None),
    "on the day of the failure": ({"date": "2020-03-02"}, [PASSED], None),
    "in the year of the success": ({}, [PASSED | {"date": "2020"}], None),
    "an undated success": ({}, [PASSED | {"date": "OPEN"}], None),
    "a success in the future": ({}, [PASSED | {"date": ago(-30)}], None),
    "an undated failure": ({"date": "OPEN"}, [PASSED], None),
    "a warning": ({}, [PASSED | {"outcomes": ["warning"]}], None),
    "another kind": ({}, [PASSED | {"type": "fixity check"}], None),
    "the same type": ({"type": "Dusting"}, [PASSED | {"type": "dusting"}], 2),
    "another type": ({"type": "dusting"}, [PASSED | {"type": "shelving"}], None),
    "another object": ({}, [PASSED | {"objects": ["Map"]}], None),
    "no object": ({"objects": []}, [PASSED | {"objects": []}], None),
    "one object of two": ({"objects": ["map", "atlas"]}, [PASSED], None),
    "both objects": (
        {"objects": ["map", "atlas"]},
        [PASSED | {"objects": ["atlas"], "date": "2022"}, PASSED],
        2,
    ),
    "not its outcome": ({"objects": REPORTED}, [PASSED], 2),
    "as a check's report": ({"objects": ["report"]}, [PASSED | {"objects": REPORTED}], None),
    "as a migration's outcome": (
        {"type": "migration", "objects": [("report", "outcome")]},
        [PASSED | {"type": "migration", "objects": REPORTED}],
        2,
    ),
    "the same copy": ({"more": on_copy("tape")}, [PASSED | {"more": on_copy("tape")}], 2),
    "no copy": ({"more": on_copy("tape")}, [PASSED], None),
    "a copy": ({}, [PASSED | {"more": on_copy("tape")}], None),
    "a shared agent": ({"agents": ["a", "b"]}, [PASSED | {"agents": ["c", "b"]}], 2),
    "another agent": ({"agents": ["a"]}, [PASSED | {"agents": ["b"]}], None),
    "no agent": ({"agents": ["a"]}, [PASSED], 2),
    "any agent": ({}, [PASSED | {"agents": ["b"]}], 2),
    "a deletion": ({"agents": ["a"]}, [DELETED | {"agents": ["b"]}], 2),
    "the first of two deletions": ({}, [DELETED | {"date": "2023"}, DELETED], 3),
    "the deletion since a recovery": (
        {},
        [DELETED, PASSED | {"type": "recovery", "date": "2021"}, DELETED | {"date": "2022"}],
        4,
    ),
    "a failed deletion": ({}, [DELETED | {"outcomes": ["fail"]}], None),
    "a recovery since": ({}, [DELETED, PASSED | {"type": "recovery", "date": "2021"}], None),
    "of its copy": ({"more": on_copy("tape")}, [DELETED | {"more": on_copy("tape")}], 2),
    "of another copy": ({"more": on_copy("tape")}, [DELETED | {"more": on_copy("disk")}], None),
}


def closure(client):
    row = failures(client)[FAILURE]
    return row["state"], row["closed_by"] and int(row["closed_by"], 16)


@pytest.mark.parametrize("case", CLEARING)
@pytest.mark.only_on("sqlite")
def test_what_clears_a_failure(client, case):
    own, others, by = CLEARING[case]
    for arrivals in permutations(enumerate([FAILED | own, *others], 1)):
        with transaction.atomic():
            for number, facts in arrivals:
                add(client, number, **facts)
            assert closure(client) == ("cleared" if by else "open", by)
            assert verify().problems == []
            transaction.set_rollback(True)


def test_the_traps_leave_open_what_the_fixity_report_cannot(client, cases):
    post_batch(client, (cases / "fixity-traps.xml").read_bytes())
    still_open = {name for row in failures(client, "").values() for name in row["objects"]}
    failed = {name for name, status in statuses(client).items() if status == "failed"}
    assert still_open - {"check-report"} == failed | {"other-checker"}
    page = Page(client, "/object/?id=other-checker&max_age_days=7300")
    assert page.texts("//main//h2")[:2] == ["Fixity: OK", "Open failures 1"]


def test_a_changed_or_removed_success_opens_the_failure_again(client):
    for number, facts in enumerate([FAILED, PASSED, PASSED | {"date": "2021"}], 1):
        add(client, number, **facts)
    put(client, f"/APP/event/{uuid_of(2)}/", event_xml(uuid_of(2), **PASSED | {"date": "2019"}))
    assert closure(client) == ("cleared", 3)
    client.delete(f"/APP/event/{uuid_of(3)}/")
    assert closure(client) == ("open", None)
    put(client, f"/APP/event/{FAILURE}/", event_xml(FAILURE, **PASSED))
    assert (failures(client), verify().problems) == ({}, [])


def test_a_package_that_is_retired_clears_all_that_is_in_it(client):
    add(client, 1, **FAILED)
    add(client, 2, **DELETED | {"objects": ["room"]})
    post_batch(client, described("map", within="box"))
    assert closure(client) == ("open", None)
    post_batch(client, described("box", within="room"))
    assert closure(client) == ("cleared", 2)
    add(client, 3, **DELETED | {"objects": ["room"]})
    client.delete(f"/APP/event/{uuid_of(2)}/")
    assert (closure(client), verify().problems) == (("cleared", 3), [])
    client.delete(f"/APP/event/{uuid_of(3)}/")
    assert closure(client) == ("open", None)


def test_a_failure_after_a_deletion_says_that_the_object_had_gone(client):
    add(client, 1, **FAILED)
    add(client, 2, **DELETED | {"date": "2015"})
    how = failures(client)[FAILURE]["closed_how"]
    assert how == "Already deleted or deaccessioned when it failed"


def test_further_identifiers_of_objects_and_agents_count(client):
    add(client, 1, **FAILED | {"agents": ["scanner"]})
    add(client, 2, **PASSED | {"objects": ["M-1"], "agents": ["S-1"]})
    post_batch(client, described("map", "M-1"))
    assert closure(client) == ("open", None)
    post(client, agent_xml("scanner", more=link("agentIdentifier", "S-1")), "/APP/agent/")
    assert (closure(client), verify().problems) == (("cleared", 2), [])
    client.delete("/APP/agent/scanner/")
    assert closure(client) == ("open", None)


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_a_resolution_names_a_failure_in_any_spelling(client, order):
    dashed = "urn:uuid:00000000-0000-0000-0000-000000000001"
    facts = {1: FAILED | {"type": "fixity check"}, 2: {"type": "note", "more": resolving(dashed)}}
    for number in order:
        add(client, number, **facts[number])
    assert (closure(client), statuses(client)) == (("resolved", 2), {"map": "failed"})
    run("purge", uuid_of(2), "--no-vacuum")
    assert (closure(client), verify().problems) == (("open", None), [])


def test_a_failure_cannot_resolve_itself_and_the_first_closure_counts(client):
    add(client, 1, **FAILED | {"more": resolving(FAILURE)})
    assert closure(client) == ("open", None)
    add(client, 2, type="note", date="2021", more=resolving(FAILURE))
    assert closure(client) == ("resolved", 2)
    add(client, 3, **PASSED)
    assert closure(client) == ("cleared", 3)
    assert "It was also resolved on 2021." in Page(client, f"/event/{FAILURE}/").text


def test_an_ordinary_event_costs_the_index_no_query(client):
    add(client, 1, **FAILED)
    with CaptureQueriesContext(connection) as captured:
        add(client, 2, objects=["atlas"])
    tables = [model._meta.db_table for model in (Failure, FailedCopy, Resolution)]
    assert [it["sql"] for it in captured if any(table in it["sql"] for table in tables)] == []


@pytest.mark.parametrize(
    ("model", "change"),
    [(Failure, {"state": "open"}), (FailedCopy, {"agents": "7"}), (Resolution, {"counts_at": 1})],
)
def test_verify_reports_an_altered_row_and_reindex_mends_it(client, model, change):
    add(client, 1, **FAILED)
    add(client, 2, type="note", date="2021", more=resolving(FAILURE))
    model.objects.update(**change)
    assert model._meta.db_table in run("verify", status=1)
    run("reindex")
    assert (closure(client), verify().problems) == (("resolved", 2), [])


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("model", [Failure, FailedCopy, Resolution])
def test_junk_in_a_column_is_a_refusal_and_never_a_500(client, model):
    add(client, 1, **FAILED)
    add(client, 2, **PASSED | {"more": resolving(FAILURE)})
    # Django's driver reads any junk in a column of booleans as false.
    for field in [it for it in model._meta.fields if not (it.primary_key or "is_" in it.name)]:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"UPDATE {model._meta.db_table} SET {field.column} = x'ff'")
            assert verify().problems
            for path in ("/event/failures/?state=all", f"/event/{FAILURE}/", "/event/overview/"):
                assert client.get(path).status_code in (200, 409, 503)
            sent = event_xml(
                uuid_of(3), **PASSED | {"date": "2020-03-02", "more": resolving(FAILURE)}
            )
            assert client.post("/APP/event/", sent, "application/xml").status_code in (201, 503)
            transaction.set_rollback(True)


def test_new_spellings_are_announced_until_reindex(client, settings):
    add(client, 1, **FAILED | {"outcomes": ["code 7"]})
    settings.PREMIS_RESULT_SPELLINGS = {"code 7": "failure"}
    for path in ("/event/failures/", "/event/overview/"):
        assert "some may be missing" in Page(client, path).text
    run("reindex")
    assert closure(client) == ("open", None)
    assert Page(client, "/event/failures/").of_class("notice") == []
