"""The kind and the result behind real tools' spellings."""

import pytest

from premis_event_service.records import Term
from premis_event_service.vocabulary import KINDS, Vocabulary

LOC = "http://id.loc.gov/vocabulary/preservation"
UNT = "http://purl.org/net/untl/vocabularies"
USUAL = Vocabulary()


def test_every_library_of_congress_type_is_known_by_code_label_and_uri(shared):
    lines = (shared / "loc-vocabularies.tsv").read_text().splitlines()
    rows = [line.split("\t")[1:4] for line in lines if line.startswith("eventType\t")]
    assert {code: label for code, label, _ in rows} == KINDS
    for code, label, uri in rows:
        spellings = (code, uri, label, label.title().replace(" ", ""), label.replace(" ", "_"))
        assert {USUAL.kind(Term(spelling)) for spelling in spellings} == {code}


@pytest.mark.parametrize(
    ("term", "kind"),
    [
        (Term(" FIXITY-CHECK "), "fix"),
        (Term(f"{UNT}/preservationEvents/#fixityCheck"), "fix"),
        (Term(f"{LOC}/eventType/fix.html"), "fix"),
        (Term("premis:fixityCheck"), "fix"),
        (Term("Prüfung", value_uri=f"{LOC}/eventType/fix"), "fix"),
        (Term("ingest", value_uri="urn:local:7"), "ing"),
        (Term("checksum calculation"), "mes"),
        (Term("prefix check"), None),
        (Term(""), None),
    ],
)
def test_kinds(term, kind):
    assert USUAL.kind(term) == kind


@pytest.mark.parametrize(
    ("result", "spellings"),
    [
        ("success", ["Pass", "OK", "Positive", f"{UNT}/eventOutcomes/#success", "suc"]),
        ("failure", ["unsuccessful", "not ok", "NOT_OK", "Fail", f"{LOC}/eventOutcome/fai"]),
        ("success", ["Well-Formed and valid"]),
        ("failure", ["Well-Formed, but not valid", "Not well-formed"]),
        ("warning", ["WARNING", "partial_success", "passedWithWarnings"]),
        ("unknown", ["", "0", "successor", "not checked", "bypass"]),
    ],
)
def test_results(result, spellings):
    assert {USUAL.result([Term(spelling)]) for spelling in spellings} == {result}


def test_the_worst_outcome_decides():
    assert USUAL.result([Term("ok"), Term("?"), Term("")]) == "unknown"
    assert USUAL.result([Term("ok"), Term("x", value_uri=f"{LOC}/eventOutcome/war")]) == "warning"


def test_a_sites_spellings_win_and_speak_only_for_themselves():
    local = Vocabulary(
        {"Prüfsumme": "fixity check", "http://a.example/#validation": "fix"},
        {"Negative": "success", "1": "success", "-1": "failure"},
    )
    types = ("PRÜFSUMME", "http://a.example/#validation", "validation")
    assert [local.kind(Term(value)) for value in types] == ["fix", "fix", "val"]
    outcomes = ("negative", "1", "-1", "+")
    results = [local.result([Term(value)]) for value in outcomes]
    assert results == ["success", "success", "failure", "unknown"]
