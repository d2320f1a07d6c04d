"""A search as CSV, JSON Lines and PREMIS, by URL and by command."""

import codecs
import csv
import gzip
import io
import json

import pytest
from django.core.management import CommandError
from lxml import etree

from premis_event_service.exporting import csv_chunks
from tests.support.bulk import event, exported, post_batch, premis_root
from tests.support.documents import NS, agent_xml, link, texts, uuid_of


@pytest.fixture
def store(db, client):
    page = "http://testserver/agent/by%20page/"
    detail = '<eventDetail>Vérifié, "bien"\nsûr</eventDetail>'
    document = premis_root(
        event(uuid_of(1), objects=["a", "b"], agents=["R&D"], more=detail),
        event(uuid_of(2), outcomes=["Fail"], objects=["=1+1"], agents=[page, "second"]),
        event(uuid_of(3), type="ingestion"),
        agent_xml("R&D", "Zoë"),
        agent_xml("by page"),
        agent_xml("first", more=link("agentIdentifier", "second")),
        agent_xml("unused"),
    )
    post_batch(client, document)


def table(body):
    assert body.startswith(codecs.BOM_UTF8)
    return list(csv.DictReader(io.StringIO(body.decode("utf-8-sig"), newline="")))


def test_csv_has_every_match_with_accents_and_no_formula(store, client):
    response = client.get("/event/search.csv?kind=fix&count=1")
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert response["Content-Disposition"] == 'attachment; filename="events_kind-fix.csv"'
    second, first = table(b"".join(response.streaming_content))
    assert (second["objects"], second["result"], second["outcomes"]) == ("'=1+1", "failure", "Fail")
    assert (first["objects"], first["agent_names"]) == ("a\nb", "Zoë")
    assert first["details"] == 'Vérifié, "bien"\nsûr'


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *((text, f"'{text}") for text in ("=A1", "+1", "-1", "@A", "\tx", "\rx", " =A1", "＝A1")),
        ("a;=A1", "a;'=A1"),
        ("a\n=A1", "a\n'=A1"),
        *((text, text) for text in ("a=b", "a; b", "2020-05-13", "é")),
        (None, ""),
    ],
)
def test_no_cell_starts_a_formula(value, cell):
    assert table(b"".join(csv_chunks(["a", "b"], [[value, 1]]))) == [{"a": cell, "b": "1"}]


@pytest.mark.parametrize(
    ("query", "agents"),
    [
        ("", ["R&D", "by page", "first", "unused"]),
        ("result=success", ["R&D"]),
        ("result=failure", ["by page", "first"]),
    ],
)
def test_premis_has_the_agents_that_its_events_name(store, client, query, agents):
    response = client.get(f"/event/search.premis.xml?{query}")
    assert response["Content-Security-Policy"] == "sandbox; default-src 'none'"
    root = etree.fromstring(b"".join(response.streaming_content))
    path = "p2:agent/p2:agentIdentifier[1]/p2:agentIdentifierValue/text()"
    assert root.xpath(path, namespaces=NS) == agents


@pytest.mark.parametrize("name", ["search.csv", "search.premis.xml"])
def test_a_bad_filter_is_refused_and_head_has_no_body(store, client, name):
    assert client.get(f"/event/{name}?start_date=soon").content.startswith(b"start_date: ")
    response = client.head(f"/event/{name}")
    assert (response.status_code, b"".join(response.streaming_content)) == (200, b"")


def test_a_download_reads_the_store_while_it_is_sent(db, client):
    post_batch(client, premis_root(*(event(uuid_of(number)) for number in range(2500))))
    chunks = iter(client.get("/event/search.premis.xml").streaming_content)
    begun = next(chunks)
    client.delete(f"/APP/event/{uuid_of(0)}/")
    sent = texts(etree.fromstring(begun + b"".join(chunks)), "eventIdentifierValue")
    assert sent == [uuid_of(number) for number in range(2499, 0, -1)]


def test_a_line_of_json_lines_is_the_events_json(store, client):
    lines = exported("--format", "jsonl", "--object", "a").splitlines()
    assert [json.loads(line) for line in lines] == [client.get(f"/event/{uuid_of(1)}.json").json()]


def test_a_files_name_gives_its_format(store, tmp_path):
    exported("-o", tmp_path / "events.csv.gz")
    rows = table(gzip.decompress((tmp_path / "events.csv.gz").read_bytes()))
    assert [row["identifier"] for row in rows] == [uuid_of(1), uuid_of(2), uuid_of(3)]
    assert [path.name for path in tmp_path.iterdir()] == ["events.csv.gz"]


def test_a_failed_export_leaves_the_last_one(store, tmp_path):
    (tmp_path / "a.xml").write_text("last")
    with pytest.raises(CommandError, match="result: 'good' is not one of"):
        exported("-o", tmp_path / "a.xml", "--result", "good")
    assert (tmp_path / "a.xml").read_text() == "last"
    with pytest.raises(CommandError, match=r"Cannot write .*: No such file"):
        exported("-o", tmp_path / "missing" / "a.xml")
