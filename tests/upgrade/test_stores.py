"""A store that a release wrote opens whole with today's code, on the database under test."""

import json
import shutil
from types import SimpleNamespace
from urllib.parse import quote, urlsplit

import pytest

from tests.support.checking import make_bag
from tests.support.documents import agent_xml, event_xml, links, titles, tree, uuid_of
from tests.support.receivers import WebhookReceiver
from tests.upgrade import answers, later_features
from tests.upgrade.releases import RELEASES, StoreRunBy, python

CORRECTED, DELETED, PURGED = map(uuid_of, (1, 2, 3))
# One name for every server, so that their links are the same.
HOST = {"Host": "localhost"}
TOKEN_NEEDED = {"PREMIS_WRITE_ACCESS": "token"}

FILTERS_AND_ORDERS = [
    "kind=fix",
    "result=failure",
    "type=ingest",
    "outcome=pass",
    "agent=checker",
    "link_object_id=ark:/67531/map",
    "start_date=2019&end_date=2020",
    "added_since=2020",
    "min_ordinal=50",
    f"identifier={CORRECTED}",
    *(f"orderby={name}" for name in ("-event_date_time", "event_added", "event_identifier")),
    *(f"orderby={name}" for name in ("event_type", "-event_outcome")),
]
SEARCHES = ["", "count=20&page=2", *(f"{query}&count=30" for query in FILTERS_AND_ORDERS)]
PAGED_FEEDS = [
    "/APP/event/?count=20",
    "/APP/event/?count=20&orderby=-ordinal",
    "/APP/event/?count=20&orderby=event_type",
    "/APP/event/?count=20&orderby=event_identifier",
    "/APP/event/?count=5&kind=fix",
]
PAGED_REPORT = "/event/fixity.json?max_age_days=7300&count=7"
EXPORTS = {"premis": "xml", "csv": "csv", "jsonl": "jsonl"}
GROUPS = ["entries", "originals", "agents", "feeds", "search.json", "downloads", "fixity", "ledger"]
FIRST, *LATER = RELEASES
since_5_1 = pytest.mark.releases(*LATER)


def paths_by_group(events, agents):
    """Return every path that is compared. Each event is in the feeds; a sample is read singly."""
    sample = [*events[::8], CORRECTED, DELETED, PURGED]
    forms = ["/APP/event/{}/", "/APP/event/{}/?premis=3", "/event/{}.json", "/event/{}.premis.xml"]
    return {
        "entries": [
            *(form.format(quote(name)) for name in sample for form in forms),
            *(f"/event/find/{name}" for name in ("ark:/67531/map/fixity/", "map//")),
        ],
        "originals": [f"/event/{quote(name)}.original.xml" for name in [*events, DELETED, PURGED]],
        "agents": [*agents, "/APP/agent/?count=1000", "/agent/checker.json", "/agent/checker.xml"],
        "feeds": ["/APP/", *(f"/APP/event/?{query}" for query in [*SEARCHES, "premis=3&sent=1"])],
        "search.json": [f"/event/search.json?{query}" for query in SEARCHES],
        "downloads": ["/event/search.csv", "/event/search.premis.xml?premis=2"],
        "fixity": [
            f"/event/fixity.{form}?max_age_days=7300&count=1000" for form in ("json", "csv")
        ],
        "ledger": ["/APP/ledger/"],
    }


def get(server, url):
    """GET a path, or a link that another server gave."""
    return server.get(urlsplit(url)._replace(scheme="", netloc="").geturl(), headers=HOST)


def answer(server, path):
    response = get(server, path)
    if response.status_code != 200:
        assert response.status_code == 404, (path, response.text)
        return {"status": 404}
    kind = response.headers["Content-Type"].partition(";")[0]
    form = next(form for form in ("xml", "json", "csv") if kind.endswith(form))
    return {"status": 200, "type": kind, "body": answers.read(form, response.content)}


def served(server, paths):
    return {group: {path: answer(server, path) for path in paths[group]} for group in paths}


def exported(store):
    return {
        name: answers.read(form, store.run("export", "--format", name, text=False).stdout)
        for name, form in EXPORTS.items()
    }


def send(server, token, method, path, body=None, **headers):
    response = server.request(
        method, path, data=body, headers={"Authorization": f"Bearer {token}", **headers}
    )
    assert response.ok, response.text
    return response


def write_history(server, token):
    """POST an agent and three events, correct one and delete another."""
    send(server, token, "POST", "/APP/agent/", agent_xml())
    for name in (CORRECTED, PURGED, DELETED):
        body = event_xml(name, agents=["checker"], objects=["ark:/67531/map", f"only-of-{name}"])
        send(server, token, "POST", "/APP/event/", body)
    body = event_xml(
        CORRECTED,
        date="2020-05-13T09:14:55.123456+02:00",
        outcomes=["failure"],
        agents=[("checker", "executing program")],
        objects=[("ark:/67531/map", "source"), "Zoé's copy"],
        version=3,
    )
    send(server, token, "PUT", f"/APP/event/{CORRECTED}/", body)
    send(server, token, "DELETE", f"/APP/event/{DELETED}/")


