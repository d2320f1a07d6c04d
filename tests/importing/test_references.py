"""The files that a METS names with ``mdRef``, in folders and packages."""

import gzip
import io

import pytest
from django.core.management import call_command

from premis_event_service import ledger
from tests.support.bulk import (
    counts,
    event,
    mets,
    objects_of,
    post_batch,
    premis_object,
    premis_root,
    records,
    run_json,
    section,
)
from tests.support.documents import agent_xml
from tests.support.packages import md_ref, moved, saved, tarred, zipped

pytestmark = pytest.mark.django_db

# One file for each object, event and agent, some before their METS and some after.
PACKAGE = {
    "aip/A-check.xml": event("1", type="check", agents=["9"]),
    "aip/METS.xml": mets(
        md_ref("check", "A-check.xml"),
        md_ref("map", "metadata/map.xml"),
        md_ref("ingest", "metadata/ingest.xml"),
        md_ref("agent", "metadata/agent.xml"),
        md_ref("dc", "metadata/dc.xml", type="DC"),
        section("inline", event("3", type="inline")),
        '<file ADMID="map check inline"/>',
        objid="aip",
    ),
    "aip/metadata/agent.xml": agent_xml("9", "Checker"),
    "aip/metadata/dc.xml": "<dc/>",
    "aip/metadata/ingest.xml": event("2", type="ingest"),
    "aip/metadata/map.xml": premis_object("map"),
}
PACKED = {
    "folder": PACKAGE,
    "zip": {"a.zip": zipped(PACKAGE)},
    "tar.gz": {"a.tgz": tarred(PACKAGE, "w:gz")},
    "backwards": {"a.tar": tarred(dict(reversed(PACKAGE.items())))},
    "zip in tar": {"a.tar": tarred({"b.zip": zipped(PACKAGE)})},
    "zip from Windows": {"a.zip": zipped({n.replace("/", "\\"): v for n, v in PACKAGE.items()})},
}


def linked():
    return {record.type.value: objects_of(record) for record in records()}


def naming(location, **more):
    return mets(md_ref("d", location, **more), objid="package")


def test_the_case_with_references_has_two_events_on_its_package(shared):
    result = run_json("import", shared / "cases" / "package-with-references")
    assert (*counts(result), result["unlinked"]) == (2, 0, 0)
    assert [*linked().values()] == [["urn:example:package:c"]] * 2


@pytest.mark.parametrize("how", PACKED)
def test_named_files_are_part_of_their_mets_and_count_once(tmp_path, how):
    rehearsed = run_json("import", saved(tmp_path, PACKED[how]), "--dry-run")
    result = run_json("import", tmp_path)
    assert (*counts(result), result["skipped"], result) == (3, 0, 1, rehearsed | {"import": 1})
    assert linked() == {"check": ["map"], "inline": ["map"], "ingest": ["aip"]}
    assert [link.name for record in records() for link in record.agents] == ["Checker"]
    assert ledger.head()[0] == 4 + 2 + 2  # Two descriptions, and the import's start and end.
    assert (counts(run_json("import", tmp_path)), ledger.head()[0]) == ((0, 3), 8)


def test_the_parts_of_a_package_may_be_given_one_by_one(tmp_path):
    run_json("import", *(saved(tmp_path, PACKAGE) / "aip").iterdir())
    assert linked() == {"check": ["map"], "inline": ["map"], "ingest": ["aip"]}


@pytest.mark.parametrize(
    ("location", "path"),
    [
        ("file:administrative_metadata/premis.xml", "rep/1/administrative_metadata/premis.xml"),
        ("file:///metadata/premis.xml", "rep/1/metadata/premis.xml"),
        ("file://./metadata/premis.xml", "rep/1/metadata/premis.xml"),
        ("metadata\\premis.xml", "rep/1/metadata/premis.xml"),
        ("../../premis.xml", "premis.xml"),
        ("metadata/premis.xml", "metadata/premis.xml"),
        ("urn:roda:premis:event:1.xml", "rep/1/urn:roda:premis:event:1.xml"),
        ("caf%C3%A9%20a.xml", "rep/1/cafe\u0301 a.xml"),
        ("a+b.xml", "rep/1/a b.xml"),
        ("100%25.xml", "rep/1/100%25.xml"),
    ],
)
def test_a_location_is_found_as_producers_write_it(tmp_path, location, path):
    run_json("import", saved(tmp_path, {"rep/1/METS.xml": naming(location), path: event("1")}))
    assert linked() == {"fixity check": ["package"]}


