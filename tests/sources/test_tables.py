"""CSV, TSV and xlsx as people keep them."""

import re
from datetime import date, datetime, time

import pytest

from premis_event_service.errors import Invalid
from premis_event_service.premis.copies import copies_of
from tests.support.sources import events_in, read, uuids_in, with_part, with_shared_text, workbook

LOG = (
    "Date,Action,Item,Result,Staff,Shelf,Box\n"
    "2025-02-13,Virus scan,CD-001,Pass,Zoé,B4,7\n"
    "2025-04-03,Fixity check,CD-001,Fail,Zoé,B4,7\n"
)
HEADER = LOG.split("\n")[0].split(",")
SHEET = "xl/worksheets/sheet1.xml"


def dates_in(*dates, **options):
    rows = "".join(f"{it};scan\n" for it in dates)
    return [event.date_time for event in events_in(f"Date;Type\n{rows}", **options)]


def log_workbook(**more):
    return workbook(
        **more,
        Log=[
            ["Preservation log"],
            [],
            HEADER,
            [datetime(2025, 2, 13), "Virus scan", "CD-001", "Pass", "Zoé", "B4", 7],
            [],
            [date(2025, 4, 3), "Fixity check", "CD-001", "Fail", "Zoé", "B4", 7.0],
        ],
    )


@pytest.mark.parametrize(
    "saved",
    [
        LOG.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        LOG.replace(",", "\t").encode("utf-16"),
        LOG.replace(",", "|").encode("utf-16-be"),
        LOG.replace("\n", "\r").encode("utf-8-sig"),
        "sep=;\n" + LOG.replace(",", ";"),
        "Log, reading room\nDate:,2025\n\n" + LOG.replace("7\n", "7\n,,,,\n\n") + "\x1a",
        "[Draft]\n" + LOG.replace(",", " , ").replace("\n", ",,\n"),
        LOG.replace(",".join(HEADER), ",".join(HEADER).upper()),
        LOG.replace("Shelf,Box", "Box,Shelf").replace("B4,7", "7,B4"),
        LOG.replace("Date,", "Date (dd/mm/yyyy),").replace("Action", "premis:eventType"),
        LOG.replace("2025-02-13", "2/13/25 0:00").replace("2025-04-03", "45750"),
        LOG.replace("\n2025-04", f"\n\ufeff{','.join(HEADER)}\n2025-04"),
        LOG.replace("é", "e\u0301").replace(" ", "\xa0"),
        log_workbook(),
        log_workbook(Notes=[["Kept by Zoé"], ["Ask first"]], Empty=[]),
    ],
    ids=lambda saved: "",
)
def test_how_a_table_is_saved_changes_nothing(saved):
    assert uuids_in(saved) == uuids_in(LOG)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("13.2.2025 9:05", "2025-02-13T09:05:00"),
        ("2/13/2025 12:30:10 AM", "2025-02-13T00:30:10"),
        ("2/13/2025 1:30\u202fpm", "2025-02-13T13:30:00"),
        ("13-Feb-99", "1999-02-13"),
        ("Thursday, February 13th, 2025", "2025-02-13"),
        ("3 Sept. 2025", "2025-09-03"),
        ("March 2025", "2025-03"),
        ("2025/2/3 10:00:00+01:00", "2025-02-03T10:00:00+01:00"),
        ("45701.5", "2025-02-13T12:00:00"),
        ("04/04/2025", "2025-04-04"),
        ("2025", "2025"),
    ],
)
def test_dates_as_people_write_them(written, meant):
    assert dates_in(written) == [meant]


def test_day_and_month_are_told_by_the_whole_column():
    assert dates_in(*["03/04/2025"] * 5000, "13/04/2025")[0] == "2025-04-03"
    assert dates_in("03/04/2025", "04/13/2025")[0] == "2025-03-04"
    assert dates_in("03/04/2025", date_order="dmy") == ["2025-04-03"]
    for dates in (["2025-01-01", "03/04/2025"], ["13/04/2025", "04/13/2025"]):
        with pytest.raises(Invalid, match=r"Line 3: .*ambiguous.*--date-order dmy"):
            dates_in(*dates)


def test_a_column_of_times_completes_the_dates():
    rows = [["Time", "Date", "Action"], [time(9, 30), date(2025, 2, 13), "scan"]]
    (event,) = events_in(workbook(Log=rows))
    assert (event.date_time, event.details) == ("2025-02-13T09:30:00", ())
    (event,) = events_in("Time,Date,Action\n2 hours,2025-02-13,scan")
    assert (event.date_time, event.details[0].text) == ("2025-02-13", "Time: 2 hours")


