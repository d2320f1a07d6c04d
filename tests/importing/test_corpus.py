"""Real files from ten producers, and the faults that users of other tools have met."""

from collections import Counter

import pytest
from django.db import transaction
from lxml import etree

from premis_event_service.models import Agent
from premis_event_service.search import Search
from tests.support.bulk import counts, exported, objects_of, post_batch, records, run_json
from tests.support.documents import texts, total

pytestmark = pytest.mark.django_db


def test_the_corpus_gives_135_events_once(shared):
    first = run_json("import", shared / "corpus")
    assert (*counts(first), first["unlinked"], first["skipped"]) == (135, 0, 1, 1)
    assert (first["refused"], len(set(first["identifiers"]))) == ([], 135)
    assert [r.sent_identifier.value for r in records() if not r.objects] == ["AIP Creation"]
    again = run_json("import", shared / "corpus")
    assert (*counts(again), again["agents_created"]) == (0, 135, 0)
    assert again["identifiers"] == first["identifiers"]

    def canonical(element):
        return etree.tostring(element, method="c14n", exclusive=True)

    files = sorted((shared / "corpus").glob("*.xml"))
    sent = [canonical(e) for file in files for e in etree.parse(file).iter("{*}event")]
    assert [canonical(etree.fromstring(e.original)) for e in Search().walk()] == sent


def test_posting_each_file_gives_the_same_store(shared, client):
    with transaction.atomic():
        run_json("import", shared / "corpus")
        imported = exported()
        transaction.set_rollback(True)
    for file in sorted((shared / "corpus").glob("*.xml")):
        assert post_batch(client, file.read_bytes())["existing"] == 0
    assert exported() == imported


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("archivematica-pointer", {"7327b00f-d83a-4ae8-bb89-84fce994e827": 1}),
        ("csc-date-only", {"3650af32-1e22-4738-a157-fc62ca70f8af": 1}),
        ("csc-open-date", {"xxx": 1}),
        ("csc-sip", {"5f7d3ace-984c-4e34-9b53-46eac0d53ee3": 6}),
        ("hathitrust-simple", {"test.39015012345678": 9}),
        ("mets2-borndigital", {f"file-00{number}": 1 for number in range(1, 6)}),
    ],
)
def test_events_are_linked_to_the_right_objects(shared, file, expected):
    run_json("import", shared / "corpus" / f"{file}.xml")
    assert Counter(name for record in records() for name in objects_of(record)) == expected


@pytest.mark.parametrize("file", ["aip-premis22", "iso-premis3", "transfer-premis3"])
def test_archivematica_events_go_to_the_object_of_their_section(shared, file):
    path = shared / "corpus" / f"archivematica-{file}.xml"
    run_json("import", path)
    expected = [
        texts(amd, "objectIdentifierValue")[:1]
        for amd in etree.parse(path).iter("{*}amdSec")
        for _ in amd.iter("{*}event")
    ]
    assert [objects_of(record) for record in records()] == expected


def test_an_agent_of_another_file_is_reported_and_not_credited(shared):
    files = [shared / "corpus" / f"archivematica-{n}.xml" for n in ("aip-premis22", "iso-premis3")]
    (renamed,) = run_json("import", *files)["renamed_agents"]
    assert (renamed["file"], renamed["line"], renamed["identifier"]) == (str(files[1]), 659, "1")
    assert 'username="demo"' in Agent.objects.get(agent_identifier="1").agent_name
    names = [link.name for link in records(agent="1")[-1].agents if link.value == "1"]
    assert names == ['username="test", first_name="", last_name=""']


@pytest.fixture
def case(cases):
    return lambda name: run_json("import", cases / f"{name}.xml")["identifiers"]


def test_a_detail_in_the_wrong_versions_place_is_served_in_each_ones_own(case, client):
    (name,) = case("v3-namespace-v2-shape")
    for version, path in ((2, "{*}eventDetail"), (3, "{*}eventDetailInformation/{*}eventDetail")):
        served = client.get(f"/event/{name}.premis.xml?premis={version}").content
        assert etree.fromstring(served).findtext(path) == "scanner 0.9"


def test_an_empty_identifier_gets_a_uuid(case, client):
    (name,) = case("empty-identifier")
    assert (len(name), name[12]) == (32, "5")
    assert client.get(f"/event/{name}.json").json()["result"] == "unknown"


def test_a_repeated_agent_keeps_each_link_and_is_found_once(case, client, cases):
    case("repeated-agent")
    sent = etree.parse(cases / "repeated-agent.xml").getroot()
    (record,) = records()
    assert len(record.agents) == 3
    assert [link.value for link in record.agents] == texts(sent, "linkingAgentIdentifierValue")
    assert [[role.value for role in link.roles] for link in record.agents] == [
        texts(link, "linkingAgentRole") for link in sent.iter("{*}linkingAgentIdentifier")
    ]
    assert total(client.get("/APP/event/?agent=scanner-2")) == 1


def test_a_role_belongs_to_the_link(case):
    case("roles-per-link")
    links = [link for record in records() for link in record.objects if link.value == "page.jp2"]
    assert [link.roles[0].value for link in links] == ["outcome", "source"]


def test_an_imported_history_gives_each_fixity_status(case, client):
    case("fixity-history")
    rows = client.get("/event/fixity.json?max_age_days=7300").json()["objects"]
    assert {row["object"]: row["status"] for row in rows} == {
        "mended": "ok",
        "rotten": "failed",
        "doubtful": "unclear",
        "unchecked": "never",
        "stale": "overdue",
        "withdrawn": "retired",
    }
