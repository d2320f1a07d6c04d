"""What the tools really write, where a plain reading of it would be wrong."""

import itertools
import json
from xml.sax.saxutils import quoteattr

import pytest
from django.db import transaction

from premis_event_service.audit.verifying import verify
from premis_event_service.errors import Invalid
from premis_event_service.sources import open_source
from tests.support.bulk import amd, mets, post_batch, section
from tests.support.objects import described, found
from tests.support.sources import DATED, events_in, read, results_in, uuids_in

SUMMARY = "\n----------- SCAN SUMMARY -----------\n{}\nStart Date: 2025:03:01 10:00:00\n"


@pytest.fixture
def case(cases):
    return lambda name: (cases / "misread" / name).read_text(encoding="utf-8")


def descriptions_in(text):
    with open_source([text.encode()]) as source:
        return [it.record for it in source.objects()]


def jhove(content, uri="/s/a.gif"):
    return (
        f"<jhove><date>2025-03-01</date><repInfo uri={quoteattr(uri)}>{content}</repInfo></jhove>"
    )


def as_jhove_escapes(path):
    units = memoryview(path.encode("utf-16")[2:]).cast("H")
    return "".join(
        chr(code)
        if code < 128 and (chr(code).isalnum() or chr(code) in "%-_.!~*'();/?:@=+$,")
        else f"%{chr(code // 16 + (55 if code >= 160 else 48))}{code % 16:X}"
        for code in units
    )


def test_jhoves_bytestream_and_signatures_are_no_passed_validation(case):
    unmatched = case("jhove-no-module.xml").replace("<module>GIF-hul</module>", "")
    signature = jhove("<format>GIF</format><status>Well-Formed</status>")
    parsed = jhove("<format>XML</format><status>Well-Formed</status><properties/>")
    reports = [case("jhove-with-module.xml"), case("jhove-no-module.xml"), unmatched]
    reports += [signature, parsed]
    assert [(results_in(it)[0][1], descriptions_in(it)[0].format) for it in reports] == [
        *(("Not well-formed", ""), ("failure", ""), ("warning", "")),
        *(("warning", "GIF"), ("Well-Formed", "XML")),
    ]


@pytest.mark.parametrize(
    "path",
    ["/Dvořák Ștefan", "/Hawai\u02bbi/Отчёт ½", "/地図 📷", "/50%OFF 100%25 a%2Fb", "D:/é [1]"],
)
def test_jhoves_escapes_are_undone(path):
    assert results_in(jhove("<status>x</status>", as_jhove_escapes(path)))[0][0] == path


def test_jhoves_other_outputs_point_to_its_xml():
    audit = '<jhove><date>2025</date><audit home="/s"><file status="valid">a</file></audit></jhove>'
    for output in (audit, '{"jhove":{"repInfo":[{"properties":[{"type":"x"}]}]}}'):
        with pytest.raises(Invalid, match="Run JHOVE with -h xml"):
            read(output)


@pytest.mark.parametrize("error", ["open D:\\Share\\a", "open D:\\temp\\new", 'bad "x" in D:\\'])
def test_siegfrieds_unescaped_errors_are_read_as_written(case, error):
    start, _, end = case("sf-windows-error.json").partition("open D:\\Share\\locked.doc: Access")
    end = end.removeprefix(" is denied.")
    first = start[start.index('{"filename"') : start.rindex('{"filename"')]
    for written in (error, json.dumps(error)[1:-1]):
        *passes, last = results_in(start.replace(first, first * 400) + written + end)
        assert len(passes) == 400
        assert last == ("D:/Share/locked.doc", "warning", "Not identified", f"Error: {error}")


@pytest.mark.parametrize(
    ("name", "read_as"), [("a\x07\x1bb", "a%07%1Bb"), ("a\x7f\x85b",) * 2, ("a\n b's",) * 2]
)
def test_siegfrieds_yaml_may_have_control_characters(case, name, read_as):
    text = case("sf-zip.yaml").replace("/s/a.zip#in.txt", name.replace("'", "''"))
    [result] = results_in(text.replace("errors   : ", "errors   : 'can't'"))
    assert (result[0], result[-1]) == (read_as, "Error: can't")


def test_a_hash_in_a_path_means_an_archive_only_after_one(case):
    head, file = case("sf-zip.yaml").rsplit("---\n", 1)
    names = ("a.bak", "a.bak#b#1.txt", "a.bak#c.tar#d", "e", "e#1")
    files = [file.replace("/s/a.zip#in.txt", name) for name in names]
    files[0] = files[0].replace("x-fmt/111", "x-fmt/263")
    assert [it.identifier for it in descriptions_in("---\n".join([head, *files]))] == [
        *("a.bak", "a.bak!/b#1.txt", "a.bak!/c.tar!/d", "e", "e#1")
    ]


@pytest.mark.django_db
def test_droid_and_siegfried_meet_on_a_file_inside_an_archive(client, case):
    for order in itertools.permutations(("sf-zip.yaml", "droid-zip.csv")):
        with transaction.atomic():
            for name in order:
                post_batch(client, case(name), "?set=date_time=2025")
            events = {name: it["events"] for name, it in found(client).items()}
            assert events == {"/s/a.zip!/in.txt": 2, "/s/a.zip!/a+b.txt": 1, "/s/locked": 1}
            transaction.set_rollback(True)
    assert results_in(case("droid-zip.csv"), **DATED)[-1][1] == "warning"


