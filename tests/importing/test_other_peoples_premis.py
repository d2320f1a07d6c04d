"""PREMIS as archives really write it: other namespaces, loose dates, base64, repeated URNs."""

import base64

import pytest
from lxml import etree

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.documents import Document
from premis_event_service.importing import batches
from premis_event_service.models import Agent
from tests.support.bulk import (
    amd,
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
from tests.support.documents import NS, UUID, agent_xml, event_xml, post, put, texts
from tests.support.packages import PROFILE, bin_data, moved, saved

pytestmark = pytest.mark.django_db

URN = "urn:example:event:ba8bd9f7-9c67-5c2a-9d31-11d6a630db80"
NOTE = (
    "<eventOutcomeInformation><eventOutcomeDetail><eventOutcomeDetailExtension>"
    "<eventLog>kept</eventLog></eventOutcomeDetailExtension></eventOutcomeDetail>"
    "</eventOutcomeInformation>"
)


def linked():
    return [objects_of(record) for record in records()]


def test_the_case_with_no_namespace_has_a_dated_and_an_undated_event(shared):
    result = run_json("import", shared / "cases" / "no-namespace.xml")
    assert (result["created"], result["undated"], linked()) == (2, 1, [["dossier-1"]] * 2)
    assert [record.date_time for record in records()] == ["2020-01-07T13:00:00", "OPEN"]


@pytest.mark.parametrize("namespace", ["", PROFILE, "http://xml.ra.se/PREMIS", "urn:x:profile"])
@pytest.mark.parametrize("wrapper", ["premis", "mets"])
def test_another_namespace_gives_the_events_that_premis_own_does(client, namespace, wrapper):
    parts = [
        premis_object("map", events=["1"]),
        premis_object("other"),
        event("1", agents=[("7", "executor")], more="<eventDetail>All well</eventDetail>"),
        agent_xml("7", "Scanner").decode(),
    ]
    document = premis_root(*parts) if wrapper == "premis" else mets(section("d", *parts))
    result = post_batch(client, moved(document, namespace))
    (record,) = records()
    assert (objects_of(record), record.agents[0].name, record.kept) == (["map"], "Scanner", ())
    assert Agent.objects.get().agent_name == "Scanner"
    assert post_batch(client, document)["identifiers"] == result["identifiers"]


def test_the_original_and_an_extension_keep_the_profiles_namespace(client):
    post_batch(client, moved(premis_root(event(UUID, more=NOTE)), PROFILE))
    original = etree.fromstring(client.get(f"/event/{UUID}.original.xml").content)
    served = etree.fromstring(client.get(f"/event/{UUID}.premis.xml").content)
    assert (original.tag, served.tag) == (f"{{{PROFILE}}}event", f"{{{NS['p2']}}}event")
    assert served.findtext(f".//{{{PROFILE}}}eventLog") == "kept"
    assert verify().problems == []


def test_each_premis_element_of_a_wrapper_has_its_own_only_object(client):
    parts = (moved(premis_root(premis_object(name), event("1")), "") for name in "ab")
    post_batch(client, f"<all>{''.join(parts)}</all>")
    assert linked() == [["a"], ["b"]]


def test_another_formats_event_in_a_section_is_passed_over_but_not_premis_inside_it(client):
    lido = '<event xmlns="http://www.lido-schema.org"><eventID/><eventType/>{}</event>'
    document = mets(section("a", lido.format("")), section("b", lido.format(event(UUID))))
    assert post_batch(client, document)["identifiers"] == [UUID]


def test_an_empty_date_is_undated_in_a_batch_and_refused_in_a_single_post(client):
    assert b"missing or empty" in post(client, event_xml(date=" "), status=400).content
    result = post_batch(client, event(UUID, date=" "))
    assert (result["created"], result["undated"]) == (1, 1)
    assert not ledger.find_event(UUID).dated
    assert "undated" not in post_batch(client, event(UUID, date=""))
    blank_form = event("", type="", date="", outcomes=())
    assert post_batch(client, blank_form, status=422)["created"] == 0


def test_a_date_without_leading_zeros_is_served_repaired(client):
    response = post(client, event_xml(date="2012-1-18T9:05:00"))
    assert texts(response, "eventDateTime") == ["2012-01-18T09:05:00"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_bin_data_gives_the_events_that_xml_data_does(client, encoding):
    def document(wrap):
        sections = (
            amd(name, wrap(f"t{name}", premis_object(name)), wrap(f"d{name}", event("1")))
            for name in "ab"
        )
        return mets(*sections, '<file ADMID="a"/><file ADMID="b"/>', objid="package")

    result = post_batch(client, document(lambda name, xml: bin_data(name, xml.encode(encoding))))
    assert linked() == [["a"], ["b"]]
    assert post_batch(client, document(section))["identifiers"] == result["identifiers"]


@pytest.mark.parametrize("size", [1, 7, 4099])
@pytest.mark.parametrize("around", ["{}", "<![CDATA[{}]]>", "\n<!-- base64 -->{}\n"])
def test_bin_data_is_decoded_wherever_the_pieces_of_a_document_end(size, around):
    inner = premis_root(*(event(str(number)) for number in range(20))).encode()
    body = mets(bin_data("d", text=around.format(base64.encodebytes(inner).decode()))).encode()
    with Document(body[at : at + size] for at in range(0, len(body), size)) as document:
        assert [f.record.identifier.value for f in document.events()] == [*map(str, range(20))]


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (bin_data("d", text="not*base64"), "is not base64"),
        (bin_data("d", b"@prefix premis: <x> ."), "is not XML"),
        (bin_data("d", premis_root(event("2"))[:-3].encode()), "not well-formed"),
        (bin_data("d", event("2", date="soon").encode()), "not a date"),
    ],
    ids=range(4),
)
def test_premis_in_bin_data_that_cannot_be_read_is_refused_by_its_line(client, broken, cause):
    result = post_batch(client, mets(section("a", event("1")), "\n\n", broken), status=422)
    (refusal,) = result["refused"]
    assert (result["created"], refusal["line"]) == (1, 3)
    assert cause in refusal["reason"]


