"""What the store knows of places, from checks in any order, and after one is removed."""

from itertools import permutations

import pytest

from premis_event_service.audit.verifying import verify
from premis_event_service.checking.escaping import as_path, as_text
from premis_event_service.checking.places import KnownPlace
from premis_event_service.client import Client
from premis_event_service.management.commands.premis_check_files import StoreLog
from premis_event_service.premis.package_checks import PackageCheck, with_packages
from premis_event_service.records import NOT_IN_XML
from premis_event_service.reports.places import known_places

pytestmark = pytest.mark.django_db


def log(day, outcome, *checks, object="box", copy="disk", type="fixity check"):
    event = Client.event(
        type, outcome=outcome, object=object, copy=copy, date_time=f"2020-01-{day}"
    )
    StoreLog("test").add(with_packages(event, checks), "")
    return event.identifier.value


def known(copy="disk"):
    return list(known_places("default", copy))


HISTORY = [
    (10, "success", PackageCheck("/old", files=1)),
    (11, "success", PackageCheck("/new", files=2), PackageCheck("/old", state="left")),
    (12, "failure", PackageCheck("/new", files=3)),
]


def test_a_place_has_its_latest_state_and_what_last_passed_in_any_order_of_arrival():
    for number, order in enumerate(permutations(HISTORY)):
        for event in order:
            log(*event, object=f"box{number}")
    assert [(it.place, it.state, it.files) for it in known()] == [("/new", "failed", 2)] * 6
    assert known("tape") == []
    assert verify().problems == []


def test_removing_a_check_brings_back_what_the_one_before_it_said(client):
    first, move, failure = (log(*event) for event in HISTORY)
    left = {failure: [("/new", "passed")], move: [("/old", "passed")], first: []}
    for identifier, places in left.items():
        assert client.delete(f"/APP/event/{identifier}/").status_code == 200
        assert [(it.place, it.state) for it in known()] == places
        assert verify().problems == []


def test_a_package_that_comes_back_after_a_deletion_is_not_expected_where_it_was_before():
    log(10, "success", PackageCheck("/old"))
    log(11, "success", type="deletion")
    assert [(it.place, it.is_expected) for it in known()] == [("/old", False)]
    log(13, "success", PackageCheck("/new"))
    assert [(it.place, it.is_expected) for it in known()] == [("/new", True)]


@pytest.mark.parametrize("path", ["/a/Zoé", "/a/\udce9\x1b", "/a/\ufffdE9", "/a\n\\b%41"])
def test_any_path_can_be_a_place(path):
    assert not NOT_IN_XML.search(as_text(path))
    assert as_path(as_text(path)) == path


def test_the_api_serves_a_copys_places_in_pages(client):
    for name in "abc":
        log(10, "success", PackageCheck(f"/1/{name}"), PackageCheck(f"/2/{name}"), object=name)
    first = client.get("/APP/places/?copy=disk&count=2").json()
    last = client.get(first["next"]).json()
    assert (len(first["places"]), last["next"]) == (4, None)
    assert list(map(KnownPlace.from_json, first["places"] + last["places"])) == known()
    assert client.get("/APP/places/").json() == {"places": [], "next": None}
    assert client.get("/APP/places/?count=0").status_code == 400
