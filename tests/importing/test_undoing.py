"""Imports are listed, searched by and taken back."""

import hashlib
import json
import signal
import zlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from premis_event_service import ledger, store
from premis_event_service.audit.verifying import verify
from premis_event_service.ledger import format
from premis_event_service.models import Agent, Event, LedgerEntry
from premis_event_service.sources import FORMATS
from premis_event_service.store import describing
from tests.support import bulk
from tests.support.bulk import amd, event, mets, post_batch, premis_root, run_json, section
from tests.support.documents import agent_xml, event_xml, post, put, uuid_of
from tests.support.imports import Files, everything, listed, sheet, undo
from tests.support.ledgers import manuals_checkpoints, run
from tests.support.objects import described, found, resolving

pytestmark = pytest.mark.django_db

ONE, TWO = uuid_of(1), uuid_of(2)
SAMPLES = {
    "premis": ["fixity-traps.xml", "package-with-references", "two-packages", "roles-per-link.xml"],
    "json": ["reports/events.jsonl"],
    "table": ["hand-kept-log.csv"],
    "droid": ["reports/droid.csv"],
    "siegfried": ["reports/siegfried.yaml"],
    "jhove": ["reports/jhove.xml"],
    "clamav": ["clamscan-infected.log"],
    "fixity": ["fixity-tool-report.tsv"],
}


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def objects(client, query=""):
    lines = client.get(f"/event/search.jsonl?orderby=ordinal&{query}").getvalue().splitlines()
    return ["+".join(link["value"] for link in json.loads(line)["objects"]) for line in lines]


def test_an_import_is_listed_with_its_files_options_and_counts_and_searched_by(client, files):
    content = sheet("a", "b", "never,Scan,c,OK")
    assert files.imported(sheet("z"))["import"] == 1
    assert files.imported(content, "--within=box", "--set=agent=Zoé", fails=True)["import"] == 2
    assert files.imported(sheet("z"))["import"] is None
    assert files.imported(sheet("y"), "--dry-run")["import"] is None
    before = listed()
    run("reindex")
    assert listed() == before
    assert list(before) == [2, 1]
    digest = hashlib.sha256(content.encode()).hexdigest()
    assert before[2]["files"] == [{"name": files.path(""), "sha256": digest}]
    assert before[2]["options"] == ["within=box", "set=agent=Zoé"]
    assert before[2]["counts"] == {"created": 2, "objects_described": 2, "refused": 1}
    assert "log.csv --within box --set 'agent=Zoé'" in run("imports", "list")
    assert (objects(client, "import=2"), objects(client, "import=3")) == (["a", "b"], [])
    assert objects(client, "import=2&agent=Zoé&object=b") == ["b"]
    assert client.get("/event/search.json?import=x").status_code == 400
    assert "There is no import 3" in run("imports", "undo", "3", status=1)


def test_a_batch_is_an_import_only_with_a_label(client):
    assert post_batch(client, sheet("a"))["import"] is None
    assert post_batch(client, sheet("b"), "?label=Nightly")["import"] == 1
    assert (listed()[1]["label"], objects(client, "import=1")) == ("Nightly", ["b"])
    assert "label: " in post_batch(client, sheet("c"), "?label=%00", 400)


@pytest.mark.parametrize("name", [format.name for format in FORMATS])
def test_an_import_of_any_format_and_its_undo_leave_everything_as_it_was(client, cases, name):
    run_json("import", cases / "fixity-history.xml", cases / "two-identifiers.xml")
    before = everything(client)
    arguments = [*(cases / it for it in SAMPLES[name]), "--within=box", "--set=date_time=2025"]
    first = run_json("import", *arguments)
    assert first["created"] and everything(client) != before
    undo(2)
    assert everything(client) == before
    assert run_json("import", *arguments) == first | {"import": 3}


