"""A summary says what became of each row. ``--restore`` and ``--replace`` mend what it shows."""

import pytest

from premis_event_service import ledger, store
from premis_event_service.importing import batches
from premis_event_service.models import Event
from tests.support.bulk import counts, event, post_batch, premis_root, run_json
from tests.support.documents import agent_xml, uuid_of
from tests.support.imports import Files, listed, sheet
from tests.support.ledgers import run
from tests.support.objects import described, failures, found, statuses

pytestmark = pytest.mark.django_db

each_way = pytest.mark.parametrize("dry_run", [[], ["--dry-run"]])


@pytest.fixture(params=[2, 500], ids=["small batches", "one batch"])
def files(request, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ITEMS", request.param)
    return Files(tmp_path)


def lines(answer, mark):
    assert answer[mark] == len(answer.get(f"{mark}_rows", []))
    return [row["line"] for row in answer.get(f"{mark}_rows", [])]


@each_way
def test_deleted_purged_and_repeated_rows_are_not_called_stored(files, dry_run):
    _, *deleted, purged = files.imported(sheet(*"abcd"))["identifiers"]
    for identifier in deleted:
        store.remove(identifier, by="an admin")
    run("purge", purged, "--no-vacuum")
    table = sheet(*"abcdeae")
    assert {
        "Events already stored: 1",
        "Deleted earlier: 2",
        "Purged earlier: 1",
        "Repeated in a file: 2",
        "Deleted from the store, and not stored again without --restore: log.csv, lines 3-4.",
        "Purged from the store, and never stored again: log.csv, line 5.",
    } < set(files.summary(table, "--dry-run"))
    answer = files.imported(table, *dry_run)
    assert counts(answer) == (1, 6)
    assert [lines(answer, it) for it in ("deleted", "purged", "repeat")] == [[3, 4], [5], [7, 8]]
    answer = files.imported(table, "--restore", *dry_run)
    assert (answer["restored"], lines(answer, "deleted"), lines(answer, "purged")) == (2, [], [5])
    assert Event.objects.count() == (1 if dry_run else 4)


@each_way
def test_an_event_that_another_file_had_is_no_repeat(files, dry_run):
    first = files.path(sheet("a", "b"), "first.csv")
    answer = files.imported(sheet("a", "c", "c"), first, *dry_run)
    assert (counts(answer), lines(answer, "repeat")) == ((3, 2), [4])


def test_an_event_that_was_renamed_and_purged_is_not_restored(files):
    files.imported(event(uuid_of(1)))
    Event.objects.update(event_identifier=uuid_of(2))
    run("purge", uuid_of(2), "--no-vacuum")
    assert lines(files.imported(event(uuid_of(1)), "--restore"), "purged") == [1]


@each_way
def test_retired_objects_are_counted_and_those_with_an_open_failure_are_named(
    client, files, dry_run
):
    members = described("file", name="a.tif", within="bag"), described("sound", within="bag")
    files.imported(premis_root(*members, event("1", objects=["file"], outcomes=["fail"])))
    files.imported(sheet("2024,Fixity check,MSS-042,Fail", "2024,Deletion,gone,OK"))
    table = sheet(
        "2025-01-01,Deletion,MSS-042,OK",
        "2025-01-01,Fixity check,failed here,Fail",
        "2025-01-02,Deletion,failed here,OK",
        "2025-01-01,Deletion,bag,OK",
        "2025-01-01,Deletion,gone,OK",
        "2025-01-01,Deletion,not deleted,Failed",
        "2025-01-01,Deletion,back again,OK",
        "2025-02-01,Ingestion,back again,OK",
        "2025-01-01,Deletion,unheard of,OK",
    )
    assert "log.csv:5: This retires 'file' (a.tif), and so closes its open failure." in (
        files.summary(table, "--dry-run")
    )
    answer = files.imported(table, *dry_run)
    named = {row["object"]: row["line"] for row in answer["retired_with_failures"]}
    assert (answer["retired"], named) == (6, {"MSS-042": 2, "failed here": 4, "file": 5})
    assert list(statuses(client).values()).count("retired") == (1 if dry_run else 7)
    if not dry_run:
        run("imports", "undo", "3")
        assert len(failures(client, "state=open")) == 2


def test_a_date_in_the_future_is_counted_with_its_row(files):
    assert lines(files.imported(sheet("a", "2925-01-01,Scan,b,OK")), "future") == [3]


def test_a_file_that_was_imported_with_other_options_is_named_and_replaced(client, files):
    table, wrong, right = sheet(*"abc"), ["--within=wrong", "--copy=x"], ["--within=right"]
    files.imported(table, *wrong)
    assert "imported_before" not in files.imported(table, *reversed(wrong))
    assert files.summary(table, *right, "--dry-run")[-1] == (
        "log.csv: This file was imported before with other options (--within wrong --copy x), as "
        "import 1. --replace takes that import back."
    )
    size = ledger.head()[0]
    rehearsed = files.imported(table, *right, "--replace", "--dry-run")
    assert ledger.head()[0] == size
    answer = files.imported(table, *right, "--replace")
    assert answer == rehearsed | {"import": 2}
    assert (counts(answer), answer["replaced"]) == ((3, 0), [{"import": 1, "events": 3}])
    assert (Event.objects.count(), set(found(client))) == (3, {*"abc", "right"})
    again = files.imported(table, *right, "--replace")
    assert again["notices"][0]["reason"].startswith("Nothing is replaced")
    assert [row["state"] for row in listed().values()] == ["stored", "undone"]


def test_the_earlier_import_does_not_stand_in_the_way_of_its_replacement(files):
    document = premis_root(event(uuid_of(1), agents=["1"]), agent_xml("urn:x:1"))
    files.imported(document, "--prefix=wrong-")
    assert files.imported(document, "--dry-run", fails=True)["refused"]
    rehearsed = files.imported(document, "--replace", "--dry-run")
    assert files.imported(document, "--replace") == rehearsed | {"import": 2}
    assert (rehearsed["created"], rehearsed["agents_created"]) == (1, 1)


def test_nothing_is_replaced_or_stored_while_there_is_a_refusal(files):
    table = sheet("a", "2025,,b,OK")
    files.imported(table, "--set=type=Scan")
    size = ledger.head()[0]
    answer = files.imported(table, "--copy=x", "--replace", fails=True)
    assert (counts(answer), answer["refused"][0]["line"], ledger.head()[0]) == ((0, 0), 3, size)


def test_an_import_of_several_files_is_replaced_only_by_all_of_them(files):
    paths = files.path(sheet("a"), "a.csv"), files.path(sheet("b"), "b.csv")
    run_json("import", *paths)
    (refusal,) = run_json("import", paths[0], "--copy=x", "--replace", fails=True)["refused"]
    assert "b.csv', whose events would be lost" in refusal["reason"]
    assert run_json("import", *paths[::-1], "--copy=x", "--replace")["created"] == 2
    assert Event.objects.count() == 2
    assert "reads each file twice" in run("import", "-", "--replace", status=1)


def test_a_batch_replaces_only_with_a_token_that_can_change(client, settings):
    post_batch(client, sheet("a"), "?label=one&copy=x")
    settings.PREMIS_WRITE_ACCESS = "token"
    for can, status in (("add", 403), ("change", 200)):
        secret = run("token", "create", can, f"--can={can}").strip()
        query = "?label=two&replace=1"
        post_batch(client, sheet("a"), query, status, HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert (Event.objects.count(), listed()[1]["state"]) == (1, "undone")
