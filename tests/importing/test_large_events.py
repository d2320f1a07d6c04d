"""An event that is too large is refused by its file and line, and the rest is stored."""

import gzip
import subprocess
import sys

import pytest
from django.db import connection

from premis_event_service.documents import Document, parsing
from premis_event_service.errors import TooLarge
from premis_event_service.store import mysql_limits
from tests.support.bulk import event, objects_of, premis_object, premis_root, records, run_json
from tests.support.packages import saved


def noted(identifier, text):
    return event(identifier, more=f"<eventDetail>{text}</eventDetail>")


def refusal_of(folder, large):
    """Import a large event on line 4, among four others, and return why it was refused."""
    document = premis_root(event("1"), event("2"), large, event("4"), event("5"))
    saved(folder, {"a.xml.gz": gzip.compress(document.encode(), 1)})
    result = run_json("import", folder, fails=True)
    (refusal,) = result["refused"]
    assert (refusal["file"], refusal["line"]) == (str(folder / "a.xml.gz"), 4)
    assert [record.sent_identifier.value for record in records()] == ["1", "2", "4", "5"]
    return refusal["reason"]


@pytest.fixture
def low_limit(settings):
    settings.PREMIS_MAX_BATCH_BYTES = settings.PREMIS_MAX_ENTRY_BYTES = 200_000


@pytest.mark.django_db
@pytest.mark.parametrize("around", ["{}", "<![CDATA[{}]]>", "<a><b>{}</b></a>"])
def test_an_event_past_the_limit_is_refused_alone(tmp_path, low_limit, around):
    reason = refusal_of(tmp_path, noted("3", around.format("x" * 900_000)))
    assert reason == "This event is past the limit of 200,000 bytes (PREMIS_MAX_BATCH_BYTES)."


@pytest.mark.django_db
def test_an_event_with_too_many_elements_is_refused_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(parsing, "MAX_ELEMENTS", 1000)
    assert "1,000 elements" in refusal_of(tmp_path, noted("3", "<a/>" * 50_000))


@pytest.mark.django_db
@pytest.mark.parametrize("around", ["<!--{}-->", '<a b="{}"/>'])
def test_a_comment_or_a_tag_past_the_limit_refuses_its_document(tmp_path, low_limit, around):
    saved(tmp_path, {"a.xml": premis_root(event("1"), around.format("x" * 900_000))})
    result = run_json("import", tmp_path, fails=True)
    assert (result["created"], "a tag or a comment" in result["refused"][0]["reason"]) == (0, True)


@pytest.mark.django_db
def test_text_outside_events_has_no_limit(tmp_path, low_limit):
    files = (f"<file>{around.format('x' * 900_000)}</file>" for around in ("{}", "<![CDATA[{}]]>"))
    saved(tmp_path, {"a.xml": premis_root(premis_object("a"), *files, event("1"))})
    run_json("import", tmp_path)
    assert [objects_of(record) for record in records()] == [["a"]]


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_cdata_is_whole_wherever_the_pieces_of_a_document_end(size):
    text = "<!-- <![CDATA[ -->a<![CDATA[<b>]] ]>é<!--]]]]><![CDATA[>]]><?p <![CDATA[ ?>z"
    body = premis_root(" " * 5000, noted("1", text)).encode()
    with Document(body[at : at + size] for at in range(0, len(body), size)) as document:
        (found,) = document.events()
    assert found.record.details[0].text == "a<b>]] ]>é<!--]]>z"


@pytest.mark.django_db
def test_an_event_that_the_store_finds_too_large_is_refused_alone(tmp_path, monkeypatch):
    def check_events(using, events):
        if any(event.record.details for event in events):
            raise TooLarge("It does not fit.")

    monkeypatch.setattr(mysql_limits, "check_events", check_events)
    assert refusal_of(tmp_path, noted("3", "large")) == "It does not fit."


@pytest.mark.only_on("mysql")
@pytest.mark.django_db
def test_an_event_too_large_for_a_packet_is_refused_alone(tmp_path):
    with connection.cursor() as cursor:
        cursor.execute("SELECT @@max_allowed_packet")
        (packet,) = cursor.fetchone()
    text = "'" * (packet // 2 + 1)  # In a statement, each takes two bytes.
    assert "max_allowed_packet" in refusal_of(tmp_path, noted("3", text))


GROWTH = """
import sys
from premis_event_service.documents import Document, Options

def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])

head, tail = sys.argv[1].encode().split(b"NOTE")
before = peak()
with Document([head, *[b"x" * 65536] * 3200, tail], Options(max_bytes=8 << 20)) as document:
    print(document.event_count, len([*document.refusals()]), (peak() - before) // 1024)
"""


@pytest.mark.parametrize("note", ["NOTE", "<![CDATA[NOTE]]>"])
def test_a_note_of_200_megabytes_is_not_held_in_memory(note):
    document = premis_root(noted("1", note), event("2"))
    output = subprocess.check_output([sys.executable, "-c", GROWTH, document], text=True)
    events, refusals, megabytes = map(int, output.split())
    assert (events, refusals) == (1, 1)
    assert megabytes < 40
