"""``retire-copy``: the way out when a copy is gone for good."""

import io
import shutil

import pytest
from django.core.management import CommandError, call_command

from premis_event_service.audit.verifying import verify
from tests.support.bulk import post_batch
from tests.support.checking import check, make_bag, places
from tests.support.objects import ago, described, failures, statuses
from tests.support.pages import add

pytestmark = pytest.mark.django_db


def retire(*arguments):
    out = io.StringIO()
    call_command("premis_retire_copy", *map(str, arguments), stdout=out)
    return out.getvalue()


def copies(client):
    rows = client.get("/event/fixity.json").json()["objects"]
    return {row["object"]: {it["copy"]: it["status"] for it in row["copies"]} for row in rows}


@pytest.fixture
def shares(tmp_path):
    for name in ("maps", "letters"):
        make_bag(tmp_path / "disk" / name, identifier=name)
    shutil.copytree(tmp_path / "disk", tmp_path / "tape")
    for copy in ("disk", "tape"):
        check(tmp_path / copy, "--copy", copy)
    return tmp_path


def test_it_ends_an_outage_and_leaves_the_other_copy(client, shares):
    shutil.rmtree(shares / "tape")
    check(shares / "tape", "--copy", "tape", status=2)
    assert set(statuses(client).values()) == {"unclear"}
    assert "Logged 2 events." in retire("tape", "--place", shares / "tape", "--no-input")
    assert copies(client)["maps"] == {"disk": "ok", "tape": "retired"}
    assert (set(statuses(client).values()), failures(client, "state=open")) == ({"ok"}, {})
    assert (places("tape"), verify().problems) == ({}, [])
    with pytest.raises(CommandError, match=r"No object has the copy 'tape'.* are 'disk'"):
        retire("tape", "--no-input")


@pytest.mark.parametrize("typed", ["", "no\n", "yes\n"])
def test_it_asks_first_and_warns_of_a_last_copy(client, shares, monkeypatch, typed):
    retire("disk", "--object", "maps", "--no-input")
    assert "maps (its last copy)" in retire("tape", "--dry-run")
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    if typed == "yes\n":
        assert "1 object will have no copy left" in retire("tape")
    else:
        with pytest.raises(CommandError, match="Nothing was logged"):
            retire("tape")
    assert statuses(client) == {"letters": "ok", "maps": "retired" if "yes" in typed else "ok"}


def test_within_chooses_a_collection_and_a_slip_is_refused(client, shares):
    post_batch(client, described("maps", within="room"))
    with pytest.raises(CommandError, match="No object has the identifier 'rooms'"):
        retire("tape", "--within", "rooms", "--no-input")
    retire("tape", "--within", "room", "--no-input")
    assert [copies(client)[name]["tape"] for name in ("maps", "letters")] == ["retired", "ok"]


def test_the_unnamed_copy_goes_alone_and_files_stay_with_their_package(client, tmp_path):
    bag = make_bag(tmp_path / "maps", identifier="maps")
    post_batch(client, described("map", within="maps"))
    add(client, 1, type="fixity check", date=ago(1), outcomes=["pass"], objects=["map"])
    check(bag, "--copy", "disk")
    check(shutil.copytree(bag, tmp_path / "spare"))
    (tmp_path / "spare/data/a.txt").unlink()
    check(tmp_path / "spare", status=1)
    retire("", "--no-input")
    assert copies(client) == {"map": {None: "ok"}, "maps": {"disk": "ok", None: "retired"}}
    assert (failures(client, "state=open"), places(), verify().problems) == ({}, {}, [])


def test_one_of_two_places_is_left_without_retiring_the_copy(client, shares):
    check(shares / "tape/maps", "--copy", "disk")
    assert "only at that place" in retire("disk", "--place", shares / "tape", "--no-input")
    assert sorted(places("disk")) == [str(shares / "disk" / it) for it in ("letters", "maps")]
    assert copies(client)["maps"] == {"disk": "ok", "tape": "ok"}
