"""Files through their packages, copies that are compared and counted, and late deletions."""

import io
from datetime import datetime, timedelta, timezone
from itertools import count

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from premis_event_service.audit.verifying import verify
from tests.support.bulk import post_batch, premis_root
from tests.support.documents import event_xml, put, uuid_of
from tests.support.notifying import noting
from tests.support.objects import (
    ago,
    described,
    failures,
    found,
    on_copy,
    package,
    statuses,
    storage,
)
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db


@pytest.fixture
def log(client):
    """Log an event on an object, so many days ago, and return its identifier."""
    numbers = count(1)

    def log(name, days, outcome="success", copy="", more="", type="fixity check"):
        date, number = ago(days) if isinstance(days, int) else days, next(numbers)
        facts = {"date": date, "outcomes": [outcome], "more": on_copy(copy) + more}
        add(client, number, type=type, objects=[name], **facts)
        return uuid_of(number)

    return log


@pytest.fixture
def box(client):
    files = [
        described("map", name="objects/map.tif", md5="a", within="box"),
        described("note", name="objects/Café note.txt", md5="b", within="box"),
        described("twin", name="objects/twin.tif", md5="a", within="box"),
    ]
    post_batch(client, premis_root(*files, described("box", within="room")))


def fixity(*arguments):
    out = io.StringIO()
    try:
        call_command("premis_fixity", *arguments, stdout=out)
    except CommandError as error:
        return error.returncode, f"{out.getvalue()}{error}"
    return 0, out.getvalue()


def verdict(client, name):
    return Page(client, f"/object/?id={name}").of_class("verdict")[0]


@pytest.mark.parametrize(
    ("failed", "expected"),
    [
        (("data/objects/map.tif", "a"), {"map"}),
        (("v2/content/objects/map.tif", ""), {"map"}),
        (("./objects/Cafe\u0301 note.txt", ""), {"note"}),
        (("data/objects/Cafe_note.txt", "b"), {"note"}),
        (("data/renamed.tif", "a"), {"map", "twin"}),
        (("data/map.tif", "c"), set()),
    ],
)
def test_a_file_is_named_by_its_path_or_else_its_digest(client, box, log, failed, expected):
    log("box", 1, "failure", "tape", package(failed=[failed]))
    assert found(client, "status=failed").keys() == {"box", *expected}
    assert {row["worst"] for row in found(client).values()} == {"failed"}


def test_a_file_is_named_by_the_notes_of_the_last_release(client, box, log):
    detail = "<eventDetail>Package: /box (BagIt bag, 3 files, 9 bytes)</eventDetail>"
    notes = noting("Unreadable: data/objects/map.tif (Permission denied)")
    log("box", 1, "failure", more=notes + detail)
    assert found(client, "status=failed").keys() == {"box", "map"}


def test_a_named_file_has_the_check_and_its_failure_on_its_page(client, box, log):
    log("map", 9)
    log("twin", 9)
    log("box", 5, copy="disk", more=package("/disk/box", host="vault"))
    first = log("box", 3, "failure", "tape", package("/tape/box", failed=["data/objects/map.tif"]))
    again = log("box", 2, "failure", "tape", package("/tape/box", failed=["data/objects/map.tif"]))
    page = Page(client, "/object/?id=map")
    assert "Its package’s latest check of the copy “tape”" in page.text
    tape, disk = sorted(page.of_class("copies", "/li"), reverse=True)
    assert tape.startswith("tape Failed") and tape.endswith("/tape/box")
    assert disk.startswith("disk OK with its package") and disk.endswith("/disk/box on vault")
    assert page.tree.xpath(f"//ol//a[contains(@href, '{again}')]")
    assert list(failures(client, "object=map")) == [first]
    assert page.tree.xpath(f"//table//a[contains(@href, '{first}')]")
    assert verdict(client, "twin").startswith("Fixity: Package failed")
    assert verdict(client, "room").startswith("Fixity: Holds 2 failed")
    log("box", 1, copy="tape", more=package("/tape/box"))
    assert statuses(client, "within=box") == {
        "map": "ok",
        "twin": "ok",
        "box": "ok",
        "note": "covered",
    }
    assert verdict(client, "note").startswith("Fixity: OK with its package")
    assert verify().problems == []


