"""Fixity by copy, with doubtful dates, retirement and packages."""

import io
import random

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import etree

from premis_event_service.audit.verifying import verify
from tests.support.bulk import post_batch, premis_root
from tests.support.documents import event_xml, post, put, uuid_of
from tests.support.objects import ago, described, on_copy, statuses
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

TRAPS = {
    "failed": "future-pass same-day undated-failure unfinished two-copies checked",
    "overdue": "stale-copy",
    "never": "restored check-report",
    "retired": "silent-deletion edited-after-deletion",
    "ok": "relabelled dropped-copy rechecked other-checker",
}


@pytest.fixture
def traps(client, cases):
    post_batch(client, (cases / "fixity-traps.xml").read_bytes())


def check(client, number, name, days, outcome="success", copy="", type="fixity check"):
    date = ago(days) if isinstance(days, int | float) else days
    facts = {"date": date, "outcomes": [outcome], "more": on_copy(copy)}
    add(client, number, type=type, objects=[name], **facts)


def exit_status(*arguments):
    try:
        call_command("premis_fixity", *arguments, stdout=io.StringIO())
    except CommandError as error:
        return error.returncode
    return 0


@pytest.mark.parametrize("seed", range(3))
def test_the_traps_have_their_statuses_in_any_order_of_arrival(client, cases, seed):
    events = etree.parse(cases / "fixity-traps.xml").findall("{*}event")
    random.Random(seed).shuffle(events)
    for event in events:
        post(client, etree.tostring(event))
    expected = {name: status for status, names in TRAPS.items() for name in names.split()}
    assert statuses(client, "max_age_days=7300") == expected
    assert verify().problems == []


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("two-copies", "A check of the copy “primary” failed (2024-03-01 02:00:00 UTC), and none"),
        ("two-copies", "A pass on another copy does not mend this one."),
        ("future-pass", "(2962-03-01 02:00:00 UTC) was set aside, because it is dated more than"),
        ("undated-failure", "It has no date, so it counts from its arrival."),
        ("unfinished", "A later one (2025-03-01 02:00:00 UTC) neither passed nor failed."),
        ("stale-copy", "of the copy “tape” (1990-03-01 02:00:00 UTC) passed, but too long ago."),
        ("relabelled", "An earlier pass that named no copy was set aside."),
        ("check-report", "because this object is only its outcome."),
        ("silent-deletion", "It was deleted or deaccessioned (2021-03-01 02:00:00 UTC)."),
    ],
)
def test_a_status_explains_itself(client, traps, name, said):
    assert said in Page(client, f"/object/?id={name}&max_age_days=7300").of_class("verdict")[0]


def test_a_doubtful_checks_own_pages_say_how_it_counts(client):
    check(client, 1, "map", "2962-03-01")
    for path in (f"/event/{uuid_of(1)}/", "/object/?id=map"):
        assert "so it does not count toward a fixity status." in Page(client, path).text


def test_the_report_and_the_event_name_each_copy(client):
    check(client, 1, "map", "2024-03-01T02:00:00Z", "fail", " off\nsite ")
    check(client, 2, "map", "2025-03-01T02:00:00Z", copy="primary")
    (row,) = client.get("/event/fixity.json?max_age_days=7300").json()["objects"]
    assert (row["event"], row["last_check"]) == (uuid_of(1), "2024-03-01T02:00:00+00:00")
    assert row["copies"] == [
        {"copy": "off site", "status": "failed", "last_check": "2024-03-01T02:00:00+00:00"},
        {"copy": "primary", "status": "ok", "last_check": "2025-03-01T02:00:00+00:00"},
    ]
    assert client.get(f"/event/{uuid_of(1)}.json").json()["copy"] == "off site"
    assert b",off site,,\r\n" in client.get("/event/search.csv").getvalue()


def test_a_status_follows_a_check_that_moves_to_another_copy_or_goes(client):
    check(client, 1, "map", 9, "fail", "tape")
    check(client, 2, "map", 5, copy="disk")
    assert statuses(client) == {"map": "failed"}
    body = event_xml(uuid_of(2), date=ago(5), objects=["map"], more=on_copy("tape"))
    put(client, f"/APP/event/{uuid_of(2)}/", body)
    assert statuses(client) == {"map": "ok"}
    client.delete(f"/APP/event/{uuid_of(2)}/")
    assert statuses(client) == {"map": "failed"}


