"""The fixity report: its statuses, its three routes and its command."""

import csv
import io
import json
import random
import socket
from datetime import datetime

import django
import pytest
from django.core.management import CommandError, call_command
from lxml import etree

from premis_event_service.common import instants
from premis_event_service.models import SiteDetails
from premis_event_service.reports import fixity
from tests.support import objects
from tests.support.documents import event_xml, post, put, uuid_of
from tests.support.objects import ago
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

HISTORY = [
    ("rotten", "failed"),
    ("doubtful", "unclear"),
    ("stale", "overdue"),
    ("unchecked", "never"),
    ("mended", "ok"),
    ("withdrawn", "retired"),
]


def send_mail_by(settings, backend, **options):
    backend = f"django.core.mail.backends.{backend}.EmailBackend"
    if django.VERSION >= (6, 1):
        settings.MAILERS = {"default": {"BACKEND": backend, "OPTIONS": options}}
    else:
        for name, value in {"backend": backend, **options}.items():
            setattr(settings, f"EMAIL_{name.upper()}", value)


@pytest.fixture
def outbox(settings, mailoutbox):
    send_mail_by(settings, "locmem")
    return mailoutbox


def statuses(client, query=""):
    return list(objects.statuses(client, query).items())


def run(*arguments):
    """The command's exit status, and what it printed."""
    out = io.StringIO()
    try:
        call_command("premis_fixity", *arguments, stdout=out)
    except CommandError as error:
        return error.returncode, f"{out.getvalue()}{error}"
    return 0, out.getvalue()


@pytest.mark.parametrize("seed", range(6))
def test_the_statuses_are_the_same_in_any_order_of_arrival(client, cases, seed):
    events = etree.parse(cases / "fixity-history.xml").findall("{*}event")
    random.Random(seed).shuffle(events)
    for event in events:
        post(client, etree.tostring(event))
    assert statuses(client, "max_age_days=7300") == HISTORY


def test_a_status_follows_a_put_and_a_delete(client):
    add(client, 1, date=ago(400), objects=["map"])
    add(client, 2, date=ago(1), outcomes=["fail"], objects=["map"])
    assert statuses(client) == [("map", "failed")]
    put(client, f"/APP/event/{uuid_of(2)}/", event_xml(uuid_of(2), date=ago(1), objects=["map"]))
    assert statuses(client) == [("map", "ok")]
    client.delete(f"/APP/event/{uuid_of(2)}/")
    assert statuses(client) == [("map", "overdue")]
    client.delete(f"/APP/event/{uuid_of(1)}/")
    assert statuses(client) == []


def test_a_row_names_the_latest_check_and_its_worst_outcome(client):
    add(client, 1, date="2020-05-13T11:00:00+02:00", outcomes=["Pass", "Fail"], objects=["=é"])
    add(client, 2, date="OPEN", objects=["new"])
    assert client.get("/event/fixity.json").json() == {
        "max_age_days": 365,
        "counts": {
            "failed": 1,
            "unclear": 0,
            "overdue": 0,
            "never": 1,
            "ok": 0,
            "covered": 0,
            "retired": 0,
        },
        "objects": [
            {
                "object": "=é",
                "status": "failed",
                "last_check": "2020-05-13T09:00:00+00:00",
                "outcome": "Fail",
                "event": uuid_of(1),
                "name": None,
                "copies": [
                    {"copy": None, "status": "failed", "last_check": "2020-05-13T09:00:00+00:00"}
                ],
                "worst": "failed",
            },
            {
                "object": "new",
                "status": "never",
                "last_check": None,
                "outcome": None,
                "event": None,
                "name": None,
                "copies": [],
                "worst": "never",
            },
        ],
        "next": None,
    }
    table = client.get("/event/fixity.csv").getvalue().decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(table))) == [
        ["object", "status", "last_check", "outcome", "event", "name", "copies", "worst"],
        ["'=é", "failed", "2020-05-13T09:00:00+00:00", "Fail", uuid_of(1), "", "", "failed"],
        ["new", "never", "", "", "", "", "", "never"],
    ]


def test_the_cutoff_divides_a_month_to_the_microsecond(client):
    times = ["04-30T00:00:00", "05-12T23:59:59.999999", "05-13T00:00:00", "06-01T00:00:00"]
    for number, time in enumerate(times):
        add(client, number, date=f"2020-{time}Z", objects=[f"o{number}"])
    report = fixity.FixityReport(instants.from_datetime(datetime(2020, 6, 12)), max_age_days=30)
    assert [row.status for row in report.walk(size=1)] == ["overdue", "overdue", "ok", "ok"]
    assert (report.counts["overdue"], report.counts["ok"]) == (2, 2)


