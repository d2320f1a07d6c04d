"""Documents as people save them, broken ones, and large ones."""

import codecs
import re
import subprocess
import sys

import pytest

from premis_event_service.documents import Document, NoPremis, content
from premis_event_service.errors import Invalid
from tests.support.bulk import amd, event, mets, objects_of, premis_object, premis_root, section
from tests.support.documents import agent_xml

EXTENSION = (
    "<eventOutcomeInformation><eventOutcomeDetail><eventOutcomeDetailExtension>"
    '<x:log xmlns:x="urn:x" x:a="1"><x:line>Vérifié</x:line></x:log>'
    "</eventOutcomeDetailExtension></eventOutcomeDetail></eventOutcomeInformation>"
)
CLEAN = mets(
    amd(
        "amd",
        section("t", premis_object("carte-é")),
        section("d", event("7", agents=["1"], more=f"<eventDetail>a\nb</eventDetail>{EXTENSION}")),
        section("a", agent_xml("1", "Zoë")),
    ),
    '\n<file ADMID="amd"/>',
)


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{CLEAN}'


SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + declared("UTF-8").encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 that says UTF-8": declared("UTF-8").encode("utf-16"),
    "Latin-1": declared("ISO-8859-1").encode("latin-1"),
    "CRLF": declared("UTF-8").replace("\n", "\r\n").encode(),
    "blank line first": b"\n\n" + declared("UTF-8").encode(),
    "prefixes": re.sub("(</?)(?!x:)(?=\\w)", r"\1q:", CLEAN)
    .replace("xmlns=", "xmlns:q=")
    .replace("<x:", "<y:")
    .replace("</x:", "</y:")
    .replace('xmlns:x="urn:x" x:a', 'xmlns:y="urn:x" y:a')
    .encode(),
    "CDATA": re.sub(">([^<\n]+)<", r"><![CDATA[\1]]><", CLEAN).encode(),
    "comments": re.sub(">(\\w?)", r">\1<!-- c -->", CLEAN).encode(),
    "indented": CLEAN.replace("><", ">\n  <").encode(),
    "DOCTYPE": f"<!DOCTYPE mets>{CLEAN}".encode(),
}


def only_record(body, size):
    with Document(body[at : at + size] for at in range(0, len(body), size)) as document:
        (found,) = document.events()
    return found.record


@pytest.mark.parametrize("how", SAVED)
def test_a_document_as_people_save_it_gives_the_same_event(how):
    record = only_record(SAVED[how], 7)
    assert (objects_of(record), record.agents[0].name) == (["carte-é"], "Zoë")
    assert record.details[0].text == "a\nb"
    assert content.derived_uuid(record) == content.derived_uuid(only_record(CLEAN.encode(), 10**6))


@pytest.mark.parametrize("size", [1, 13, 4097])
def test_events_are_whole_wherever_the_pieces_of_a_document_end(size):
    parts = [
        section(f"s{n}", premis_object(f"o{n}", events=[str(n)]), "text", event(str(n)))
        for n in range(30)
    ]
    body = mets(*parts).encode()
    with Document(body[at : at + size] for at in range(0, len(body), size)) as document:
        events = list(document.events())
    assert [objects_of(found.record) for found in events] == [[f"o{n}"] for n in range(30)]
    assert [found.original.decode() for found in events] == [event(str(n)) for n in range(30)]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "empty"),
        (CLEAN.encode("latin-1"), "not valid in the encoding UTF-8"),
        (CLEAN.encode()[:-3], "not well-formed"),
        (CLEAN.encode() * 2, "not well-formed"),
        (b"<!-- nothing -->", "not well-formed"),
        (premis_root(event("1"), "&nbsp;").encode(), "Line 3: .*nbsp"),
        (premis_root(event("1"), "<p:a/>").encode(), "Line 3: .*prefix p"),
        (b'<!DOCTYPE a [<!ENTITY e "x">]><a/>', "Entity declarations"),
        (b'<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>', "Entity 'e'"),
        (b"<a>" * 257 + b"</a>" * 257, "256 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_document_is_refused_with_the_cause(body, cause):
    with pytest.raises(Invalid, match=cause):
        Document([body])


def test_an_event_in_another_namespace_is_explained():
    with pytest.raises(NoPremis, match="something like one in the namespace 'urn:other'"):
        Document([event("1").replace("info:lc/xmlns/premis-v2", "urn:other").encode()])


GROWTH = """
import sys
from premis_event_service.documents import Document

def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])

def chunks():
    yield b'<mets xmlns="http://www.loc.gov/METS/">'
    yield from [sys.argv[1].encode()] * 3000
    yield b"<binData>"
    yield from [b"QUJD" * 16384] * 1000
    yield b"</binData></mets>"

before = peak()
with Document(chunks()) as document:
    print(sum(1 for _ in document.events()), (peak() - before) // 1024)
"""


def test_memory_does_not_grow_with_events_or_embedded_files():
    one = section("d", event("1", more=f"<eventDetail>{'x' * 20_000}</eventDetail>"))
    output = subprocess.check_output([sys.executable, "-c", GROWTH, one], text=True)
    events, megabytes = map(int, output.split())
    assert events == 3000
    assert megabytes < 30, "of a document of 125 MB"


def test_a_doctypes_file_is_never_read(tmp_path):
    (tmp_path / "a.dtd").write_text("<!not a DTD")
    body = f'<!DOCTYPE mets SYSTEM "{(tmp_path / "a.dtd").as_uri()}">{CLEAN}'.encode()
    assert objects_of(only_record(body, 10**6)) == ["carte-é"]


def test_two_iterators_over_a_large_document_each_yield_every_event():
    events = (event(str(number), more=EXTENSION) for number in range(1500))
    with Document([premis_root(*events).encode()]) as document:
        first = document.events()
        next(first)
        numbers = [
            (one.record.identifier.value, other.record.identifier.value)
            for one, other in zip(first, document.events(), strict=False)
        ]
    assert numbers == [(str(number + 1), str(number)) for number in range(1499)]


def test_reading_again_gives_the_same_repeated_events_and_agents():
    shared = "6f1d0a52-3c0e-4f0b-9d55-0c7f6a1e2b34"
    document = premis_root(
        *(event(shared, objects=[name]) for name in "abc"),
        agent_xml("1", "Zoë").decode(),
        agent_xml("1", "Zoë", more="<agentNote>Archivist</agentNote>").decode(),
    )
    with Document([document.encode()]) as read:
        pairs = list(zip(read.events(), read.events(), strict=True))
        assert [[len(it.record.objects) for it in pair] for pair in pairs] == [
            [3, 3],
            [1, 1],
            [1, 1],
        ]
        assert [it.record.notes for _ in "12" for it in read.agents()] == [("Archivist",)] * 2
