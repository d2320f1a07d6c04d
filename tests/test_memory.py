"""Lists and whole-store commands hold a few large events at a time, however many there are."""

import base64
import random
import tracemalloc

import pytest

from premis_event_service import ledger
from premis_event_service.audit import chain
from premis_event_service.records import Detail, EventRecord, Link, Term
from premis_event_service.store.recording import Arrival
from premis_event_service.views import streaming
from tests.support.documents import uuid_of
from tests.support.ledgers import add_all, run

EVENTS, SIZE = 60, 200_000


def peak_of(work, *arguments):
    tracemalloc.start()
    try:
        work(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.django_db
@pytest.mark.parametrize("compressible", [True, False])
def test_no_read_holds_all_of_its_events(client, monkeypatch, tmp_path, compressible):
    monkeypatch.setattr(chain, "_BATCH_BYTES", SIZE)
    monkeypatch.setattr(streaming, "STREAM_ABOVE", SIZE)
    noise = base64.b64encode(random.Random(0).randbytes(SIZE * 3 // 4)).decode()
    details = (Detail("x" * SIZE if compressible else noise),)
    for number in range(EVENTS):
        identifier, objects = Link(Term("UUID"), uuid_of(number)), (Link(Term("local"), "map"),)
        with ledger.writing("test") as writer:
            record = EventRecord(identifier, Term("check"), "2020", details, objects=objects)
            add_all(writer, [Arrival(record)])

    def get(path):
        response = client.get(path)
        assert response.status_code == 200
        for _ in response.streaming_content if response.streaming else ():
            pass

    paths = ["/APP/event/", "/event/search/", "/event/search.json", "/event/search.csv"]
    get("/event/?count=1")  # Templates and modules are loaded once.
    peaks = {path: peak_of(get, path) for path in paths}
    peaks["export"] = peak_of(run, "export", "--output", tmp_path / "all.xml")
    peaks |= {command: peak_of(run, command) for command in ("verify", "reindex")}
    assert {name: peak for name, peak in peaks.items() if peak > EVENTS * SIZE / 2} == {}
