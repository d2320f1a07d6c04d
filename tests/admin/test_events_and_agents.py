import pytest

from premis_event_service import ledger
from premis_event_service.models import Agent, Event
from tests.admin.forms import ADMIN, submit
from tests.support.documents import UUID, agent_xml, event_xml, post, texts, titles, uuid_of

pytestmark = pytest.mark.django_db


def listed(client, query):
    response = client.get(f"{ADMIN}/event/?{query}")
    return [int(event.event_identifier, 16) for event in response.context["cl"].result_list]


def test_an_agent_is_added_and_served(admin_client):
    fields = {"agent_identifier": "night shift", "agent_name": "Night", "agent_type": "Personal"}
    submit(admin_client, f"{ADMIN}/agent/add/", **fields)
    assert admin_client.get("/agent/night shift.json").json()["type"] == "Personal"
    assert ledger.find_agent("night shift").author == "user admin"
    assert b"already exists" in submit(admin_client, f"{ADMIN}/agent/add/", 200, **fields).content


@pytest.mark.parametrize("agent_type", ["Archivematica user", ""])
def test_an_agent_keeps_a_type_that_the_admin_does_not_offer(admin_client, agent_type):
    post(admin_client, agent_xml(more=f"<agentType>{agent_type}</agentType>"), "/APP/agent/")
    submit(admin_client, f"{ADMIN}/agent/{Agent.objects.get().pk}/change/", agent_note="a\nb")
    served = admin_client.get("/agent/checker.json").json()
    assert (served["type"], served["note"]) == (agent_type, "a\nb")


def test_an_event_is_added_with_its_objects_as_one_entry(admin_client):
    fields = {
        "event_date_time_0": "2020-05-13",
        "event_date_time_1": "09:14",
        "event_type": "ingest",
    }
    submit(admin_client, f"{ADMIN}/event/add/", linked_objects="a\n b \n", **fields)
    (identifier,) = titles(admin_client.get("/APP/event/?link_object_id=b"))
    (entry,) = ledger.history("event", [identifier])
    assert (entry.author, [link.value for link in entry.record.objects]) == (
        "user admin",
        ["a", "b"],
    )
    for bad, message in ((identifier.upper(), b"exists"), ("17", b"not a UUID")):
        refused = submit(admin_client, f"{ADMIN}/event/add/", 200, event_identifier=bad, **fields)
        assert message in refused.content


@pytest.mark.parametrize(
    "date", ["2020-05-13T09:14:55.123456+02:00", "OPEN", "2021-11-07T07:30:00Z"]
)
def test_a_change_to_one_field_keeps_the_rest_of_the_event(admin_client, settings, date):
    settings.TIME_ZONE = "America/Chicago"
    more = "<eventDetail>two\n lines</eventDetail><eventDetail>another</eventDetail><odd>1</odd>"
    fields = {"outcomes": ["pass", "warning"], "agents": [("a", "r1", "r2"), "b"], "version": 3}
    post(admin_client, event_xml(date=date, more=more, objects=[("z", "source"), "y"], **fields))
    url = f"/event/{UUID}.premis.xml?premis=3"
    before = admin_client.get(url).content
    path = f"{ADMIN}/event/{Event.objects.get().pk}/change/"
    submit(admin_client, path)
    assert ledger.head()[0] == 1
    submit(admin_client, path, event_type="replication")
    assert admin_client.get(url).content == before.replace(b"fixity check", b"replication")
    submit(admin_client, path, linked_objects="z\nx")
    assert texts(admin_client.get(url), "linkingObjectIdentifierValue") == ["z", "x"]
    assert texts(admin_client.get(url), "linkingObjectRole") == ["source"]


def test_events_are_searched_filtered_and_deleted(admin_client):
    post(admin_client, event_xml(uuid_of(1), objects=["map"], agents=["checker"]))
    post(admin_client, event_xml(uuid_of(2), outcomes=["pass", "Fail"], objects=["map"]))
    post(admin_client, event_xml(uuid_of(3), type="ingest", more="<eventDetail>tape</eventDetail>"))
    expected = {
        "": [3, 2, 1],
        "q=map": [2, 1],
        "q=checker": [1],
        f"q={uuid_of(2)}": [2],
        "q=tape": [3],
        "kind=fix": [2, 1],
        "kind=fix&result=failure": [2],
    }
    assert {query: listed(admin_client, query) for query in expected} == expected
    keys = list(Event.objects.order_by("pk").values_list("pk", flat=True))
    admin_client.post(f"{ADMIN}/event/{keys[0]}/delete/", {"post": "yes"})
    action = {"action": "delete_selected", "_selected_action": [keys[1]], "post": "yes"}
    admin_client.post(f"{ADMIN}/event/", action)
    assert titles(admin_client.get("/APP/event/")) == [uuid_of(3)]
    last = ledger.history("event", [uuid_of(2)])[-1]
    assert (last.action, last.author) == ("remove", "user admin")
