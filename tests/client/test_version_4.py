"""The client and the ``log`` command, against an imitation of 4.0."""

from datetime import date

import pytest

from premis_event_service.client import Client, ServiceError
from premis_event_service.client.command import main
from premis_event_service.errors import Invalid
from tests.support.bulk import counts, event, objects_of
from tests.support.documents import UUID
from tests.support.scripted import scripted
from tests.support.version_4 import version_4


@pytest.fixture
def old():
    with version_4() as service:
        yield service


@pytest.fixture
def service(old):
    return Client(old.url, retries=0)


def names(events):
    return [record.identifier.value for record in events]


def test_log_posts_an_entry(old, service, capsys):
    assert main(["--url", old.url, "--type", "shell", "--outcome", "OK", "--object", "a"]) == 0
    (record,) = service.search(event_type="shell", object="a")
    assert (capsys.readouterr().out, objects_of(record)) == (f"{record.identifier.value}\n", ["a"])


def test_a_lost_answer_does_not_log_twice(old):
    def lose_the_first_201(request):
        answer = old(request)
        return None if answer[0] == 201 else answer

    with scripted(lose_the_first_201) as proxy:
        name = Client(f"{proxy.url}/coda", retries=1).log("lost", object="a")
    assert [*old.events] == [name]


def test_an_identifier_that_another_event_has_is_refused(service):
    service.log("fixity check", outcome="success", identifier=UUID)
    with pytest.raises(ServiceError, match="other content"):
        service.log("fixity check", outcome="failure", identifier=UUID)


def test_a_batch_of_events_is_posted_one_by_one_and_a_document_is_refused(old, service):
    events = [service.event("check"), service.event("x" * 256), service.event("check", object="b")]
    result = service.batch(events, object="a")
    assert (*counts(result), result["identifiers"]) == (2, 0, names(events[::2]))
    assert [row["line"] for row in result["refused"]] == [2]
    assert counts(service.batch(events, object="a")) == (0, 2)
    assert [objects_of(record) for record in service.search()] == [["a"], ["b"]]
    with pytest.raises(ServiceError, match="takes no documents"):
        service.batch(event("1").encode())


@pytest.mark.parametrize(
    "name", ["kind", "result", "agent", "identifier", "added_since", "min_ordinal"]
)
def test_a_filter_that_would_be_ignored_is_refused(service, name):
    with pytest.raises(Invalid, match=f"would ignore '{name}'"):
        list(service.search(**{name: "1"}))


def test_dates_include_the_whole_period_that_they_name(service):
    days = ["2020-04-30", "2020-05-01", "2020-05-31", "2020-06-01"]
    logged = [service.log("check", date_time=f"{day}T09:00:00") for day in days]
    assert names(service.search(start_date="2020-05", end_date="2020-05")) == logged[1:3]
    assert names(service.search(end_date=date(2020, 5, 1))) == logged[:2]
    assert names(service.search(start_date="05/31/2020")) == logged[2:]
    with pytest.raises(Invalid, match=r"start_date: A 4\.0 service takes a day"):
        list(service.search(start_date="2020-05-01T10:00"))


def test_a_search_gives_each_event_once_while_others_are_deleted(old, service):
    old.hold(range(9))
    old.deletions = {1: [0], 3: [1, 2, 3]}
    assert names(service.search()) == [f"old-{number}" for number in range(9)]