def test_a_files_check_at_ingest_is_no_copy_beside_its_packages(client, box, log):
    log("map", 900)
    log("twin", 900)
    log("note", 900, "warning")
    log("box", 3, "failure", "tape", package(failed=["data/objects/map.tif"]))
    rows = {it["object"]: it for it in client.get("/event/fixity.json").json()["objects"]}
    assert [it["copy"] for it in rows["map"]["copies"]] == ["tape"]
    listed = {it: Page(client, f"/object/?id={it}").of_class("copies", "/li/b") for it in rows}
    assert listed["map"] == listed["twin"] == ["tape"]
    assert listed["note"] == ["tape", "Unnamed copy"]


def test_a_files_page_leads_to_damage_that_has_been_repaired(client, box, log):
    damage = log("box", 3, "failure", "tape", package(failed=["data/objects/map.tif"]))
    assert "0 events and 1 failed check of its package" in Page(client, "/object/?id=map").text
    repair = log("box", 2, copy="tape", more=package())
    checks = Page(client, "/object/?id=map").follow("the package’s checks")
    assert [uuid_of(number) for number in checks.events] == [repair, damage]


def test_each_count_of_a_packages_contents_equals_its_list(client, box, log):
    log("box", 3, "failure", "tape", package(failed=["data/objects/map.tif"]))
    links = Page(client, "/object/?id=box").tree.xpath("//ul[@class='pes-statuses']//a")
    assert [link.findtext("b") for link in links] == ["1", "0", "0", "0", "0", "2", "0"]
    for link in links:
        rows = Page(client, link.get("href")).tree.xpath("//tbody/tr")
        assert len(rows) == int(link.findtext("b"))


def test_no_page_hides_an_overdue_package_behind_covered(client, box, log):
    log("box", 400)
    for path in ("/object/", "/event/fixity/", "/object/?id=room"):
        page = Page(client, path)
        assert "Package overdue" in page.text and "Holds 1 overdue" in page.text
        assert "Covered" not in page.text
    assert "(map): Package overdue" in fixity()[1]


def test_the_exit_status_goes_by_the_packages_around(client, box, log):
    log("room", 3)
    assert fixity("--within", "box")[0] == 0
    log("room", 2, "failure")
    assert (fixity("--within", "box")[0], fixity("--within", "room")[0]) == (1, 1)


def test_a_check_that_changes_no_status_rewrites_no_file(client, box, log):
    for days, outcome in [(4, "success"), (3, "failure"), (2, "success")]:
        log("box", days, outcome, "tape", package())
    with CaptureQueriesContext(connection) as queries:
        log("box", 1, "success", "tape", package())
    assert sum(it["sql"].startswith("UPDATE") and "knownobject" in it["sql"] for it in queries) == 1


@pytest.mark.parametrize(
    ("tape", "said"),
    [
        (
            {"contents": "2", "files": 1, "bytes": 3},
            "“disk” has 3 files of 9 bytes, and “tape” has 1",
        ),
        ({"contents": "2", "files": 3, "bytes": 9}, "both have 3 files of 9 bytes, but list other"),
        ({"contents": "1", "algorithm": "sha1", "files": 3, "bytes": 8}, "3 files of 8 bytes"),
        ({"contents": "2", "algorithm": "sha1", "files": 3, "bytes": 9}, ""),
        ({"contents": "1", "files": 4, "bytes": 9}, ""),
    ],
)
def test_copies_that_differ_are_unclear_and_count_once(client, log, tape, said):
    log("bag", 1, copy="tape", more=package("/tape", **tape))
    log("bag", 2, copy="disk", more=package("/disk", contents="1", files=3, bytes=9))
    assert statuses(client) == statuses(client, "copy=disk") == {"bag": "unclear" if said else "ok"}
    assert said in verdict(client, "bag")
    assert (statuses(client, "min_copies=1"), bool(statuses(client, "min_copies=2"))) == (
        {},
        bool(said),
    )


def test_a_copy_that_has_moved_is_still_compared(client, log):
    log("bag", 1, copy="disk", more=package("/new", contents="2", moved_from="/old"))
    log("bag", 3, copy="disk", more=package("/old", contents="1"))
    log("bag", 2, copy="tape", more=package("/tape", contents="1"))
    assert statuses(client) == {"bag": "unclear"}


