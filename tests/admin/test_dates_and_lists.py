"""Dates as they were sent, and lists that bear odd or large rows."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from lxml import html

from premis_event_service import ledger
from premis_event_service.admin import EventAdmin, deleting
from premis_event_service.models import Event, LinkObject
from tests.admin.forms import ADMIN, open_form, submit
from tests.support.documents import UUID, event_xml, post, uuid_of

pytestmark = pytest.mark.django_db

LIST = f"{ADMIN}/event/"


def dates_listed(client, query=""):
    return html.fromstring(client.get(LIST + query).content).xpath(
        "//td[@class='field-date']//text()"
    )


@pytest.mark.parametrize(
    ("sent", "listed", "boxes"),
    [
        ("OPEN", "Undated (OPEN)", ["OPEN", ""]),
        ("1850", "1850", ["1850", ""]),
        ("2017-05", "2017-05", ["2017-05", ""]),
        ("2017-05-13", "2017-05-13", ["2017-05-13", ""]),
        ("2017/2019", "2017/2019", ["2017/2019", ""]),
        ("199?", "199?", ["199?", ""]),
        ("2017-05-13T09:00:00Z", "2017-05-13 04:00:00 CDT", ["2017-05-13", "04:00:00"]),
        ("2017-05-13T09:00:01Z", "2017-05-13 04:00:01 CDT", ["2017-05-13", "04:00:01"]),
    ],
)
def test_a_date_is_shown_no_more_exactly_than_it_was_sent(
    admin_client, settings, sent, listed, boxes
):
    settings.TIME_ZONE = "America/Chicago"
    post(admin_client, event_xml(date=sent))
    assert dates_listed(admin_client) == [listed]
    form = open_form(admin_client, f"{LIST}{Event.objects.get().pk}/change/")
    assert [form["event_date_time_0"], form["event_date_time_1"]] == boxes


@pytest.mark.parametrize(
    ("day", "time", "stored"),
    [
        ("OPEN", "", "OPEN"),
        ("2017", "", "2017"),
        ("2021-11-07", "01:30", "2021-11-07T01:30:00-05:00"),
        ("1850-01-01", "12:00", "1850-01-01T17:50:36+00:00"),
        ("2017", "09:00", "needs a whole day"),
        ("03/04/2020", "", "is ambiguous"),
        ("last spring", "", "is not a date"),
        ("", "09:00", "or OPEN if it is not known"),
        ("", "", "required"),
    ],
)
def test_a_typed_date_is_stored_or_refused_with_the_reason(
    admin_client, settings, day, time, stored
):
    settings.TIME_ZONE = "America/Chicago"
    post(admin_client, event_xml())
    path, refused = f"{LIST}{Event.objects.get().pk}/change/", stored[0].islower()
    boxes = {"event_date_time_0": day, "event_date_time_1": time}
    response = submit(admin_client, path, 200 if refused else 302, **boxes)
    if refused:
        assert stored in str(response.context["errors"])
    else:
        assert ledger.find_event(UUID).record.date_time == stored


def test_an_undated_event_is_not_listed_under_today(admin_client):
    post(admin_client, event_xml(uuid_of(1), date="OPEN"))
    today = str(timezone.now().date())
    post(admin_client, event_xml(uuid_of(2), date=today))
    post(admin_client, event_xml(uuid_of(3), date="2001"))
    for period in ("week", "month", "year", "today"):
        assert dates_listed(admin_client, f"?date={period}") == [today]


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("column", ["event_date_time", "event_added"])
@pytest.mark.parametrize("junk", ["'soon'", "'2020-02-30 00:00:00'", "17", "x'ff00'", "''"])
def test_junk_in_a_time_column_leaves_the_admin_working(admin_client, column, junk):
    post(admin_client, event_xml(objects=["map"]))
    own = f"{LIST}{Event.objects.get().pk}"
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE premis_event_service_event SET {column} = {junk}")
    for query in ("", "?q=fixity", "?o=3.4"):
        assert dates_listed(admin_client, query) == ["2020-05-13 09:14:55 UTC"]
    for path in (f"{own}/delete/", f"{own}/history/", f"{ADMIN}/linkobject/map/delete/"):
        assert admin_client.get(path).status_code == 200
    refusals = [
        submit(admin_client, f"{own}/change/", 200, event_type="ingest"),
        admin_client.post(f"{own}/delete/", {"post": "yes"}, follow=True),
    ]
    assert all(b"Nothing was saved" in refusal.content for refusal in refusals)


def test_a_row_with_an_unreadable_entry_can_be_looked_at(admin_client):
    post(admin_client, event_xml(date="2017"))
    with connection.cursor() as cursor:
        cursor.execute("UPDATE premis_event_service_ledgerentry SET payload = %s", [b"junk"])
    assert len(dates_listed(admin_client)) == 1
    page = submit(admin_client, f"{LIST}{Event.objects.get().pk}/change/", 200, event_type="x")
    assert b"no readable entry" in page.content


@pytest.mark.parametrize("query", ["", "?o=3.4"])
def test_the_list_loads_no_long_text(admin_client, query):
    post(admin_client, event_xml())
    with CaptureQueriesContext(connection) as queries:
        assert len(dates_listed(admin_client, query)) == 1
    assert [it["sql"] for it in queries if "_detail" in it["sql"] or "payload" in it["sql"]] == []


def confirm_all(client, path):
    action = {"action": "delete_selected", "select_across": 1, "index": 0, "_selected_action": 1}
    return client.post(path, action, follow=True)


def test_more_objects_than_a_form_has_fields_can_be_deleted(admin_client, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 10
    post(admin_client, event_xml(objects=[f"page {number}" for number in range(12)]))
    path = f"{ADMIN}/linkobject/"
    (form,) = html.fromstring(confirm_all(admin_client, path).content).xpath(
        "//*[@id='content']//form"
    )
    values = dict(form.form_values())
    admin_client.post(path, values | {"confirmed": "junk"})
    assert LinkObject.objects.count() == 12
    admin_client.post(path, values)
    assert (LinkObject.objects.count(), ledger.find_event(UUID).record.objects) == (0, ())


def test_too_many_to_delete_at_once_is_said_so(admin_client, monkeypatch):
    monkeypatch.setattr(deleting, "MOST_AT_ONCE", 1)
    for number in (1, 2):
        post(admin_client, event_xml(uuid_of(number)))
    assert b"2 are selected, and at most 1" in confirm_all(admin_client, LIST).content


def test_only_the_ticked_event_goes_where_a_host_has_its_own_actions(admin_client, monkeypatch):
    monkeypatch.setattr(EventAdmin, "actions", [])
    for number in (1, 2):
        post(admin_client, event_xml(uuid_of(number)))
    ticked = Event.objects.get(event_identifier=uuid_of(1)).pk
    action = {"action": "delete_selected", "index": 0, "_selected_action": ticked}
    (form,) = html.fromstring(admin_client.post(LIST, action).content).xpath(
        "//*[@id='content']//form"
    )
    admin_client.post(LIST, dict(form.form_values()))
    assert [str(event) for event in Event.objects.all()] == [uuid_of(2)]
