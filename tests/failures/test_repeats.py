"""Failures that say the same again, and how a failure's reason is shortened."""

import random

import pytest
from django.core import mail

from premis_event_service.audit.verifying import verify
from tests.support.documents import uuid_of
from tests.support.notifying import fail, notify
from tests.support.objects import ago, failures, package, resolving
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db


def night(client, days, note="Changed: data/a", place="/here"):
    """The failure of so many days ago, which is also its number."""
    facts = {"type": "fixity check", "date": ago(days), "objects": ["bag"]}
    fail(client, days, note=note, more=package(place) if place else "", **facts)


def resolve(client, days, failure, reason):
    more = f"<eventDetail>{reason}</eventDetail>{resolving(uuid_of(failure))}"
    add(client, days, type="failure resolution", date=ago(days), more=more)


def states(client):
    return [row["state"] for row in reversed(failures(client).values())]


@pytest.mark.parametrize("seed", range(2))
def test_only_the_first_is_open_and_sent_in_any_order_of_arrival(client, seed):
    for days in random.Random(seed).sample([9, 8, 7, 6], 4):
        night(client, days)
    rows = failures(client)
    assert states(client) == ["open", "repeat", "repeat", "repeat"]
    assert (rows[uuid_of(9)]["repeats"], rows[uuid_of(6)]["repeat_of"]) == (3, uuid_of(9))
    assert rows[uuid_of(9)]["last_repeat"] == rows[uuid_of(6)]["date_time"]
    assert "It came again 3 times" in Page(client, f"/event/{uuid_of(9)}/").text
    counts = client.get("/event/report.json?start_date=2000").json()["failure_counts"]
    assert (counts["open"], counts["repeat"], counts["total"]) == (1, 3, 4)
    notify("--email", "keeper@example.org")
    night(client, 5)
    notify("--email", "keeper@example.org")
    assert [it.body.split(" in ")[0] for it in mail.outbox] == ["1 new failure"]
    client.delete(f"/APP/event/{uuid_of(9)}/")
    assert (states(client), verify().problems) == (["open", *["repeat"] * 3], [])


@pytest.mark.parametrize(("reason", "then"), [("Accepted", "repeat"), ("Repaired", "open")])
def test_it_is_news_again_unless_it_was_accepted(client, reason, then):
    for days in (9, 8, 6):
        night(client, days)
    resolve(client, 7, 9, reason)
    assert states(client) == ["resolved", "repeat", then]
    add(client, 5, type="fixity check", date=ago(5), outcomes=["pass"], objects=["bag"])
    night(client, 4)
    assert (states(client)[1], states(client)[-1], verify().problems) == ("repeat", "open", [])


def test_other_notes_or_no_extension_make_no_repeat(client):
    night(client, 9)
    night(client, 8, "Changed: data/b")
    night(client, 7)
    night(client, 6, place="")
    assert states(client) == ["open"] * 4


def test_two_places_that_fail_in_turn_both_repeat(client):
    for days in (9, 8, 7, 6):
        night(client, days, f"Changed: {days % 2}", f"/place/{days % 2}")
    assert states(client) == ["open", "open", "repeat", "repeat"]


def test_a_reason_leads_with_totals_and_keeps_each_paths_end_on_its_own_line(client):
    folder = "data/" + "a very long folder/" * 30
    lines = [f"{'Missing' if n % 5 == 4 else 'Changed'}: {folder}{n}.tif" for n in range(50)]
    night(client, 1, "\n".join(lines), place="")
    notify("--email", "keeper@example.org")
    pages = [Page(client, path) for path in ("/event/failures/", "/event/report/?start_date=2000")]
    shown = [page.tree.xpath("string(//td[contains(@class, 'pes-reason')])") for page in pages]
    letter = mail.outbox[0].body.partition("Reason: ")[2]
    for text in (failures(client)[uuid_of(1)]["reason"], *shown, letter):
        totals, first, second, *_ = (line.lstrip(" -") for line in text.splitlines())
        assert totals == "Changed: 40. Missing: 10."
        assert first.startswith("Changed: data/") and first.endswith("folder/0.tif")
        assert second.endswith("folder/1.tif")
