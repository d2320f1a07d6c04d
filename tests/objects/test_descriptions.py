"""What an import keeps of objects, and how descriptions add up."""

import itertools

import pytest
from django.db import transaction

from premis_event_service import ledger
from premis_event_service.audit.reindexing import reindex
from premis_event_service.audit.verifying import verify
from premis_event_service.documents import Document, structure
from premis_event_service.documents.spool import scratch_tables
from premis_event_service.premis import descriptions
from premis_event_service.records import Link, ObjectRecord, Term
from tests.support.bulk import amd, event, mets, post_batch, premis_root, run_json, section
from tests.support.documents import titles, uuid_of
from tests.support.objects import described, found, related, statuses
from tests.support.packages import bin_data, md_ref, moved, saved
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

XLINK = 'xmlns:xlink="http://www.w3.org/1999/xlink"'
FILE = "8a149e71-d51b-55b5-8a67-44d512222b1f"


def package(*objects, objid="box", created="", more=""):
    header = f'<metsHdr CREATEDATE="{created}"/>'
    sections = (amd(f"a{n}", section(f"t{n}", it)) for n, it in enumerate(objects))
    return mets(header, *sections, more, objid=objid)


def file_element(attributes, location):
    return f'<fileSec><file {attributes}><FLocat {XLINK} xlink:href="{location}"/></file></fileSec>'


def test_the_corpus_has_names_packages_and_derivations(client, shared):
    assert run_json("import", shared / "corpus")["objects_described"] > 40
    (beihai,) = found(client, "q=Beihai.tif").values()
    assert beihai | {
        "digests": list(beihai["digests"]),
        "events": 0,
        "status": "",
        "worst": "",
        "checked_files": None,
        "checked_bytes": None,
    } == {
        "id": "ae765ac3-3689-4e14-9689-7911fb3b2384",
        "identifiers": ["ae765ac3-3689-4e14-9689-7911fb3b2384"],
        "name": "objects/beihai.tif",
        "within": "5a2a39cf-042a-4cbd-8252-784673f3871d",
        "format": "Tagged Image File Format",
        "puid": "fmt/353",
        "size": 12446432,
        "digests": ["sha256"],
        "sources": [],
        "derivatives": [],
        "events": 0,
        "status": "",
        "worst": "",
        "checked_files": None,
        "checked_bytes": None,
    }
    assert list(found(client, f"q={beihai['digests']['sha256'].upper()}")) == [beihai["id"]]
    jpeg = Page(client, "/event/lookup/?q=Landing zone.jpg").follow("objects/Landing zone.jpg")
    assert jpeg.href("csv-48accdf3-e425-4874-aad3-67ade019a214")
    tiff = jpeg.follow("objects/Landing_zone-fc33fc0e-40ef-4ad9-ba52-860368e8ce5a.tif")
    assert "objects/Landing zone.jpg" in tiff.of_class("lineage")[0]
    size = ledger.head()
    assert run_json("import", shared / "corpus")["objects_described"] == 0
    assert (ledger.head(), verify().problems) == (size, [])


def test_a_mets_file_element_fills_its_objects_gaps(client):
    sha1 = 'CHECKSUMTYPE="SHA-1" CHECKSUM="qZk+NkcGgWq6PiVxeFDCbJzQ2J0="'
    files = file_element(
        f'ADMID="a0" SIZE="7" MIMETYPE="text/plain" {sha1}', "file://./Zo%C3%A9.txt"
    )
    files += file_element('ID="by-id"', "two.txt") + file_element('ADMID="a2"', "ignored.txt")
    named = described("named", name="%SIPDirectory%objects/own.txt")
    post_batch(client, package(described("by-admid"), described("by-id"), named, more=files))
    objects = found(client, "within=box")
    assert {it["name"] for it in objects.values()} == {"Zoé.txt", "two.txt", "objects/own.txt"}
    first = objects["by-admid"]
    assert (first["size"], first["format"]) == (7, "text/plain")
    assert first["digests"] == {"sha1": "a9993e364706816aba3e25717850c26c9cd0d89d"}


def test_failing_that_its_digest_or_a_file_url_names_an_object(client):
    files = file_element(f'CHECKSUMTYPE="MD5" CHECKSUM="{"A" * 32}"', "one.txt")
    objects = (described("a", md5="a"), described("b", "file://./data/two%20words.txt"))
    post_batch(client, package(*objects, more=files))
    names = [it["name"] for it in found(client, "within=box").values()]
    assert names == ["one.txt", "data/two words.txt"]


def test_files_that_share_one_section_name_none_of_its_objects(client):
    both = amd("all", section("t", described("a"), described("b")))
    post_batch(client, mets(both, file_element('ADMID="all"', "a.txt"), objid="box"))
    assert [it["name"] for it in found(client, "within=box").values()] == [None, None]