NAMES = st.sampled_from("abcd")
OBJECTS = st.builds(
    lambda names, **facts: described(*names, **facts),
    st.lists(NAMES, min_size=1, max_size=2, unique=True),
    name=st.sampled_from(["", "x.tif", "y.tif"]),
    md5=st.sampled_from(["", "1", "2"]),
    within=st.sampled_from(["", "", "d", "box"]),
)
EVENTS = st.builds(
    lambda number, **facts: event(
        uuid_of(number),
        type=["fixity check", "deletion", "virus check"][number % 3],
        date=f"202{number % 5}",
        outcomes=["fail" if number % 4 == 0 else "success"],
        agents=[f"agent-{number % 2}"],
        **facts,
    ),
    st.integers(1, 9),
    objects=st.lists(NAMES, min_size=1, max_size=2, unique=True),
)
AGENTS = st.sampled_from([agent_xml("agent-0"), agent_xml("agent-1")])
DOCUMENTS = st.lists(OBJECTS | EVENTS | AGENTS, min_size=1, max_size=7)


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(DOCUMENTS, min_size=2, max_size=3))
def test_overlapping_imports_that_are_undone_in_turn_each_leave_what_they_found(client, documents):
    states = []
    for parts in documents:
        before = everything(client)
        body = premis_root(*parts, event(uuid_of(99), objects=["a"]))
        states.append((post_batch(client, body, "?label=x")["import"], before))
    for number, before in reversed(states):
        if number:
            undo(number)
        assert everything(client) == before


def test_a_mets_that_only_fills_gaps_is_taken_back(client, files):
    files.imported(premis_root(described("a"), described("b", md5="2"), event(ONE, objects=["a"])))
    before = everything(client)
    fuller = described("a", "b", name="a.tif"), event(ONE, objects=["a"])
    answer = files.imported(mets(amd("x", section("y", *fuller)), objid="aip"))
    assert (answer["created"], found(client)["a"]["identifiers"]) == (0, ["a", "b"])
    assert "1 description of an object and 2 changes to descriptions" in undo(2)
    assert everything(client) == before


def test_an_undo_first_says_what_it_will_do_and_writes_ordinary_entries(client, files):
    files.imported(premis_root(event(ONE, objects=["a"]), agent_xml("zoe")))
    size = ledger.head()[0]
    assert "The undo removes 1 event and 1 agent." in undo(1, "--dry-run")
    assert ledger.head()[0] == size
    undo(1)
    removal = ledger.history("event", [ONE])[-1]
    assert (removal.action, removal.facts["reason"]) == ("remove", "Import 1 was taken back.")
    size = manuals_checkpoints()[-1]["size"]
    assert "taken back already" in undo(1)
    assert (ledger.head()[0], listed()[1]["state"]) == (size, "undone")


def test_what_was_changed_resolved_or_used_since_stays_and_is_listed(client, files):
    failed = event(TWO, outcomes=["fail"], objects=["b"])
    agents = [agent_xml(name) for name in ("used", "unused")]
    parts = event(ONE, objects=["a"]), failed, event(uuid_of(3), objects=["c"], agents=["unused"])
    files.imported(premis_root(*parts, *agents), "--within=box")
    put(client, f"/APP/event/{ONE}/", event_xml(ONE, objects=["a"], outcomes=["corrected"]))
    post(client, event_xml(uuid_of(4), agents=["used"], objects=["d"], more=resolving(TWO)))
    describing.correct("c", by="an admin", name="mine")
    printed = undo(1)
    assert {line for line in printed.splitlines() if " stays: " in line} == {
        f"The event '{ONE}' stays: changed since.",
        f"The event '{TWO}' stays: resolved since.",
        "The description of 'c' stays: changed since.",
        "The agent 'used' stays: named by events that stay.",
    }
    assert (objects(client, "import=1"), objects(client)) == (["a", "b"], ["a", "b", "d"])
    assert [agent.agent_identifier for agent in Agent.objects.all()] == ["used"]
    store.remove(uuid_of(4), by="an admin")
    assert "removed 1 event and 1 agent" in undo(1)


