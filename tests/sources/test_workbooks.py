"""A workbook is read as it looks."""

import io
import re
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from premis_event_service.errors import Invalid
from premis_event_service.sources import open_source
from tests.support.sources import events_in, read, results_in, uuids_in, with_part, workbook

SHEET = "xl/worksheets/sheet1.xml"
HEADER = ["Date", "Action", "Item", "Result"]


def edited(rows, edit):
    book, saved = openpyxl.load_workbook(io.BytesIO(workbook(Log=rows))), io.BytesIO()
    edit(book.active)
    book.save(saved)
    return saved.getvalue()


def formatted(rows, **codes):
    def edit(sheet):
        for place, code in codes.items():
            sheet[place].number_format = code

    return edited(rows, edit)


def test_a_merged_cell_counts_for_each_of_its_rows(cases):
    assert results_in((cases / "misread/merged.xlsx").read_bytes()) == [
        *(("CD-1", "Pass"), ("CD-1", "Fail"), ("CD-2", "Fail"), ("CD-3", "Fail"))
    ]


def test_merged_titles_headers_and_tall_rows_add_no_event():
    rows = [["Log"], ["Date", "Action", "Check"], [None, None, "Item", "Result"]]
    rows += [["2025-03-01", "scan", "a", "Pass"], [], [None, "scan", "b", "Fail"]]
    merges = ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A60", "B4:B5", "C4:C5")
    book = edited(rows, lambda sheet: [sheet.merge_cells(it) for it in merges])
    assert results_in(book) == [("a", "Pass"), ("b", "Fail")]


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (42, "0000", "0042"),
        (2024.1, "0.000", "2024.100"),
        (123456, "000", "123456"),
        (42, '"MSS-"000', "MSS-042"),
        (42, r"\C\D\-00;@", "CD-42"),
        (2024007, "0000\\-000", "2024-007"),
        (2024007, '0000"."000', "2024.007"),
        (7, '"Box "General', "Box 7"),
        ("a", '"Box "@', "Box a"),
        ("007", "0.00", "007"),
        (7, "@", "7"),
        (1234567, "#,##0", "1,234,567"),
        (1234567, '0.0,," MB"', "1.2 MB"),
        (0.125, "0%", "13%"),
        (0.5, "#.##", ".5"),
        (2.675, "0.00", "2.68"),
        (-5, "0.0", "-5.0"),
        (-5, "0_);[Red](0)", "(5)"),
        (0, '0;-0;"none"', "none"),
        (9.5, "#,##0.00 [$€-407]", "9.50 €"),
        (date(2024, 1, 1), "yyyy\\-mm", "2024-01"),
        (date(2024, 1, 5), "d/m/yy", "2024-01-05"),
        (31234000123456, "0.00E+00", "31234000123456"),
        (1.5, "# ?/?", "1.5"),
        (42, ";;;", "42"),
    ],
)
def test_a_value_is_read_as_its_format_shows_it(value, code, text):
    book = formatted([HEADER, ["2025-03-01", "scan", value, "Pass"]], C2=code)
    assert results_in(book) == [(text, "Pass")]


def test_formatting_a_date_or_a_kept_detail_makes_no_new_event():
    rows = [["Date", "Action", "Size"], [45717, "scan", 1234567]]
    book = formatted(rows, A2="#,##0.00", C2="#,##0")
    assert events_in(book)[0].details[0].text == "Size: 1,234,567"
    assert uuids_in(book) == uuids_in("Date,Action,Size\n2025-03-01,scan,1234567\n")


def test_dates_count_from_1904_where_the_workbook_says_so():
    rows = [HEADER[:2], [date(2025, 3, 1), "scan"], [44255, "copy"]]
    book = edited(rows, lambda sheet: setattr(sheet.parent, "epoch", MAC_EPOCH))
    assert [event.date_time for event in events_in(book)] == ["2025-03-01"] * 2


def test_rows_and_cells_may_be_saved_in_any_order():
    def reverse(xml):
        rows = re.findall(rb"(<row .*?>)(.*?)</row>", xml)
        cells = (start + b"".join(re.findall(rb"<c .*?</c>", it)[::-1]) for start, it in rows[::-1])
        return re.sub(rb"<row .*</row>", b"</row>".join(cells) + b"</row>", xml)

    book = workbook(A=[HEADER, *(["2025-03-01", "scan", name, "Pass"] for name in "abc")])
    assert uuids_in(with_part(book, SHEET, reverse)) == uuids_in(book)


@pytest.mark.parametrize(
    ("stored", "items"),
    [(b"><f>C2</f><v/>", "a"), (b"><f>C2</f><v>0</v>", "a"), (b' t="str"><f>C2</f><v>b</v>', "ab")],
)
def test_a_formula_with_no_stored_value_refuses_its_row(stored, items):
    rows = [["=TODAY()"], HEADER, *(["2025-03-01", "scan", it] for it in ("a", "=C2"))]
    formula = re.compile(rb"><f>C2</f><v ?(?:/>|></v>)")
    events, refusals = read(with_part(workbook(A=rows), SHEET, lambda it: formula.sub(stored, it)))
    assert "".join(event.objects[0].value for event in events) == items
    why = "Sheet 'A': The formula '=C2' has no stored value"
    assert [(row, reason[: len(why)]) for row, reason in refusals] == [(4, why)] * (items == "a")


def test_each_sheet_that_is_passed_over_says_why():
    def edit(sheet):
        sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"
        plans = sheet.parent.create_sheet("Plans")
        plans.append(["Action", "Item"])

    with open_source([edited([HEADER, ["2025-03-01", "scan"]], edit)]) as source:
        [event] = source.derivable_events()
        hidden, plans = (it.passed_over for it in source.readings if it.passed_over)
    assert (event.found.sheet, event.found.line, hidden.reason) == ("Log", 2, "It is hidden.")
    assert (plans.columns, plans.options[0]) == (("Action", "Item"), "column_date_time")
    assert "--" not in plans.problem


@pytest.mark.parametrize(
    ("table", "found"),
    [
        ("Tag,Action,Item\n13.02.2025,scan,2024\n14.02.2025,scan,45701\n", "2025-02-13"),
        ("Logged,Time,Action,Version\n13 Feb 2025,9:05,scan,1.2.10\n", "2025-02-13T09:05:00"),
        ("Logged,Action,Item\n2025-02-13,scan,2024-01-05\n", "2025-02-13"),
    ],
)
def test_the_only_column_of_dates_needs_no_known_header(table, found):
    assert events_in(table)[0].date_time == found


def test_two_columns_of_dates_or_a_set_date_leave_nothing_to_guess():
    with pytest.raises(Invalid, match="--column date_time="):
        read("Sent,Back,Action,Item\n2025-02-13,2025-02-14,scan,a\n")
    table = "Made,Action,Item\n2001-02-13,scan,a\n"
    [event] = events_in(table, defaults=(("date_time", "2025"),))
    assert (event.date_time, event.details[0].text) == ("2025", "Made: 2001-02-13")


@pytest.mark.parametrize("years", ["2001-2009", "2001 \u2013 2009"])
def test_two_years_are_a_range(years):
    assert events_in(f"Date,Action\n{years},scan\n")[0].date_time == "2001/2009"


def test_a_formulas_error_is_no_object():
    events, refusals = read(workbook(A=[HEADER, ["2025-03-01", "scan", "#N/A", "Fail"]]))
    assert (events, refusals) == ([], [(2, "Sheet 'A': object: '#N/A' is the error of a formula.")])