def test_one_folder_under_four_names_is_one_good_copy(client, log):
    log("bag", 4, copy="onsite")
    for days, copy in [(3, "Onsite"), (2, "offsite"), (1, "")]:
        log("bag", days, copy=copy, more=package("/share/bag", host="vault"))
    assert (statuses(client, "min_copies=1"), statuses(client, "min_copies=2")) == (
        {},
        {"bag": "ok"},
    )
    assert verdict(client, "bag").count("One place") == 1
    assert "read as the unnamed copy, “Onsite” and “offsite”, so" in verdict(client, "bag")
    log("bag", 1, copy="cloud", more=package("/share/bag", host="elsewhere"))
    assert statuses(client, "min_copies=2") == {}


def test_a_file_has_the_good_copies_of_its_package(client, box, log):
    log("map", 9)
    log("box", 3, copy="disk")
    assert statuses(client, "min_copies=2").keys() == {"box", "map"}
    log("box", 2, copy="tape")
    assert statuses(client, "min_copies=2") == {}


def test_each_copy_can_have_its_own_age(client, box, log):
    log("box", 200, copy="tape")
    log("box", 20, copy="disk")
    log("loose", 20, copy="disk")
    assert fixity("--copy", "disk", "--max-age-days", "30")[0] == fixity("--copy", "tape")[0] == 0
    assert fixity("--copy", "tape", "--max-age-days", "30")[0] == 1
    assert fixity("--copy", "tap") == (
        2,
        "copy: No object has the copy 'tap'. The copies are 'disk', 'tape'.",
    )
    assert statuses(client, "copy=tape&max_age_days=30")["loose"] == "never"
    on_tape = found(client, "copy=Tape&max_age_days=30")
    assert {name: row["worst"] for name, row in on_tape.items()} == dict.fromkeys(
        ["box", "map", "note", "twin"], "overdue"
    )
    walked, path = [], "/event/fixity.json?copy=tape&count=2"
    while path:
        answer = client.get(path).json()
        walked, path = walked + [row["object"] for row in answer["objects"]], answer["next"]
    assert walked == list(statuses(client, "copy=tape"))


def test_storage_that_is_out_of_reach_is_an_alarm_until_it_is_found(client, box, log):
    log("box", 3, copy="tape", more=package("/tape/box"))
    log("box", 2, "failure", "tape", storage("/tape", "unavailable"), type="storage check")
    assert "The storage of the copy “tape” could not be reached" in verdict(client, "box")
    assert (found(client)["map"]["worst"], fixity()[0]) == ("unclear", 1)
    log("box", 1, "success", "tape", storage("/tape", "available"), type="storage check")
    assert (found(client)["map"]["worst"], fixity()[0]) == ("ok", 0)
    assert failures(client, "state=open") == {}


def test_a_warning_only_for_extra_files_clears_a_failure(client, log):
    log("bag", 3, "failure", more=package())
    log("bag", 2, "warning", more=package())
    assert (statuses(client), len(failures(client, "state=open"))) == ({"bag": "failed"}, 1)
    log("bag", 1, "warning", more=package(only_extra="true"))
    assert (statuses(client), failures(client, "state=open")) == ({"bag": "unclear"}, {})


@pytest.mark.parametrize("copy", ["", "tape"])
def test_a_deletion_may_be_recorded_late_or_by_its_day_alone(client, box, log, copy):
    day = datetime.now(timezone.utc).date() - timedelta(days=5)
    for name in ("box", "map"):
        log(name, f"{day}T12:00:00Z", copy=copy, more=package())
    log("box", 2, "failure", copy, package(state="missing"))
    assert set(statuses(client, "within=box").values()) == {"failed"}
    log("box", str(day), copy=copy, type="deletion")
    assert set(statuses(client, "within=box").values()) == {"retired"}
    assert (failures(client, "state=open"), verify().problems) == ({}, [])
    log("box", 1, copy=copy, more=package())
    assert statuses(client)["box"] == "ok"


def test_a_file_follows_a_corrected_check_and_a_late_description(client, box, log):
    date = ago(1)
    check = log("box", date, "failure", more=package(failed=["data/objects/map.tif"]))
    facts = {"type": "fixity check", "date": date, "outcomes": ["failure"], "objects": ["box"]}
    corrected = event_xml(check, more=package(failed=[("data/reel/1.wav", "b")]), **facts)
    put(client, f"/APP/event/{check}/", corrected)
    assert found(client, "status=failed").keys() == {"box", "note"}
    reel = [described("reel", within="box"), described("wav", name="reel/1.wav", within="reel")]
    post_batch(client, premis_root(*reel))
    assert (found(client, "status=failed").keys(), verify().problems) == ({"box", "wav"}, [])
