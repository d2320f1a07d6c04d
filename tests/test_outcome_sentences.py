"""Outcomes as checkers write them. The results here are model-labelled."""

import csv

import pytest

from premis_event_service.records import Term
from premis_event_service.vocabulary import Vocabulary
from tests.support.bulk import event, post_batch, premis_root

OUTCOMES = {
    ("fix", "success"): "Checksums match|All 12 files verified|md5 OK|Bag is valid.|UNCHANGED|"
    "no errors or warnings|No changes detected|12 passed, 0 failed|errors: 0|error-free|"
    "FixityCheckPassed|No missing or changed files|12 of 12 files passed|File is not corrupt|"
    "Fixity verified: no differences found|Hash matches stored value|Passed (12 files)",
    ("fix", "failure"): "Checksum does not match|digest doesn't match|0 passed, 3 failed|"
    "11 OK, 1 FAILED|disk 0 corrupt|Failed: no such file|File not found|match=false|"
    "not OK at all|no errors, 2 files missing|hash differs from manifest|CHECKSUM_MISMATCH|"
    "Error: 0 bytes read|passed: 3 failed: 1|file was altered|No. 5 failed|ChecksumNoMatch|"
    "did not pass|urn:tool:result:checksumMismatch|problems found|valid but 1 error|damaged",
    ("fix", "warning"): "passed, 2 warnings|partially verified|Warning: slow disk",
    ("fix", "unknown"): "could not be verified|not verified|11 of 12 files OK|ok?|nicht ok|"
    "pending|skipped, assumed ok|checksum matches but file is empty|check completed|timed out|"
    "previously valid|no checksum|almost identical|New File|Moved or Renamed File|to be verified|"
    "OK, 3 files not checked|expected to match|no result|0|unable to confirm match",
    ("vir", "success"): "No threats detected|Infected files: 0|virus-free|virus not found|"
    "Virus scan passed|NO_VIRUS|nothing found|0 viruses found|Not infected",
    ("vir", "failure"): "Eicar-Signature FOUND|Infected files: 2|1 threat detected|Virus found|"
    "not clean|malware detected, quarantined",
    ("vir", "unknown"): "not scanned|file not found|scan finished|virus",
    ("val", "success"): "no problems found|JHOVE validation passed",
    ("val", "failure"): "Well-Formed, but not valid|XML is invalid|schema errors found",
    ("mig", "success"): "Migration completed successfully|Successfully converted 3 images|done",
    ("mig", "unknown"): "modified|migration started|not completed|no output",
    ("del", "success"): "removed successfully",
}


def result(kind, outcome):
    return Vocabulary().result([Term(outcome)], Term(kind))


def test_the_cases_have_their_results(cases):
    with (cases / "outcomes.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) > 20
    assert [row | {"result": result(row["kind"], row["outcome"])} for row in rows] == rows


@pytest.mark.parametrize(("kind", "expected"), OUTCOMES)
def test_other_sentences_have_theirs(kind, expected):
    results = {text: result(kind, text) for text in OUTCOMES[kind, expected].split("|")}
    assert {text: it for text, it in results.items() if it != expected} == {}


def test_a_sites_own_spelling_wins():
    assert (
        Vocabulary(results={"file changed": "warning"}).result([Term("File changed")], Term("fix"))
        == "warning"
    )


@pytest.mark.django_db
def test_an_import_names_the_commonest_spellings_that_it_did_not_understand(client):
    events = [event(str(n), type="weeding", outcomes=["270" if n else "ok"]) for n in range(3)]
    answer = post_batch(client, premis_root(*events))
    assert answer["not_understood"] == {"types": {"weeding": 3}, "outcomes": {"270": 2}}