@pytest.fixture(scope="module")
def webhook():
    with WebhookReceiver() as receiver:
        yield receiver


@pytest.fixture(scope="module")
def old(version, release, shared, webhook, module_make_store, module_serve, tmp_path_factory):
    """A store that the release has written, and all that the release served from it."""
    old = SimpleNamespace(store=module_make_store(migrated=False))
    store, folder = StoreRunBy(release, old.store), tmp_path_factory.mktemp("kept")
    old.files = [*sorted(shared.glob("corpus/*.xml")), shared / "cases" / "fixity-history.xml"]
    store.run("import", *old.files)
    old.token = store.run("token", "create", "script", "--can", "change").stdout.strip()
    server = module_serve(store, TOKEN_NEEDED, ["--workers", "1"])
    write_history(server, old.token)
    store.run("purge", PURGED, "--reason", "Sent in error.", "--no-input")
    if version in LATER:
        webhook.posts.clear()
        old.later = later_features.write(store, server, old.token, webhook, shared, folder)

    old.checkpoint, old.dump = folder / "checkpoint.json", folder / "dump.json"
    old.checkpoint.write_text(store.run("checkpoint").stdout)
    store.run("dumpdata", "premis_event_service", "--output", old.dump)
    old.exports = exported(store)

    old.events = titles(get(server, "/APP/event/?count=1000"))
    assert len(old.events) > 135 and {CORRECTED, DELETED, PURGED} & {*old.events} == {CORRECTED}
    agents = get(server, "/APP/agent/?count=1000")
    edit_links = tree(agents).iterfind("{*}entry/{*}link[@rel='edit']")
    old.paths = paths_by_group(old.events, [link.get("href") for link in edit_links])
    if version in LATER:
        old.paths |= later_features.LISTS
        old.list_pages = {
            path: list(json_pages(server, path, *keys))
            for path, keys in later_features.PAGED.items()
        }
    old.served = served(server, old.paths)
    old.etag = get(server, f"/APP/event/{CORRECTED}/").headers["ETag"]
    old.feed_pages = {path: list(feed_pages(server, path)) for path in PAGED_FEEDS}
    old.report_pages = list(json_pages(server, PAGED_REPORT))
    server.kill()
    return old


def feed_pages(server, url):
    """Yield the URL and the events of each page, from this one to the last."""
    while url:
        response = get(server, url)
        yield url, titles(response)
        url = links(response).get("next")


def json_pages(server, url, rows="objects", name="object"):
    """Yield the URL and the rows' names of each page of a JSON list, from this one to the last."""
    while url:
        response = get(server, url)
        assert response.ok, response.text
        yield url, [row[name] for row in response.json()[rows]]
        url = response.json()["next"]


def items(pages):
    return [item for _, page in pages for item in page]


@pytest.fixture(scope="module")
def today(old, module_serve):
    """That store after ``migrate``, and what it served before any test wrote to it."""
    old.store.run("migrate")
    server = module_serve(old.store, TOKEN_NEEDED, ["--workers", "1"])
    return SimpleNamespace(
        store=old.store,
        server=server,
        served=served(server, old.paths),
        exports=exported(old.store),
    )


@pytest.mark.parametrize("group", GROUPS)
def test_the_same_is_served(old, today, group):
    assert any(found["status"] == 200 for found in old.served[group].values())
    assert list(answers.differences(old.served[group], today.served[group])) == []


@since_5_1
@pytest.mark.parametrize("group", later_features.LISTS)
def test_the_same_objects_and_failures_are_listed(old, today, group):
    assert all(found["status"] == 200 for found in old.served[group].values())
    assert list(answers.differences(old.served[group], today.served[group])) == []


@since_5_1
@pytest.mark.parametrize("path", later_features.PAGED)
def test_an_old_next_link_of_a_list_leads_to_the_rest(old, today, path):
    rest = old.list_pages[path][1:]
    assert items(json_pages(today.server, rest[0][0], *later_features.PAGED[path])) == items(rest)


@since_5_1
def test_no_failure_is_sent_again(old, today, webhook):
    today.store.run("notify", "--webhook", webhook.url)
    assert len(webhook.posts) == 1


@since_5_1
def test_an_old_proof_is_accepted_and_made_again(old, today):
    arguments = ["--checkpoint", old.checkpoint]
    assert old.later.proved in today.store.run("check-proof", old.later.proof, *arguments).stdout
    proof = today.store.run("prove", old.later.proved, *arguments).stdout
    old_proof = json.loads(old.later.proof.read_text())
    assert list(answers.differences(old_proof, json.loads(proof))) == []


@since_5_1
def test_tables_and_reports_keep_their_uuids(old, today):
    summary = json.loads(today.store.run("import", "--json", *old.later.files).stdout)
    assert (summary["created"], summary["existing"], summary["objects_described"]) == (0, 31, 0)


