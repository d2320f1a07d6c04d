"""What 5.0.0 imported adds no event when it is imported again, though more of it is now read."""

import pytest

from premis_event_service import store
from premis_event_service.documents import Document
from tests.support.bulk import (
    counts,
    event,
    mets,
    objects_of,
    premis_object,
    premis_root,
    records,
    run_json,
    section,
)
from tests.support.packages import PROFILE, bin_data, md_ref, moved, saved

pytestmark = pytest.mark.django_db

URN = "urn:example:event:ba8bd9f7-9c67-5c2a-9d31-11d6a630db80"
CHECK, OF_A_FILE = section("e", event("1")), '<file ADMID="o e"/>'

FILES = {
    "object in binData": {
        "m.xml": mets(bin_data("o", premis_object("map").encode()), CHECK, OF_A_FILE, objid="aip")
    },
    "object of a profile": {
        "m.xml": premis_root(moved(premis_object("map"), PROFILE), event("1")),
    },
    "second object of a profile": {
        "m.xml": premis_root(moved(premis_object("b"), PROFILE), premis_object("a"), event("1")),
    },
    "premis of a profile around two parts": {
        "m.xml": f"<premis>{premis_root(premis_object('a'), event('1'))}"
        f"{premis_root(premis_object('b'), event('2'))}</premis>",
    },
    "object in a named file": {
        "m.xml": mets(md_ref("o", "o.xml"), CHECK, OF_A_FILE, objid="aip"),
        "o.xml": premis_object("map"),
    },
    "event in a named file": {
        "m.xml": mets(md_ref("e", "e.xml"), objid="aip"),
        "e.xml": premis_root(premis_object("map"), event("1")),
    },
    "two copies under one URN": {
        "m.xml": premis_root(event(URN, objects=["a", "b"]), event(URN, objects=["a"])),
    },
    "uncertain date": {"m.xml": event("1", date="2020-05-1?", objects=["a"])},
}
# The identifier and objects of each event that 5.0.0's own `import` stored, and its objects now.
RELEASED = {
    "object in binData": [("2bbfc7129ebb5c2b931a5da17c490eee", ["aip"], ["aip", "map"])],
    "object of a profile": [("7da35a547b5d5cd2b7e89a3e937d62b5", [], ["map"])],
    "second object of a profile": [("73a807cc22335d28bb53e4ba60608fac", ["a"], ["a"])],
    "premis of a profile around two parts": [
        ("73a807cc22335d28bb53e4ba60608fac", ["a"], ["a"]),
        ("a43022c87aa55de2b0c6ab0ff2b763b6", ["b"], ["b"]),
    ],
    "object in a named file": [("2bbfc7129ebb5c2b931a5da17c490eee", ["aip"], ["aip", "map"])],
    "event in a named file": [("251583cb5c74587fba7af8a5adb4152c", ["map"], ["map", "aip"])],
    "two copies under one URN": [
        ("2af1c141c31b5c5b92f5667786ab5ca4", ["a", "b"], ["a", "b"]),
        ("8b47be0d3da150e6aa2c7ddc5e95b7ad", ["a"], ["a"]),
    ],
    "uncertain date": [("322e9145f4055e63a6c9a8c63099447a", ["a"], ["a"])],
}


@pytest.mark.parametrize("case", FILES)
def test_what_the_release_stored_only_gains_links(tmp_path, case):
    plain = (f for xml in FILES[case].values() if "<event " in xml for f in events_of(xml))
    for found, (name, objects, _) in zip(plain, RELEASED[case], strict=True):
        (linked,) = events_of(event("", objects=objects))
        record = found.record._replace(objects=linked.record.objects)
        store.add(store.identified(record, name), found.original, by="5.0.0")
    result = run_json("import", saved(tmp_path, FILES[case]))
    assert counts(result) == (0, len(RELEASED[case]))
    stored = [(record.identifier.value, objects_of(record)) for record in records()]
    assert stored == [(name, now) for name, _, now in RELEASED[case]]


@pytest.mark.parametrize("case", FILES)
def test_an_empty_store_gives_the_releases_uuid(tmp_path, case):
    result = run_json("import", saved(tmp_path, FILES[case]))
    assert result["identifiers"][0] == RELEASED[case][0][0]


def events_of(xml):
    with Document([xml.encode()]) as document:
        return [*document.events()]