def test_other_content_in_bin_data_is_left_alone(client):
    contents = [b"II*\0premis" * 999, b"<html><br></html>", b"<dc/>", b""]
    others = (bin_data(f"o{n}", content, type="OTHER") for n, content in enumerate(contents))
    assert post_batch(client, mets(*others, section("a", event("1"))))["created"] == 1


def test_the_case_of_one_event_twice_has_two_objects(shared):
    assert counts(run_json("import", shared / "cases" / "same-event-twice.xml")) == (1, 1)
    assert linked() == [["sip-4", "aip-4"]]


@pytest.mark.parametrize("how", ["one batch", "two batches", "two imports"])
def test_an_event_under_one_urn_is_stored_once_with_all_its_objects(tmp_path, monkeypatch, how):
    copies = [event(URN, objects=["aip"]), event(URN, objects=["sip", "aip"], version=3)]
    if how == "two batches":
        monkeypatch.setattr(batches, "MOST_ITEMS", 1)
    if how == "two imports":
        run_json("import", saved(tmp_path, {"a.xml": copies.pop(0)}))
    saved(tmp_path, {"a.xml": premis_root(*copies)})
    rehearsed = run_json("import", tmp_path, "--dry-run")
    assert run_json("import", tmp_path) | {"import": None} == rehearsed
    assert linked() == [["aip", "sip"]]
    size = ledger.head()[0]
    assert (run_json("import", tmp_path)["created"], ledger.head()[0]) == (0, size)


def test_a_posted_event_is_recognised_by_its_urn_even_after_a_correction(client):
    url = post(client, event_xml(URN, objects=["a"]))["Location"]
    assert post_batch(client, event(URN, objects=["b"]))["relinked"] == 1
    put(client, url, event_xml("", type="corrected", objects=["a"]))
    assert counts(post_batch(client, event(URN, objects=["c"]))) == (0, 1)
    assert linked() == [["a"]]


def test_a_deleted_event_does_not_come_back_as_its_other_copy(client):
    document = premis_root(event(URN, objects=["a", "b"]), event(URN, objects=["a"]))
    client.delete(f"/APP/event/{post_batch(client, document)['identifiers'][0]}/")
    assert (counts(post_batch(client, document)), records()) == ((0, 2), [])


@pytest.mark.parametrize(
    "second",
    [
        event(URN, type="other", objects=["b"]),
        event(URN.replace("example", "other"), objects=["b"]),
        event("urn:example:event:7", objects=["b"]),
    ],
    ids=["other content", "other URN", "no UUID"],
)
def test_events_that_only_resemble_each_other_stay_apart(client, second):
    post_batch(client, premis_root(event(URN, objects=["a"]), event("urn:example:event:7")))
    assert counts(post_batch(client, second)) == (1, 0)
