"""What must hold for any input. ``run.py`` fuzzes these; ``test_samples.py`` keeps them working."""

from datetime import timezone
from zoneinfo import ZoneInfo

from lxml import etree

from premis_event_service import atom, dates, premis, xmlinput
from premis_event_service.common import instants
from premis_event_service.errors import Invalid
from premis_event_service.records import EventRecord, Link, Term


def check_date(data, schemas):
    """A date is refused, or it is stable, can be indexed, and is valid in PREMIS 2.3."""
    text = data.decode("utf-8", "replace")
    try:
        first, last = dates.read_period(text, ZoneInfo("America/Chicago"))
        assert first <= last
    except Invalid:
        pass
    try:
        date = dates.read_event_date(text)
    except Invalid:
        return
    assert dates.read_event_date(date.text) == date
    assert dates.read_event_date(date.version_2).text == date.version_2
    if date.start:
        instants.month_of(instants.from_datetime(date.start, timezone.utc))
    if text.isprintable():
        record = EventRecord(Link(), Term(), date.text)
        schemas[2].assertValid(etree.fromstring(premis.write_event(record, 2)))


def check_xml(data, schemas):
    """A body is refused, or it is served valid and reads back as the same record."""
    for name, read, write in (
        ("event", premis.read_event, premis.write_event),
        ("agent", premis.read_agent, premis.write_agent),
    ):
        try:
            element = atom.content_of(xmlinput.parse(data), name)
            record = read(element)
        except Invalid as refusal:
            str(refusal).encode()
            continue
        xmlinput.parse(premis.as_received(element))
        for version in (2, 3):
            served = etree.fromstring(write(record, version))
            schemas[version].assertValid(served)
            if version in (3, premis.lossless_version(record)):
                assert read(served)._replace(version=record.version) == record
            if name == "event":
                check_short_cuts(write(record, version), version)


def check_short_cuts(xml, version):
    """A short cut through stored XML declines, or gives what the long way does."""
    record, other = premis.read_event(etree.fromstring(xml)), 5 - version
    assert premis.read_stored(xml, version) in (None, record)
    assert premis.convert_stored(xml, version, other) in (None, premis.write_event(record, other))


CHECKS = {"date": check_date, "xml": check_xml}
