"""The admin's list of events takes its total and its pages from the search."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from premis_event_service.admin import EventAdmin
from premis_event_service.models import Event
from tests.support.documents import event_xml, post, uuid_of

LIST = "/admin/premis_event_service/event/"


@pytest.fixture(autouse=True)
def events(client, db, monkeypatch):
    monkeypatch.setattr(EventAdmin, "list_per_page", 2)
    for number, outcome in enumerate(["pass", "fail", "pass", "pass", "fail", "fail"], 1):
        post(client, event_xml(uuid_of(number), date=f"{2020 - number}", outcomes=[outcome]))


def shown(admin_client, query):
    changes = admin_client.get(f"{LIST}?{query}").context["cl"]
    return changes.result_count, [int(it.event_identifier, 16) for it in changes.result_list]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", (6, [6, 5])),
        ("p=3", (6, [2, 1])),
        ("result=failure&p=2", (3, [2])),
        ("o=-4", (6, [1, 2])),
        ("o=1&result=success", (3, [1, 3])),
    ],
)
def test_a_plain_list_counts_no_rows(admin_client, query, expected):
    with CaptureQueriesContext(connection) as queries:
        assert shown(admin_client, query) == expected
    assert [it["sql"] for it in queries if "__count" in it["sql"]] == []


def test_what_a_search_cannot_express_is_left_to_django(admin_client):
    assert shown(admin_client, "o=3.4") == (6, [6, 5])
    assert shown(admin_client, "q=fail") == (3, [6, 5])


def test_a_host_can_hide_events_from_the_list(admin_client, monkeypatch):
    passed = Event.objects.filter(event_outcome="pass")
    monkeypatch.setattr(EventAdmin, "get_queryset", lambda self, request: passed.all())
    assert shown(admin_client, "") == (3, [4, 3])
