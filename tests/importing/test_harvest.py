"""``harvest``, from a second instance and from a feed that behaves as 4.0's does."""

import pytest

from premis_event_service import ledger
from premis_event_service.client import transport
from premis_event_service.models import Agent
from tests.support.bulk import counts, event, premis_root, records, run_json
from tests.support.documents import agent_xml, link, uuid_of
from tests.support.scripted import scripted
from tests.support.version_4 import Version4, version_4

pytestmark = pytest.mark.django_db


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(transport.time, "sleep", taken.append)
    return taken


def test_a_second_instance_is_copied_and_then_followed(serve, settings):
    settings.PREMIS_ASSIGN_IDENTIFIERS = True
    source = serve()
    events = [event(uuid_of(n), date=str(2030 - n), objects=["a"]) for n in range(1, 7)]
    local = event("7", agents=["1"], date="2020-01-01/2020-02-03", version=3)
    agents = agent_xml("1", "Ann", type="local"), agent_xml("2", "Bo", link("agentIdentifier", "b"))
    sent = source.post("/APP/batch/", premis_root(*events, local, *agents)).json()
    url = f"{source.url}/APP/event/?count=3"

    result = run_json("harvest", url)
    assert (*counts(result), result["identifiers"]) == (7, 0, sent["identifiers"])
    last = records()[-1]
    assert (last.date_time, last.objects) == ("2020-01-01/2020-02-03", ())
    assert (last.sent_identifier.value, last.agents[0].name) == ("7", "Ann")
    assert sorted(Agent.objects.values_list("agent_name", flat=True)) == ["Ann", "Bo"]
    copies = [ledger.find_agent(name).record.identifiers for name in "12"]
    assert [[(one.type.value, one.value) for one in copy] for copy in copies] == [
        [("local", "1")],
        [("PES:Agent", "2"), ("local", "b")],
    ]

    for number in (1, 2, 3, 4):
        source.request("DELETE", f"/APP/event/{uuid_of(number)}/")
    source.post("/APP/event/", event(uuid_of(8), date="1999"))
    assert counts(run_json("harvest", url)) == (1, 1)
    assert counts(run_json("harvest", url, "--restart")) == (0, 4)
    assert counts(run_json("harvest", f"{source.url}/?end_date=2000")) == (0, 1)


@pytest.fixture
def old():
    with version_4(range(5)) as service:
        yield service


def test_an_old_services_agents_are_copied(old, pauses):
    assert (run_json("harvest", old.url)["agents_created"], pauses) == (3, [])


@pytest.mark.parametrize(
    "deletions", [{1: [0]}, {2: [3]}, {3: [0, 1, 2, 3]}, {4: [7]}, {1: [1], 2: [0], 3: [2, 4]}]
)
def test_a_deletion_between_two_pages_of_an_old_feed_skips_no_event(old, deletions):
    old.hold(range(9))
    old.deletions = dict(deletions)
    run_json("harvest", old.url)
    assert old.deletions == {}
    assert [record.identifier.value for record in records()] == [f"old-{n}" for n in range(9)]


@pytest.mark.parametrize("name", ["kind", "result", "agent", "added_since", "q"])
def test_a_filter_that_an_old_service_ignores_is_refused(old, name):
    result = run_json("harvest", f"{old.url}/APP/event/?type=a&{name}=1", fails=True)
    assert (result["created"], result["agents_created"]) == (0, 0)
    assert f"would ignore '{name}'" in result["refused"][0]["reason"]


def test_the_filters_of_an_old_service_are_spelt_its_way(old):
    old.events["new"] = event("new", type="ingest", date="2021-03-04T10:00:00").encode()
    for query in ("event_type=ingest", "start_date=2021"):
        assert run_json("harvest", f"{old.url}/APP/event/?{query}")["identifiers"] == ["new"]


def test_an_old_feed_is_followed_by_its_links_in_its_own_order(old):
    assert run_json("harvest", old.url)["identifiers"] == [f"old-{n}" for n in range(5)]
    assert not any("orderby" in path for path in old.server.paths)


def test_passing_faults_are_retried_with_growing_pauses(old, pauses):
    cut_short = (200, b"<feed", {"Content-Length": 99})
    old.faults[2] = [None, (502, b"", {}), cut_short, (429, b"", {"Retry-After": 30})]
    assert counts(run_json("harvest", old.url)) == (5, 0)
    assert pauses[0] < pauses[1] < pauses[2] < pauses[3] == 30


def test_a_harvest_that_gave_up_goes_on_from_its_last_page(old, pauses):
    old.faults[3] = [(503, b"Down.", {"Content-Type": "text/plain"})] * 3
    result = run_json("harvest", old.url, "--retries", 2, fails=True)
    assert result["created"] == 4
    assert result["refused"][0]["reason"].endswith("?page=3 answered 503: Down.")
    assert counts(run_json("harvest", f"{old.url}/APP/event")) == (1, 2)


@pytest.mark.parametrize("now", [[2, 3, 4, 5, 6], [5, 6]])
def test_nothing_is_missed_when_an_old_feed_shifts(old, now):
    run_json("harvest", old.url)
    old.hold(now)
    assert run_json("harvest", old.url)["created"] == 2


@pytest.mark.parametrize("by", ["link", "redirect"])
def test_a_harvest_stays_on_its_host(old, by):
    with scripted(Version4(range(5))) as other:
        if by == "link":
            old.next = other.url + "/coda/APP/event/?{query}"
        else:
            old.faults[2] = [(302, b"", {"Location": f"{other.url}/coda/APP/event/"})]
        result = run_json("harvest", old.url, "--token", "secret", fails=True)
    assert (result["created"], other.paths) == (2, [])
    assert "another host" in result["refused"][0]["reason"]


def test_a_feed_that_loops_or_is_none_ends_with_the_cause(old):
    old.next = "?page=2"
    assert "circle" in run_json("harvest", old.url, fails=True)["refused"][0]["reason"]
    old.faults[2] = [(200, b"<html/>", {})]
    assert "not an Atom feed" in run_json("harvest", old.url, fails=True)["refused"][0]["reason"]


def test_a_feed_may_stand_under_another_path(old):
    assert counts(run_json("harvest", f"{old.server.url}/mirror.atom")) == (5, 0)
