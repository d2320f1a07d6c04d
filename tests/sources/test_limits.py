"""What would take all the memory is refused by its limit, before it is built."""

import errno
import io
import json
import os
import tempfile
import tracemalloc

import pytest

from premis_event_service.documents import limits
from premis_event_service.errors import Invalid
from tests.support.adding import send, user_client
from tests.support.bulk import post_batch
from tests.support.documents import event_xml
from tests.support.ledgers import run
from tests.support.sources import events_in, read, with_part, workbook

EVENT = '{"type": "scan", "date_time": "2025", "objects": [%s]}'
HEADER = "Date,Action,Note\n2025,scan"


def with_cells(count):
    row = b"<row>" + b"<c/>" * count + b"</row></sheetData>"
    book = workbook(A=[["Date", "Action"]])
    return with_part(book, "xl/worksheets/sheet1.xml", lambda it: it.replace(b"</sheetData>", row))


def reason_for(data):
    try:
        return read(data)[1][0][1]
    except Invalid as refusal:
        return refusal.reason


@pytest.mark.parametrize(
    "table",
    [
        HEADER + "," * 3_000_000,
        HEADER + ',5" disk' + "," * 3_000_000,
        HEADER + (',"\n"' + "," * 100) * 400,
        "," * 3_000_000,
    ],
    ids=range(4),
)
def test_a_row_of_too_many_cells_is_refused_before_they_are_made(table):
    tracemalloc.start()
    try:
        assert "limit of 16,384 cells" in reason_for(table)
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "text",
    [HEADER + ",%s\n", HEADER + ',"%s"\n', EVENT % '"%s"', "[" + EVENT % '"%s"' + "]"],
    ids=["cell", "quoted cell", "JSON Lines", "JSON"],
)
def test_a_huge_text_is_refused_by_the_limit_of_a_row(text):
    assert "limit of 16,777,216 characters" in reason_for(text % ("x" * 17_000_000))


def test_commas_and_brackets_inside_a_text_do_not_count():
    note = ('"\n' + ",[{" * 10_000) * 25 + "z"
    in_json = json.dumps({"type": "scan", "date_time": "2025", "note": note})
    for data in (HEADER + ',"' + note.replace('"', '""') + '"', f"[{in_json}]"):
        assert events_in(data)[0].outcomes[0].notes[0].text == note


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("body", "limit"),
    [
        (lambda: EVENT % ("{}," * 400_000 + "{}"), "600,000 JSON values"),
        (lambda: EVENT % ('"a",' * 100_000 + '"a"'), "100,000 objects"),
        (lambda: event_xml(more="<a/>" * 150_000), "100,000 objects"),
    ],
)
def test_too_large_an_event_is_refused_by_its_limit_at_each_door(client, body, limit):
    body = body()
    assert f"limit of {limit}" in reason_for(body)
    answer = client.post("/APP/event/", body, content_type="text/plain")
    assert (answer.status_code, f"limit of {limit}" in answer.content.decode()) == (400, True)


@pytest.mark.django_db
def test_a_workbooks_row_of_too_many_cells_is_refused(client):
    assert "limit of 16,384 cells" in post_batch(client, with_cells(500_000), status=400)


@pytest.mark.parametrize(
    "body",
    [
        f"[{EVENT % ''}{',{}' * 200}]",
        f'<premis xmlns="info:lc/xmlns/premis-v2">{"<event/>" * 200}</premis>',
    ],
    ids=["json", "xml"],
)
def test_a_file_of_nothing_but_refusals_is_refused_whole(monkeypatch, body):
    monkeypatch.setattr(limits, "MAX_REFUSALS", 100)
    with pytest.raises(Invalid, match=r"limit of 100 refusals\. The first: .* missing"):
        read(body)


@pytest.fixture
def full_disk(monkeypatch):
    """Every temporary file is Linux's device that has no room."""
    if not os.path.exists("/dev/full"):
        pytest.skip("This system has no /dev/full.")
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda *args, **kwargs: open("/dev/full", "r+b"))  # noqa: SIM115


LARGE_TABLE = (HEADER + ",a\n" + f"2025,scan,{'x' * 1000}\n" * 1500).encode()


@pytest.mark.django_db
def test_import_says_that_the_temporary_disk_is_full(tmp_path, full_disk):
    (tmp_path / "log.csv").write_bytes(LARGE_TABLE)
    assert "temporary files (TMPDIR) is full" in run(
        "import", tmp_path / "log.csv", "--json", status=1
    )


@pytest.mark.django_db
def test_a_batch_on_a_full_temporary_disk_is_a_503_that_says_so(client, full_disk):
    assert "temporary files (TMPDIR) is full" in post_batch(client, LARGE_TABLE, status=503)


class FailedBody(io.BytesIO):
    """What the standalone server hands on when it had no room for a body."""

    def read(self, size=-1):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.django_db
def test_the_upload_page_says_that_the_temporary_disk_is_full(full_disk):
    zoe = user_client()
    unreceived = zoe.post("/event/upload/", {"file": "a"}, **{"wsgi.input": FailedBody()})
    unread = zoe.get(send(zoe, LARGE_TABLE)["Location"])
    for answer in (unreceived, unread):
        assert answer.status_code == 503
        assert "temporary files (TMPDIR) is full" in answer.content.decode()
