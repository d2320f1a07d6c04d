"""The tools' reports, in the forms that their versions and options write."""

import csv
import json

import pytest

from premis_event_service.errors import Invalid
from tests.support.sources import DATED, events_in, read, results_in, uuids_in, workbook

SUMMARY = "\n----------- SCAN SUMMARY -----------\nEngine version: 1.4.6\nStart Date: {}\n\n"


@pytest.fixture
def report(cases):
    return lambda name: (cases / "reports" / name).read_text(encoding="utf-8")


def test_droid_gives_an_event_for_each_file_and_none_for_a_folder(report):
    found = results_in(report("droid.csv"), **DATED, strip_prefixes=("d:\\SHARE\\disk-4\\",))
    assert [it[:2] for it in found] == [
        ("Zoé letter.pdf", "success"),
        ("old.zip", "success"),
        ("old.zip!/a b.dat", "warning"),
        ("sums.xls", "success"),
    ]
    assert [note[:6] for note in found[3][2:]] == ["fmt/59", "fmt/61", "Identi", "Extens"]
    with pytest.raises(Invalid, match="--set date_time="):
        read(report("droid.csv"))


def test_droid_may_have_a_row_for_each_format_and_go_through_a_spreadsheet(report):
    text = report("droid.csv")
    *rows, last = csv.reader(text.splitlines())
    by_format = [*rows, last[:18], last[:14] + last[18:]]
    padded = "\r\n".join(
        ";".join(row + [""] * (22 - len(row))) for row in [["Disk 4"], *rows, last]
    )
    expected = uuids_in(text, **DATED)
    for saved in (workbook(A=by_format), padded.replace("PUID", "Puid").encode("cp1252")):
        assert uuids_in(saved, **DATED) == expected


@pytest.mark.parametrize(
    "columns",
    [
        [*range(18)][::-1],
        [16, 14, *range(14), 17, 15],
        [*range(15), 16, 17],
        [*range(15), 16],
    ],
    ids=["reversed", "moved", "no MIME type", "no MIME type or version"],
)
def test_droids_columns_may_be_moved_or_deleted(report, columns):
    text = report("droid.csv")
    moved = [[row[at] for at in columns] + row[18:] for row in csv.reader(text.splitlines())]
    assert len(moved[-1]) > len(moved[0]), "the last file has a second format"
    assert results_in(workbook(A=moved), **DATED) == results_in(text, **DATED)


def test_droids_further_formats_may_have_headers(report):
    text = report("droid.csv")
    header, *rows = csv.reader(text.splitlines())
    headed = [header + [f"{name}1" for name in header[14:]], *rows]
    assert uuids_in(workbook(A=headed), **DATED) == uuids_in(text, **DATED)


def test_siegfrieds_three_forms_agree(report):
    as_yaml, as_json = report("siegfried.yaml"), report("siegfried.json")
    assert results_in(report("siegfried.csv"), **DATED) == results_in(as_yaml)
    assert results_in(as_yaml)[1][1:] == (
        *("warning", "Not identified", "no match", "Error: empty source"),
    )
    for saved in (
        as_json,
        json.dumps(json.loads(as_json), sort_keys=True, indent=2),
        ("Disk 4\n\n" + as_yaml).replace("\n", "\r\n").encode("utf-16"),
    ):
        assert uuids_in(saved) == uuids_in(as_yaml)
    for text in (as_yaml, as_json):
        dates = [it.date_time[:10] for it in events_in(text + text.replace("03-01", "04-01"))]
        assert dates == ["2025-03-01"] * 2 + ["2025-04-01"] * 2


def test_a_report_that_is_cut_short_says_so(report):
    text = report("siegfried.yaml")
    events, [(line, reason)] = read(text[: text.rindex("matches")])
    assert (len(events), line, "cut short" in reason) == (1, 25, True)
    for name in ("siegfried.json", "jhove.xml"):
        with pytest.raises(Invalid, match="not well-formed"):
            read(report(name)[:-12])


def test_yaml_that_expands_without_bound_is_refused(report):
    levels = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(30))
    for bomb, cause in ((f"a0: &a0 x\n{levels}", "alias"), ("a: " + "[" * 99 + "]" * 99, "deeper")):
        with pytest.raises(Invalid, match=cause):
            read(f"{report('siegfried.yaml')}---\n{bomb}")


def test_jhove_gives_its_status_and_its_messages(report):
    assert results_in(report("jhove.xml").encode("utf-16"), within="box") == [
        (
            "box/mnt/share/disk-4/Zoé letter.pdf",
            "Well-Formed, but not valid",
            "error PDF-HUL-122: Invalid destination: page 2",
        )
    ]


@pytest.mark.parametrize(
    ("lines", "result"),
    [
        ("Scanning ./a\n./a: b\x07: OK", None),
        ("a: X-1 FOUND\na: X-2 FOUND\na: OK\na: moved to '/q/a'", ("failure", "X-1 FOUND")),
        ("a: X-1 FOUND\na: Removed.", ("failure", "X-1 FOUND")),
        ("a: Symbolic link\nLibClamAV Warning: old: OK", ("warning", "Symbolic link")),
        ("a: Access denied. ERROR", ("warning", "Access denied. ERROR")),
        ("a: lstat() failed: Denied. ERROR", ("warning", "lstat() failed: Denied. ERROR")),
        ("WARNING: Can't open file a: Permission denied", ("warning", "Can't open file")),
        ("WARNING: a: Can't access file", ("warning", "Can't access file")),
        ("ERROR: Can't access file a", ("warning", "Can't access file")),
        ("Sat Mar  1 08:00:00 2025 -> a: X(1f:68) FOUND", ("failure", "X(1f:68) FOUND")),
    ],
)
def test_clamavs_lines(lines, result):
    (found,) = results_in(f"Scan: disk 4\n{lines}\n{SUMMARY.format('2025:03:01 08:51:50')}")
    assert found[:3] == (("a", *result) if result else ("a: b%07", "success"))


def test_each_scan_in_a_log_has_its_own_date():
    scans = (("a: OK", 1), ("", 2), ("a: OK", 3))
    log = "".join(line + SUMMARY.format(f"2025:04:0{day} 08:00:00") for line, day in scans)
    dates = [event.date_time[:10] for event in events_in(log + "a: OK\n", **DATED)]
    assert dates == ["2025-04-01", "2025-04-03", "2025-03-01"]
    with pytest.raises(Invalid, match="has no date"):
        read("a: OK\nb: OK\n")


def test_fixity_names_a_moved_file_by_its_new_path(cases):
    text = (cases / "fixity-tool-report.tsv").read_text()
    resaved = text.replace("\t", ";").replace("2025-03-01", "01/03/2025").replace("\n", ";;\n")
    assert uuids_in(resaved, date_order="dmy") == uuids_in(text)
    moved = "Moved or Renamed File:\t/a/1\t changed to\t/a/2\nEaten File:\t/a/3\n"
    events, [(row, _)] = read(text + moved)
    (term, notes), (link,) = events[-1].outcomes[0], events[-1].objects
    assert (link.value, term.value, row) == ("/a/2", "warning", 16)
    assert notes[0].text == "Moved or renamed, from /a/1"


def test_a_prefix_is_stripped_only_as_a_folder():
    log = "/a/b/c: OK\n/a/bc: OK\n"
    assert [it[0] for it in results_in(log, **DATED, strip_prefixes=("/a/b",))] == ["c", "/a/bc"]