def test_mets_2_may_name_a_compressed_file_in_no_namespace(tmp_path):
    md = '<md ID="d"><mdRef MDTYPE="PREMIS" LOCREF="e.xml.gz"/></md>'
    files = {
        "mets.xml": mets(md, objid="package", namespace="http://www.loc.gov/METS/v2"),
        "e.xml.gz": gzip.compress(moved(event("1"), "").encode()),
    }
    run_json("import", saved(tmp_path, files), "--prefix", "x/")
    assert linked() == {"fixity check": ["x/package"]}


def test_the_nearest_file_is_meant_and_each_mets_adds_its_link(tmp_path):
    files = {f"{name}/mets.xml": mets(md_ref("d", "p.xml"), objid=name) for name in "abc"}
    files |= {"p.xml": event("1", type="above"), "b/p.xml": event("1", type="beside")}
    assert counts(run_json("import", saved(tmp_path, files))) == (2, 0)
    assert linked() == {"above": ["a", "c"], "beside": ["b"]}


def test_a_reference_to_one_element_of_a_file_links_only_that_one(tmp_path):
    def with_id(xml, name):
        return xml.replace(" xmlns", f' xmlID="{name}" xmlns', 1)

    parts = [with_id(premis_object(name), f"o{name}") for name in "ab"]
    parts += [with_id(event("1", type=name), f"e{name}") for name in "ab"]
    sections = [md_ref(name, f"p.xml#{name}") for name in ("oa", "ob", "ea")]
    sections.append(md_ref("eb", "p.xml", more="XPTR=\"xpointer(id('eb'))\""))
    document = mets(*sections, '<file ADMID="oa ea"/><file ADMID="ob eb"/>')
    run_json("import", saved(tmp_path, {"mets.xml": document, "p.xml": premis_root(*parts)}))
    assert linked() == {"a": ["a"], "b": ["b"]}


def test_an_object_in_one_file_points_at_an_event_in_another(tmp_path):
    files = {
        "mets.xml": mets(md_ref("o", "o.xml"), md_ref("e", "e.xml"), objid="package"),
        "o.xml": premis_object("map", events=["1"]),
        "e.xml": premis_root(event("1", type="pointed at"), event("2", objects=["own"])),
    }
    run_json("import", saved(tmp_path, files))
    assert linked() == {"pointed at": ["map"], "fixity check": ["own"]}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("location", ["../outside.xml", "outside.xml", "{}", "file://{}"])
def test_a_file_outside_what_was_given_is_not_read_but_reported(tmp_path, location, packed):
    location = location.format(saved(tmp_path, {"outside.xml": event("2")}) / "outside.xml")
    files = {"in/mets.xml": "\n" + naming(location), "in/other.xml": event("1")}
    given = saved(tmp_path, {"in": zipped(files)} if packed else files) / "in"
    result = run_json("import", given)
    (row,) = result["unread_references"]
    assert (result["created"], row["line"], row["location"]) == (1, 2, location)


def test_a_mets_on_its_own_says_which_file_it_lacks(tmp_path, client):
    folder, said = saved(tmp_path, PACKAGE) / "aip", io.StringIO()
    call_command("premis_import", folder / "METS.xml", stdout=io.StringIO(), stderr=said)
    assert linked() == {"inline": ["aip"]}
    assert said.getvalue().count("METS.xml:1: An mdRef names") == 4
    assert len(post_batch(client, PACKAGE["aip/METS.xml"])["unread_references"]) == 4
    assert "names 'p.xml'" in post_batch(client, naming("p.xml"), status=400)


def test_a_broken_file_is_refused_once_under_its_own_name_and_lends_nothing(tmp_path):
    files = {
        "mets.xml": mets(md_ref("b", "b.xml"), md_ref("m", "mets.xml"), section("e", event("1"))),
        "b.xml": premis_root(premis_object("map", events=["1"]), event("2"))[:-3],
    }
    (refusal,) = run_json("import", saved(tmp_path, files), fails=True)["refused"]
    assert (refusal["file"], linked()) == (str(tmp_path / "b.xml"), {"fixity check": []})