@pytest.mark.parametrize(
    ("failure", "status"),
    [
        *((date, "failed") for date in ("2020", "2020-06", "202X", "2019/2020", "2019/OPEN")),
        *((date, "failed") for date in ("2020-06-01/20", "2020-06-01/P1M", "2020-06-15")),
        *((date, "ok") for date in ("2019", "2020-05", "201X", "2020-06-01/14", "2020-06-14")),
    ],
)
def test_a_failure_counts_at_the_end_of_its_period(client, failure, status):
    check(client, 1, "map", failure, "fail")
    check(client, 2, "map", "2020-06-15T12:00:00Z")
    assert statuses(client, "max_age_days=7300") == {"map": status}


def test_a_fast_clock_does_not_put_a_failure_before_the_pass_that_it_followed(client):
    check(client, 1, "map", -0.1)
    check(client, 2, "map", -0.2, "fail")
    assert statuses(client) == {"map": "failed"}


def test_only_a_deletion_that_happened_retires(client):
    for number, (name, days, outcome) in enumerate(
        [("planned", -30, "success"), ("refused", 3, "failure"), ("doubted", 3, "pending")]
    ):
        check(client, number, name, days, outcome, type="deletion")
    assert set(statuses(client).values()) == {"never"}


@pytest.fixture
def nested(client):
    files = [described(name, within="box") for name in ("new", "old", "fresh", "bad")]
    post_batch(client, premis_root(*files, described("box", within="room")))
    check(client, 1, "old", 400)
    check(client, 2, "fresh", 10)
    check(client, 3, "bad", 10, "fail")


def test_a_packages_check_covers_what_has_no_recent_one_and_mends_nothing(client, nested):
    alone = {"bad": "failed", "old": "overdue", "new": "never", "fresh": "ok"}
    assert statuses(client) == alone | {"box": "covered", "room": "covered"}
    check(client, 4, "room", 500)
    assert statuses(client, "within=box") == alone | {"old": "covered", "new": "covered"}
    assert [*statuses(client).items()][:3] == [
        ("bad", "failed"),
        ("room", "overdue"),
        ("fresh", "ok"),
    ]
    assert verify().problems == []
    client.delete(f"/APP/event/{uuid_of(4)}/")
    assert statuses(client, "within=box") == alone


def test_a_retired_package_retires_what_has_had_no_check_since_and_covers_nothing(client, nested):
    check(client, 4, "room", 600)
    check(client, 5, "room", 450, type="deaccession")
    after = {"bad": "failed", "old": "overdue", "fresh": "ok", "new": "retired", "box": "retired"}
    assert statuses(client, "within=room") == after | {"room": "retired"}
    assert "Its package was retired" in Page(client, "/object/?id=new").text
    assert verify().problems == []


def test_a_check_of_a_package_writes_its_files_together(client):
    post_batch(client, premis_root(*(described(f"f{n}", within="box") for n in range(600))))
    with CaptureQueriesContext(connection) as queries:
        check(client, 1, "box", 1)
    assert len(queries) < 45
    assert set(statuses(client, "within=box").values()) == {"covered", "ok"}


def test_min_copies_lists_what_has_too_few_copies_that_are_ok(client, nested):
    for number, (copy, days, outcome) in enumerate(
        [("a", 1, "ok"), ("b", 20, "ok"), ("c", 400, "ok"), ("d", 1, "fail")], 10
    ):
        check(client, number, "many", days, outcome, copy)
    none = {"bad", "old", "new"}
    assert set(statuses(client, "min_copies=1")) == none
    assert set(statuses(client, "min_copies=2")) == none | {"fresh"}
    assert "many" in statuses(client, "min_copies=3")
    assert "many" in statuses(client, "min_copies=2&max_age_days=15")
    assert set(statuses(client, "min_copies=9&within=box")) == none | {"fresh"}


def test_an_unclear_object_is_an_alarm_only_without_a_recent_pass(client):
    check(client, 1, "map", 20)
    check(client, 2, "map", 10, "interrupted")
    assert (exit_status(), exit_status("--max-age-days", "15")) == (0, 1)
    assert exit_status("--fail-on", "failed, Unclear") == 1
    assert exit_status("--fail-on", "failed", "--max-age-days", "15") == 0
    assert exit_status("--fail-on", "bad") == exit_status("--within", "nowhere") == 2


def test_the_report_names_what_was_not_understood(client):
    add(client, 1, type="weeding", outcomes=["270"], objects=["map"])
    page = Page(client, "/event/fixity/")
    assert page.of_class("list", "/li") == ["weeding 1 event", "270 1 event"]
    assert "PREMIS_KIND_SPELLINGS" in page.text and "PREMIS_RESULT_SPELLINGS" in page.text
    for link in page.tree.xpath("//a[.='1 event']/@href"):
        assert Page(client, link).events == [1]
