"""Events as JSON: one, an array, or JSON Lines."""

import json
import re

import pytest

from premis_event_service import premis, xmlinput
from premis_event_service.errors import Invalid
from premis_event_service.sources import json_events
from tests.support.sources import events_in, read, uuids_in

EVENT = {"type": "scan", "date_time": "2025-03-01"}


def test_every_arrangement_gives_the_same_events():
    events = [EVENT | {"object": f"é {n}", "note": "x" * n} for n in range(700)]
    lines = "\n\n".join(json.dumps(event, ensure_ascii=False) for event in events)
    expected = uuids_in(lines)
    assert len(set(expected)) == 700
    for saved in (
        json.dumps(events),
        json.dumps(events, indent=1).encode("utf-16"),
        "".join(json.dumps(event, indent=1) for event in events),
        lines.replace("\n", "\r\n").encode("cp1252"),
    ):
        assert uuids_in(saved) == expected


def test_an_event_is_what_its_premis_says(cases):
    for event in events_in((cases / "reports" / "events.jsonl").read_bytes()):
        served = premis.read_event(xmlinput.parse(premis.write_event(event, 3)))
        assert served == event._replace(version=3, sent_identifier=None)


def test_a_result_stands_in_for_a_missing_outcome_except_in_an_export():
    event = EVENT | {"result": "failure"}
    assert json_events.read_event(event).outcomes[0].term.value == "failure"
    assert json_events.read_event(event | {"added": "2025", "type": ""}).outcomes == ()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"datetime": "2025"}, "unknown key 'datetime'. Did you mean 'date_time'?"),
        ({"type": " "}, "type: It is missing"),
        ({"date_time": None}, "date_time: It is missing"),
        ({"date_time": "03/04/2025"}, "date_time: '03/04/2025' is ambiguous"),
        ({"object": 7}, "object: It must be text"),
        ({"details": "a"}, "details: It must be a list"),
        ({"agents": [{"name": "a"}]}, "agents[0] has the unknown key 'name'"),
        ({"objects": [{"value": "x" * 256}]}, "objects[0].value: It has 256 characters"),
        ({"outcomes": [{"notes": ["\ud800"]}]}, "outcomes[0].notes[0]: "),
    ],
)
def test_a_refusal_names_the_key(change, cause):
    with pytest.raises(Invalid, match=re.escape(cause)):
        json_events.read_event(json_events.parse(json.dumps(EVENT | change).encode()))


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[" * 10**6, b'{"a": 1, "a": 2}', b"1" * 5000 + b"x", b"\xff\xfe{"],
    ids=len,
)
def test_what_is_not_json_is_refused(body):
    with pytest.raises(Invalid):
        json_events.parse(body)


def test_a_broken_line_spoils_no_other_but_a_broken_array_stores_nothing():
    good = json.dumps(EVENT)
    events, refusals = read(f"{good[:-5]}\n{good}\n\n7\n")
    assert (len(events), [line for line, _ in refusals]) == (1, [1, 4])
    rows = f"{good},\n" * 9000
    with pytest.raises(Invalid, match="Line 9001: The JSON is not well-formed"):
        read(f"[{rows}{good[:-1]}]")
    with pytest.raises(Invalid, match="limit of 100,000"):
        read(json.dumps([EVENT | {"note": "x" * 10**6}]), max_bytes=100_000)