@pytest.mark.django_db
def test_a_tables_path_with_backslashes_finds_the_file_in_any_order(client):
    query = "?within=box&strip_prefix=D:/share&set=date_time=2025"
    arrivals = [
        ("Date,Action,Item\n2025-03-01,copy,d:\\share\\sub\\a.tif\n", query),
        ("D:\\share\\sub\\a.tif: OK\n", query),
        (mets(amd("a", section("t", described("file-1", name="sub/a.tif"))), objid="box"), ""),
    ]
    for order in itertools.permutations(arrivals):
        with transaction.atomic():
            for body, options in order:
                post_batch(client, body, options)
            events = {name: it["events"] for name, it in found(client).items() if it["events"]}
            assert events == {"file-1": 2}
            assert verify().problems == []
            transaction.set_rollback(True)


def test_fixitys_header_may_have_spaces(case):
    text = case("fixity-spaces.tsv")
    assert [it[:2] for it in results_in(text)] == [
        *(("D:/tapes/a.wav", "success"), ("D:/tapes/b.wav", "failure"))
    ]
    tabbed = text.replace("name    ", "name\t").replace("used  ", "used\t")
    assert uuids_in(tabbed) == uuids_in(text.replace("\t", "  ")) == uuids_in(text)
    [(_, reason)] = read(text[: text.index("Changed File:")])[1]
    assert reason == "Changed files that the totals count, but no row names: 1."


def test_clamavs_alert_about_a_file_that_it_could_not_scan_is_a_warning(case):
    real = "/s/enc.zip: Heuristics.Phishing.Email.SpoofedDomain FOUND\n"
    log = case("clam-heuristic.log")
    assert [it[1] for it in results_in(log)] == ["warning", "warning"]
    assert [it[1] for it in results_in(log.replace("\n\n", f"\n{real}"))] == ["warning", "failure"]


@pytest.mark.parametrize(
    "chain", ["!(0)", "!(2)ZIP:d/bad.bin", "!ZIP:in.zip!(2)ZIP:d/bad.bin", "!ZI...!(2)ZIP:x"]
)
def test_clamavs_second_line_about_an_archive_is_the_same_find(case, chain):
    log = case("clam-archive-verbose.log").replace("!(0)", chain)
    assert results_in(log) == [("/s/bad.bin", "failure", "Test.Marker FOUND")]


@pytest.mark.parametrize(
    ("lines", "totals", "outcome"),
    [
        ("", "Infected files: 0", "success"),
        ("/s/e: Empty file", "Scanned files: 9\nInfected files: 0", "success"),
        ("", "Scanned files: 0\nInfected files: 0", "warning"),
        ("", "Infected files: 0\nTotal errors: 2", "warning"),
        ("", "Infected files: 1", "failure"),
    ],
)
def test_a_scan_that_names_no_file_is_one_check_of_what_was_given(lines, totals, outcome):
    for option in ("object", "within"):
        last = results_in(lines + SUMMARY.format(totals), **{option: "disk-4"}, prefix="p/")[-1]
        assert last[:2] == ("disk-4", outcome)


def test_a_scan_that_says_too_little_is_refused(case):
    assert "--object ID or --within" in read(case("clam-clean-i.log"))[1][0][1]
    [(_, reason)] = read("/s/a: OK" + SUMMARY.format("Infected files: 1"))[1]
    assert "counts 1 infected files, but names 0" in reason


def test_a_scan_with_no_summary_is_read_and_takes_no_others_date():
    verbose = "Scanning /s/a\n/s/a: OK\n"
    assert results_in(verbose, **DATED) == [("/s/a", "success")]
    log = f"{verbose}\n{'-' * 79}\n\n/s/b: OK" + SUMMARY.format("")
    events = events_in(log, defaults=(("date_time", "2024"),))
    assert [event.date_time for event in events] == ["2024", "2025-03-01T10:00:00"]


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("", "", "objects/p1.jp2"),
        ('<fptr FILEID="F1"/>', '<fptr><par><area FILEID="F1"/></par></fptr>', "objects/p1.jp2"),
        ("objects/p1.jp2", "objects/other.jp2", ""),
        ('<fptr FILEID="F1"/>', "", "alto/p1.xml"),
        ('ADMID="T1" TYPE="page">', '><div ADMID="T1"/>', ""),
    ],
)
def test_a_page_names_the_file_that_has_its_objects_name_or_is_its_only_one(case, old, new, name):
    _, file = descriptions_in(case("names-on-the-page.xml").replace(old, new))
    assert (file.identifier, file.name) == ("p1.jp2", name)


def test_a_row_of_totals_under_siegfrieds_csv_is_no_file(cases):
    events, refusals = read((cases / "reports/siegfried.csv").read_bytes() + b"Total\n", **DATED)
    assert (len(events), len(refusals)) == (2, 1)
