"""Reading a file in any format without a store, and making workbooks."""

import io
import zipfile

import openpyxl
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from premis_event_service.documents import Options
from premis_event_service.importing.naming import identified
from premis_event_service.sources import open_source

DATED = {"defaults": (("date_time", "2025-03-01"),)}


def read(data, **options):
    """The events of a file, under the identifiers that they would get, and its refusals."""
    data = data.encode() if isinstance(data, str) else data
    chunks = (data[at : at + 5000] for at in range(0, len(data), 5000))
    with open_source(chunks, Options(**options)) as source:
        events = [identified(event).record for event in source.derivable_events()]
        return events, [(it.line, it.reason) for it in source.refusals()]


def events_in(data, **options):
    events, refusals = read(data, **options)
    assert refusals == []
    return events


def uuids_in(data, **options):
    return [event.identifier.value for event in events_in(data, **options)]


def results_in(data, **options):
    """Each event's object, outcome and notes."""
    return [
        (event.objects[0].value, outcome.term.value, *(note.text for note in outcome.notes))
        for event in events_in(data, **options)
        for outcome in event.outcomes
    ]


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def with_part(package, name, change):
    """A zip file in which one member has been changed."""
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(package)) as old,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return saved.getvalue()


def with_shared_text(book, text):
    """A workbook with one text that cells can refer to as number 0. openpyxl itself shares none."""
    listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{SHARED_STRINGS}"/></Types>'
    book = with_part(
        book, "[Content_Types].xml", lambda it: it.replace(b"</Types>", listed.encode())
    )
    saved = io.BytesIO(book)
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as package:
        texts = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>{text}</t></si></sst>'
        package.writestr("xl/sharedStrings.xml", texts)
    return saved.getvalue()