def test_options_name_columns_and_fill_gaps():
    table = "Wann,Was,Item,Disc,Result,Copy\n2025-02-13,Copied,a,b,,\n2025-02-14,Read,,,Fail,tape\n"
    columns = (("date_time", "wann"), ("detail", "Was"), ("object", "Item"), ("object", "Disc"))
    defaults = (("type", "accession"), ("outcome", "Pass"))
    options = {"columns": columns, "defaults": defaults, "prefix": "p/", "object": "all"}
    first, second = events_in(table, **options, copy="disk")
    assert (first.type.value, first.details[0].text) == ("accession", "Copied")
    assert [link.value for link in first.objects + second.objects] == ["p/a", "p/b", "all"]
    assert [it.outcomes[0].term.value for it in (first, second)] == ["Pass", "Fail"]
    assert [copies_of(first), copies_of(second)] == [["disk"], ["tape"]]


@pytest.mark.parametrize("saved", ["Title\nWann,Was\n1,2\n", workbook(A=[["Wann", "Was"], [1, 2]])])
def test_a_table_that_cannot_be_read_says_its_columns_and_the_remedy(saved):
    with pytest.raises(Invalid, match=r"'Wann', 'Was'.*--column type=HEADER.*--set type="):
        read(saved)
    with pytest.raises(Invalid, match=r"no column 'Wer'.*'Wann', 'Was'"):
        read(saved, columns=(("agent", "Wer"),))


def test_a_bad_row_is_refused_by_its_number():
    rows = [
        '2025-01-01,scan,"two\nlines"',
        "2025-02-30,scan,a",
        "2025-01-01,,a",
        ",scan,a",
        "2025-01-01,scan,Smith, Jo",
        "2025-01-01,scan," + "x" * 256,
        "2025-01-01,scan,a\0b",
        '2025-01-01,scan,"Best of" tape',
    ]
    events, refusals = read("\n".join(["Date,Action,Item", *rows]))
    assert [event.objects[0].value for event in events] == ["two\nlines", "Best of tape"]
    causes = ["not a real date", "no type", "no date", "more cells", "limit is 255", "cannot hold"]
    assert [line for line, _ in refusals] == [3, 4, 5, 6, 7, 8]
    assert all(cause in reason for cause, (_, reason) in zip(causes, refusals, strict=True))


def test_a_stray_quotation_mark_hides_no_rows():
    for end in ("", '2025-01-03,scan,"b\n'):
        with pytest.raises(Invalid, match="Line 2: A quotation mark"):
            read(f'Date,Action,Item\n2025-01-01,scan,"a\n2025-01-02,scan,c\n{end}')


def test_a_long_cell_is_read_up_to_the_limit():
    table = f"Date,Action,Note\n2025-01-01,scan,{'é' * 300_000}\n"
    assert events_in(table)[0].outcomes[0].notes[0].text == "é" * 300_000
    with pytest.raises(Invalid, match="limit of 200,000"):
        read(table, max_bytes=200_000)


def test_a_header_that_would_fill_the_disk_is_refused():
    with pytest.raises(Invalid, match="header is too long"):
        read(f"Date,Action,{'x' * 50_000}\n" + "2025,a\n" * 1000)


def test_every_sheet_is_read_and_a_refusal_names_its_sheet():
    other = [["Date", "Action"], ["2024-01-01", "scan", "beside the table"], ["soon", "scan"]]
    events, [(row, reason)] = read(log_workbook(Earlier=other))
    assert (len(events), events[0].details[0].text) == (3, "Column 3: beside the table")
    assert (row, reason[:16]) == (3, "Sheet 'Earlier':")


def before_the_end(rows):
    return lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")


def test_a_shared_text_is_read_as_excel_writes_it():
    book = with_shared_text(workbook(A=[["Date", "Action"]]), "a_x000D_\nb")
    row = b'<row><c><v>45701</v></c><c t="s"><v>0</v></c></row>'
    (event,) = events_in(with_part(book, SHEET, before_the_end(row)))
    assert (event.date_time, event.type.value) == ("2025-02-13", "a\nb")


def test_a_workbook_that_expands_without_bound_is_refused():
    book = log_workbook()
    wide = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(9, 999))
    long_text = with_shared_text(book, "x" * 10**6)
    shared = b'<row><c t="s"><v>0</v></c></row>' * 999
    padded = with_part(book, SHEET, lambda xml: xml + b" " * 500_000)
    sheet = re.compile(rb"<sheet .*?/>")
    for bomb in (
        with_part(book, SHEET, lambda xml: xml + b" " * 30_000_000),
        with_part(book, SHEET, before_the_end(b'<row r="2000000000"/>')),
        with_part(book, SHEET, before_the_end(wide)),
        with_part(long_text, SHEET, before_the_end(shared)),
        with_part(padded, "xl/workbook.xml", lambda xml: sheet.sub(rb"\g<0>" * 1500, xml)),
    ):
        with pytest.raises(Invalid, match="workbook expands"):
            read(bomb)
    with pytest.raises(Invalid, match="declares the entity"):
        read(with_part(book, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml))
    with pytest.raises(Invalid, match="workbook cannot be read"):
        read(with_part(book, SHEET, lambda xml: xml[:-40]))