@pytest.mark.parametrize(
    ("more", "within"),
    [
        (section("d", described("entity", category="intellectualEntity"), tag="dmdSec"), "entity"),
        (f'<structMap><div LABEL="letters-{FILE}"><div LABEL="x"/></div></structMap>', FILE),
        ('<structMap><div LABEL="letters"/></structMap>', None),
    ],
)
def test_a_mets_with_no_objid_goes_by_its_entity_or_its_label(client, more, within):
    post_batch(client, package(described("file"), objid="", more=more))
    assert found(client)["file"]["within"] == within


def test_relationships_go_either_way_round_and_before_the_mets(client):
    folder = described("folder", more=related("has part", "inner", "elsewhere"))
    made = related("is source of", "copy", type="derivation")
    objects = [described("inner", more=made), described("copy", within="copy"), folder]
    objects.append(described("thumb", more=related("created from", "copy", type="derivation")))
    post_batch(client, package(*objects))
    result = found(client)
    assert {name: it["within"] for name, it in result.items()} == {
        **dict.fromkeys(["inner", "elsewhere"], "folder"),
        **dict.fromkeys(["copy", "thumb", "folder"], "box"),
        "box": None,
    }
    assert (result["copy"]["sources"], result["copy"]["derivatives"]) == (["inner"], ["thumb"])
    assert len(found(client, "within=box")) == 5


def test_objects_are_read_wherever_events_are(client, tmp_path):
    hidden = bin_data("b", premis_root(described("encoded", name="one")).encode())
    profile = section("p", moved(described("profiled", name="two"), "urn:national"))
    root = mets(
        hidden,
        profile,
        md_ref("r", "meta/premis.xml"),
        file_element('ID="apart"', "three"),
        objid="box",
    )
    saved(tmp_path, {"z.xml": root, "meta/premis.xml": premis_root(described("apart"))})
    run_json("import", tmp_path, "--within", "room")
    assert {name: (it["name"], it["within"]) for name, it in found(client).items()} == {
        "encoded": ("one", "box"),
        "profiled": ("two", "box"),
        "apart": ("three", "box"),
        "box": (None, "room"),
        "room": (None, None),
    }


def test_within_takes_in_the_objects_that_only_events_name(client):
    post_batch(client, event(uuid_of(1), objects=["map", "room"]), "?within=room")
    assert list(found(client, "within=room")) == ["map"]


def test_a_later_document_fills_gaps_and_overwrites_nothing(client):
    post_batch(client, described("map", name="first", md5="a"))
    later = described("map", "alias", name="second", md5="A", facts="<size>0</size>")
    assert post_batch(client, later)["objects_described"] == 1
    it = found(client, "id=alias")["map"]
    assert (it["name"], it["size"], it["identifiers"]) == ("first", 0, ["map", "alias"])


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_file_with_a_uuid_is_in_the_later_mets(client, order):
    both = (described(FILE), described("local"))
    documents = [
        package(*both, objid="transfer", created="2020-01-01T12:00:00+05:00"),
        package(*both, objid="aip", created="2020-01-01T08:00:00"),
    ]
    for position in order:
        post_batch(client, documents[position])
    result = found(client)
    assert (result[FILE]["within"], result["local"]["within"]) == (
        "aip",
        ["transfer", "aip"][order[0]],
    )
    assert verify().problems == []


def test_a_loop_of_packages_is_reported_and_is_no_refusal(client):
    loop = [described("a", within="b"), described("b", within="c"), described("c", within="a")]
    (notice,) = post_batch(client, premis_root(*loop))["notices"]
    assert notice == {
        "line": 4,
        "reason": "'c' was not put within 'a': the packages would form a loop.",
    }
    assert list(found(client, "within=c")) == ["a", "b"]


def test_an_identifier_that_is_too_long_is_left_out(client):
    result = post_batch(client, described("map", "x" * 300))
    assert "at most 255 characters" in result["notices"][0]["reason"]
    assert found(client)["map"]["identifiers"] == ["map"]


def test_a_further_identifier_joins_the_history_in_any_order(client):
    steps = [
        described("letter", FILE, name="letters/1921-05-02.pdf"),
        described(FILE, facts="<size>5</size>"),
        event(uuid_of(1), type="ingestion", objects=["letter", FILE]),
        event(uuid_of(2), outcomes=["fail"], objects=[FILE]),
    ]
    for order in list(itertools.permutations(steps))[::3]:
        with transaction.atomic():
            for step in order:
                post_batch(client, step)
            ((name, it),) = found(client, "q=1921").items()
            assert (name, it["events"], it["size"], it["status"]) == ("letter", 2, 5, "failed")
            assert statuses(client) == {"letter": "failed"}
            for wanted in ("letter", FILE):
                assert len(titles(client.get(f"/APP/event/?object={wanted}"))) == 2
            assert verify().problems == []
            transaction.set_rollback(True)