def test_a_failure_that_its_own_import_resolved_is_removed(client, files):
    files.imported(premis_root(event(ONE, outcomes=["fail"]), event(TWO, more=resolving(ONE))))
    undo(1)
    assert Event.objects.count() == 0


def test_links_are_taken_back_in_any_order_and_can_be_added_again(client, files):
    for name in "abc":
        files.imported(event(ONE, objects=[name]))
    assert "stays: changed since" in undo(1)
    assert "removed 1 link to an object" in undo(2)
    assert objects(client) == ["a+c"]
    assert files.imported(event(ONE, objects=["b"]))["relinked"] == 1
    undo(2)
    assert objects(client) == ["a+c+b"]
    for number in (3, 4, 1):
        undo(number)
    assert objects(client) == []


def test_an_undo_says_that_a_later_import_counted_its_events_as_existing(files):
    files.imported(sheet("a", "b", "c"), "--within=box")
    files.imported(sheet("a", "b", "d"), "--within=box")
    assert "Import 2 counted 2 events and 2 descriptions of import 1 as existing" in undo(1)
    assert bulk.counts(files.imported(sheet("a", "b", "d"), "--within=box")) == (2, 1)


def test_an_event_that_was_undone_may_come_back_with_other_content(files):
    files.imported(event(ONE, outcomes=["wrong"]))
    undo(1)
    assert files.imported(event(ONE, outcomes=["right"]))["created"] == 1
    assert (
        "other content"
        in files.imported(event(ONE, outcomes=["wrong"]), fails=True)["refused"][0]["reason"]
    )
    undo(1)
    assert Event.objects.count() == 1


@pytest.mark.parametrize("undone", [False, True])
@pytest.mark.parametrize("purged", ["event", "description"])
def test_a_purge_erases_the_names_and_options_of_the_import(files, purged, undone):
    table = "Date,Action\n2025,Scan\n"
    options = ["--set=note=Private"] if purged == "event" else ["--within=Private"]
    answer = files.imported(table, "--object=a", *options, name="Private.csv")
    if undone:
        undo(1)
    what = answer["identifiers"] if purged == "event" else ["--object=a"]
    run("purge", *what, "--no-vacuum")
    for payload in LedgerEntry.objects.exclude(payload=None).values_list("payload", flat=True):
        reader = zlib.decompressobj(zdict=format.DICTIONARIES[1])
        assert b"Private" not in reader.decompress(bytes(payload))
    assert (verify().problems, len(manuals_checkpoints())) == ([], ledger.head()[0])
    assert listed()[1]["counts"]["created"] == 1
    undo(1)
    assert (Event.objects.count(), files.imported(sheet("z"))["import"]) == (0, 2)


KILLED = """
import os, signal
from django.core.management import call_command
from premis_event_service.importing import batches, undoing
from premis_event_service.signals import event_changed
batches.MOST_ITEMS = undoing.MOST_ITEMS = 10
event_changed.connect(lambda **_: os.kill(os.getpid(), signal.SIGKILL), weak=False)
call_command(*{!r})
"""


def test_a_killed_import_is_taken_back_by_an_undo_that_is_killed_and_run_again(make_store, files):
    real = make_store()

    def killed(*command):
        real.run("shell", "-c", KILLED.format(command), status=-signal.SIGKILL)
        return real.sql("SELECT COUNT(*) FROM premis_event_service_event")[0][0]

    table = files.path(sheet(*map(str, range(25))))
    assert killed("premis_import", table, "--within=box") == 10
    real.run("import", table, "--within=box")
    assert killed("premis_imports", "undo", "2") == 15
    assert "partly taken back" in real.run("imports", "list").stdout
    assert "removed 5 events" in real.run("imports", "undo", "2").stdout
    assert "removed 10 events and 25 descriptions" in real.run("imports", "undo", "1").stdout
    real.run("verify")
    assert real.sql("SELECT COUNT(*) FROM premis_event_service_knownobject")[0][0] == 0
