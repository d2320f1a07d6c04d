"""A format is declared once. Adding it to the list is all that the rest of the service needs."""

import json
from pathlib import Path

import pytest
from django.core.management import load_command_class

from premis_event_service.errors import Invalid
from premis_event_service.sources import FORMATS, xml_stream
from premis_event_service.sources.json_stream import JsonStream
from premis_event_service.sources.protocol import Format, Syntax
from premis_event_service.sources.reports import Reporter, Tool
from premis_event_service.sources.rows import table_with
from tests.support.adding import user_client
from tests.support.ledgers import run
from tests.support.sources import DATED, read, results_in

pytestmark = pytest.mark.django_db


def new_format(syntax, recognises, paths_in):
    def read(file, options):
        reporter = Reporter(Tool("Lint", "validation"), options)
        for path in paths_in(file):
            yield reporter.item(path, "success", [], path.encode(), None)

    return Format("lint", "a report of Lint", (syntax,), recognises, read, aliases=("linter",))


#: Each new format, and a file that a general format would otherwise take for its own.
NEW = {
    "json": (
        new_format(
            Syntax.JSON,
            lambda file, options: '"lint"' in file.head,
            lambda file: JsonStream(file).value()[0]["lint"],
        ),
        b'{"type": "report", "lint": ["a.tif"]}',
    ),
    "xml": (
        new_format(
            Syntax.XML,
            lambda file, options: xml_stream.root_name(file) == "lint",
            lambda file: (child.text for child in xml_stream.children_of_root(file)),
        ),
        "<!-- <premis> --><lint><file>a.tif</file></lint>".encode("utf-16"),
    ),
    "table": (
        new_format(
            Syntax.TABLE,
            lambda file, options: bool(table_with(file, "linted")),
            lambda file: (row.cells[0] for row in table_with(file, "linted").rows()),
        ),
        b"Linted,Date,Status\na.tif,,\n",
    ),
    "text": (
        new_format(
            Syntax.TEXT,
            lambda file, options: file.head.startswith("lint "),
            lambda file: (line.split()[1].rstrip(":") for line in file.lines()),
        ),
        b"lint a.tif: OK\n",
    ),
}


@pytest.fixture(params=NEW)
def report(request):
    format, report = NEW[request.param]
    FORMATS.append(format)
    yield report
    FORMATS.remove(format)


@pytest.mark.parametrize("name", ["", "lint", "Linter"])
def test_a_new_format_is_detected_and_can_be_named(report, name):
    assert results_in(report, source_format=name, **DATED) == [("a.tif", "success")]


def test_a_new_format_is_found_in_a_folder_and_taken_in_a_batch(report, tmp_path, client):
    (tmp_path / "report").write_bytes(report)
    (tmp_path / "other.xml").write_text("<other/>")
    flags = ["--from", "linter", "--set", "date_time=2025-03-01", "--json"]
    assert json.loads(run("import", tmp_path, *flags))["created"] == 1
    answer = client.post("/APP/batch/?set=date_time=2025-03-01", report, content_type="text/plain")
    assert answer.json()["existing"] == 1


def test_a_new_format_is_named_wherever_the_formats_are(report, client):
    command = load_command_class("premis_event_service", "premis_import")
    assert "lint, a report of Lint" in " ".join(command.create_parser("", "").format_help().split())
    page = user_client().get("/event/upload/").content.decode()
    assert '<option value="lint">' in page
    assert "and a report of Lint." in page
    batch = client.get("/APP/openapi.json").json()["paths"]["/APP/batch/"]["post"]
    assert (
        "lint" in next(it for it in batch["parameters"] if it["name"] == "from")["schema"]["enum"]
    )
    misdirected = client.post("/APP/event/", report, content_type="text/plain")
    assert b"The body is a report of Lint." in misdirected.content
    with pytest.raises(Invalid, match="and a report of Lint"):
        read(b"%PDF-1.4")
    with pytest.raises(Invalid, match=r"is no format\. They are .*, lint\."):
        read(report, source_format="lind")


def test_the_manual_has_every_name_and_no_two_formats_share_one():
    manual = (Path(__file__).parents[2] / "docs/source/formats.rst").read_text()
    names = [name for format in FORMATS for name in (format.name, *format.aliases)]
    assert [name for name in names if f"``{name}``" not in manual or names.count(name) > 1] == []