def test_the_age_comes_from_the_request_or_else_the_setting(client, settings):
    settings.PREMIS_FIXITY_MAX_AGE_DAYS = 5
    add(client, 1, date=ago(10), objects=["map"])
    assert statuses(client) == statuses(client, "max_age_days=0") == [("map", "overdue")]
    assert statuses(client, "max_age_days=1000000") == [("map", "ok")]


@pytest.mark.parametrize(
    ("query", "wanted"), [("count=2", "fedabcg"), ("count=1&status=never", "abc")]
)
def test_following_next_gives_each_row_once_worst_and_oldest_first(client, query, wanted):
    add(client, 1, type="ingestion", objects="abc")
    add(client, 2, date="2019", objects="d")
    add(client, 3, date="1960", objects="e")
    add(client, 4, outcomes=["fail"], objects="f")
    add(client, 5, date=ago(1), objects="g")
    url, found = f"/event/fixity.json?{query}", ""
    while url:
        report = client.get(url).json()
        url, found = report["next"], found + "".join(row["object"] for row in report["objects"])
    assert found == wanted
    page = Page(client, f"/event/fixity/?{query}")
    shown = page.of_class("objects")
    while "Next" in page.text:
        page = page.follow("Next")
        shown += page.of_class("objects")
    assert "".join(shown) == wanted
    assert len(client.get(page.href("CSV")).getvalue().splitlines()) == 1 + len(wanted)


@pytest.mark.parametrize("route", ["/", ".json", ".csv"])
@pytest.mark.parametrize(
    "query", ["status=bad", "max_age_days=-1", "max_age_days=1e99", "count=1001", "cursor=ok_1"]
)
def test_a_bad_parameter_is_named(client, route, query):
    response = client.get(f"/event/fixity{route}?{query}")
    assert response.status_code == 400
    name = query.partition("=")[0]
    label = "Days until overdue" if (route, name) == ("/", "max_age_days") else name
    assert f"{label}: " in response.content.decode()


def test_the_command_exits_1_and_mails_only_when_something_needs_attention(client, outbox):
    add(client, 1, date=ago(10), objects=["fine"])
    add(client, 2, date="2020-05-13T09:14:55Z", outcomes=["warning"], objects=["two\nlines"])
    status, printed = run("--fail-on", "failed,overdue", "--email", "keeper@example.org")
    assert (status, outbox) == (0, [])
    assert "unclear  2020-05-13 09:14 UTC   'two\\nlines'\n" in printed
    status, printed = run("--max-age-days", "5", "--email", "a@example.org,b@example.org")
    (mail,) = outbox
    assert (status, mail.to) == (1, ["a@example.org", "b@example.org"])
    assert mail.subject == "PREMIS Event Service: fixity report, 0 failed, 1 overdue, 1 unclear"
    assert printed.startswith(mail.body) and mail.body.endswith(" fine")


def test_the_command_prints_json_of_one_status(client):
    add(client, 1, outcomes=["warning"], objects="ab")
    add(client, 2, type="ingestion", objects="c")
    report = json.loads(run("--json", "--status", "never", "--fail-on", "failed")[1])
    assert ([row["object"] for row in report["objects"]], report["counts"]["unclear"]) == (["c"], 2)
    assert run("--count", "1", "--fail-on", "failed")[1].endswith(" a\nand 2 more\n")


def test_mail_goes_to_the_admins_or_else_the_contact(client, settings, outbox):
    assert run("--email")[0] == run("--email", "nobody")[0] == 2
    add(client, 1, outcomes=["fail"], objects=["map"])
    SiteDetails.objects.create(contact_email="contact@example.org")
    run("--email")
    named = ("Admin", "admin@example.org")
    settings.ADMINS = [named[1] if django.VERSION >= (6, 0) else named]
    run("--email")
    assert [mail.to for mail in outbox] == [["contact@example.org"], ["admin@example.org"]]


def test_mail_that_cannot_be_sent_is_exit_status_2(client, settings):
    add(client, 1, outcomes=["fail"], objects=["map"])
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        send_mail_by(settings, "smtp", host="127.0.0.1", port=deaf.getsockname()[1])
        status, printed = run("--email", "keeper@example.org")
    assert status == 2
    assert "the mail was not sent" in printed