@pytest.mark.parametrize("name", EXPORTS)
def test_the_same_is_exported(old, today, name):
    assert CORRECTED in str(old.exports[name])
    assert list(answers.differences(old.exports[name], today.exports[name])) == []


@pytest.mark.parametrize("path", PAGED_FEEDS)
def test_an_old_next_link_of_a_feed_leads_to_the_rest(old, today, path):
    rest = old.feed_pages[path][1:]
    assert items(feed_pages(today.server, rest[0][0])) == items(rest)


def test_old_next_links_of_the_fixity_report_lead_to_the_rest(old, today):
    pages = old.report_pages
    assert len(pages) > 2
    for number in (1, 2, len(pages) - 1):
        rest = pages[number:]
        assert sorted(items(json_pages(today.server, rest[0][0]))) == sorted(items(rest))


def test_importing_the_same_files_again_adds_only_descriptions(version, old, today):
    first = json.loads(today.store.run("import", "--json", *old.files).stdout)
    assert (first["created"], first["agents_created"]) == (0, 0)
    assert bool(first["objects_described"]) == (version == FIRST)
    checkpoint = get(today.server, "/APP/ledger/").json()
    today.store.run("import", *old.files)
    assert get(today.server, "/APP/ledger/").json() == checkpoint


def test_an_old_etag_still_matches(old, today):
    response = today.server.get(f"/APP/event/{CORRECTED}/", headers={"If-None-Match": old.etag})
    assert response.status_code == 304


def test_the_old_token_still_writes(old, today):
    name = uuid_of(4)
    assert today.server.post("/APP/event/", event_xml(name)).status_code == 401
    send(today.server, old.token, "POST", "/APP/event/", event_xml(name))
    assert titles(get(today.server, "/APP/event/?orderby=-ordinal&count=1")) == [name]
    send(today.server, old.token, "DELETE", f"/APP/event/{name}/")


CLIENT = """
import json, sys
from premis_event_service.client import Client, ServiceError

service = Client(sys.argv[1], token=sys.argv[2], retries=0)
names = lambda **filters: [event.identifier.value for event in service.search(**filters)]
seen = {"before": names(count=50)}
seen["logged"] = service.log("virus check", outcome="success", agent="released client")
seen["batch"] = service.batch([service.event("replication", agent="released client")])
seen["found"] = names(agent="released client", orderby="ordinal")
try:
    names(start_date="last week")
except ServiceError as error:
    seen["refusal"] = error.status
print(json.dumps(seen))
"""


def test_the_released_client_works_with_todays_server(release, old, today):
    seen = json.loads(python(release, "-c", CLIENT, today.server.url, old.token))
    for name in seen["found"]:
        send(today.server, old.token, "DELETE", f"/APP/event/{name}/")
    assert seen["before"] == old.events
    assert (seen["batch"]["created"], seen["batch"]["refused"]) == (1, [])
    assert seen["found"] == [seen["logged"], *seen["batch"]["identifiers"]]
    assert seen["refusal"] == 400


def test_the_store_verifies_against_the_old_checkpoint(old, today):
    size = json.loads(old.checkpoint.read_text())["size"]
    report = today.store.run("verify", "--checkpoint", old.checkpoint).stdout
    assert f"{len(old.events)} events" in report
    assert f"{size} that the checkpoint saw" in report


def test_the_releases_dumpdata_carries_the_ledger(old, make_store, serve):
    store = make_store()
    store.run("loaddata", "--ignorenonexistent", old.dump)
    store.run("migrate")
    server = serve(store, TOKEN_NEEDED, ["--workers", "1"])
    assert list(answers.differences(old.served, served(server, old.paths))) == []
    send(server, old.token, "POST", "/APP/event/", event_xml(uuid_of(4), objects=["new"]))
    store.run("verify", "--checkpoint", old.checkpoint)


# These two add events, so they come last.
@since_5_1
def test_the_released_check_files_logs_to_todays_server(release, old, today):
    arguments = [old.later.share / "letters", "--copy", "onsite", "--url", today.server.url]
    done = StoreRunBy(release, today.store).run(
        "check-files", *arguments, env={"PREMIS_TOKEN": old.token}
    )
    assert "1 ok" in done.stdout


@since_5_1
def test_a_manifest_is_compared_with_the_one_that_the_release_saw(old, today):
    shutil.rmtree(old.later.share / "maps")
    make_bag(old.later.share / "maps", {"a.txt": "forged"}, identifier="bag:maps")
    done = today.store.run("check-files", old.later.share, "--copy", "onsite", status=1)
    assert "Manifest changed" in done.stdout
    rows = get(today.server, "/object/search.json?q=bag:").json()["objects"]
    statuses = {row["id"]: row["status"] for row in rows}
    assert statuses == {"bag:letters": "ok", "bag:maps": "failed", "bag:tapes": "failed"}