def test_an_identifier_that_a_second_object_claims_finds_neither(client):
    add(client, 1, outcomes=["fail"], objects=["shared"])
    post_batch(client, premis_root(described("a", "shared"), described("inner", within="shared")))
    assert statuses(client) == {"a": "failed", "inner": "covered"}
    post_batch(client, described("b", "shared"))
    after = {"shared": "failed", "a": "never", "b": "never", "inner": "covered"}
    assert (statuses(client), found(client)["inner"]["within"]) == (after, "shared")
    assert verify().problems == []
    reindex()
    assert (statuses(client), verify().problems) == (after, [])


def test_two_packages_that_reuse_an_identifier_are_disputed(client, cases):
    for options in (["--dry-run"], []):
        (clash,) = run_json("import", cases / "two-packages", *options)["disputed"]
        assert (clash["object"], clash["algorithm"]) == ("file-1", "md5")
        assert "--qualify" in clash["reason"]
    assert statuses(client, "max_age_days=7300")["file-1"] == "unclear"
    assert "disputed until an admin saves" in Page(client, "/object/?id=file-1").text


def test_qualify_keeps_them_apart(client, cases):
    assert "disputed" not in run_json("import", cases / "two-packages", "--qualify")
    assert statuses(client, "max_age_days=7300") == {
        "urn:example:package:a/file-1": "failed",
        "urn:example:package:b/file-1": "ok",
        "urn:example:package:a": "covered",
        "urn:example:package:b": "covered",
    }


def test_qualify_leaves_agents_and_the_package_alone_and_needs_a_package(client):
    about = event(uuid_of(1), agents=["7"], objects=["box", "1", FILE])
    assert "has no package" in post_batch(client, premis_root(about), "?qualify=1", 400)
    post_batch(client, package(about, described("1", within="box")), "?qualify")
    stored = client.get(f"/event/{uuid_of(1)}.json").json()
    assert [it["value"] for it in stored["agents"] + stored["objects"]] == [
        "7",
        "box",
        "box/1",
        FILE,
    ]
    assert list(found(client, "within=box")) == ["box/1"]


def test_a_dry_run_counts_descriptions_and_stores_none(client, tmp_path):
    saved(
        tmp_path, {"a.xml": described("a", "b"), "b.xml": described("b"), "c.xml": described("c")}
    )
    assert run_json("import", tmp_path, "--dry-run")["objects_described"] == 2
    assert (ledger.head()[0], run_json("import", tmp_path)["objects_described"]) == (0, 2)


def test_roles_derive_unless_the_event_failed_and_routine_crowds_nothing_out(client):
    def deriving(number, kind, outcome, made):
        objects = [("master", "source"), (made, "outcome")]
        return event(uuid_of(number), type=kind, outcomes=[outcome], objects=objects)

    routine = [deriving(n, "fixity check", "pass", f"report{n}") for n in range(60)]
    routine += [deriving(n, "replication", "pass", "twin") for n in range(60, 120)]
    last = [deriving(200, "migration", "fail", "broken"), deriving(201, "migration", "pass", "jp2")]
    post_batch(client, premis_root(*routine, *last))
    relatives = Page(client, "/object/?id=master").of_class("lineage", "//li")
    assert relatives[:2] == ["twin Replication", "jp2 Migration"]
    assert found(client, "id=broken")["broken"]["sources"] == []
    client.delete(f"/APP/event/{uuid_of(201)}/")
    assert "jp2" not in found(client)["master"]["derivatives"]


def test_the_work_on_a_mets_grows_only_with_its_files(monkeypatch):
    steps = []

    def counting(schema):
        tables = scratch_tables(schema)
        tables.set_progress_handler(lambda: steps.append(1), 1000)
        return tables

    def work_for(files):
        elements = (file_element(f'ADMID="a{n}"', f"{n}.tif") for n in range(files))
        body = package(*(described(f"f{n}") for n in range(files)), more="".join(elements))
        steps.clear()
        with Document([body.encode()]) as document:
            assert sum(bool(it.record.name) for it in document.objects()) == files
        return len(steps)

    monkeypatch.setattr(structure, "scratch_tables", counting)
    assert work_for(800) < 5 * work_for(200)


def test_the_payload_is_a_format():
    facts = {
        "identifiers": [["UUID", "a"], ["", "b"]],
        "name": "n",
        "format": "f",
        "puid": "fmt/1",
        "within": "p",
        "within_date": "d",
        "size": 0,
        "digests": {"md5": "aa"},
        "sources": ["s"],
        "derivatives": ["t"],
        "corrected": ["name"],
        "absorbed": ["b"],
        "disputed": [["md5", "bb"]],
        "dismissed": [["md5", "cc"]],
    }
    record = descriptions.from_facts(facts)
    assert descriptions.as_facts(record) == facts
    assert record.identifiers == (Link(Term("UUID"), "a"), Link(Term(), "b"))
    bare = ObjectRecord(record.identifiers[:1])
    assert descriptions.as_facts(bare) == {"identifiers": [["UUID", "a"]]}
