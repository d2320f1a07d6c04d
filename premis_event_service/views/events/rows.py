"""What the rows of the long tables show.

A row keeps a few short strings and lets go of its event, which may be megabytes. Rows are dicts
because a template looks up a key faster than an attribute.
"""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypedDict

from django.template.loader import get_template
from django.utils.safestring import SafeString

from ...common import fulltext
from ...ledger import StoredEvent
from ...presentation.wording import DateLabel, OutcomeLabel, StatusLabel, Words, status_label
from ...records import Term
from ...reports import fixity
from ...search.object_lookups import object_names
from ..fragments import render_fragment
from ..links import Paths
from ..reports.check_dates import check_dates
from .snippets import Passage, passages

OBJECTS_IN_A_ROW = 3
OUTCOMES_IN_A_ROW = 10
COPIES_IN_A_ROW = 6

_A_CHECK = Term("fix")


class ObjectLink(TypedDict):
    """An object as ``_object_link.html`` shows it. ``name`` may be empty."""

    identifier: str
    path: str
    name: str


class _Outcome(NamedTuple):
    """An ``OutcomeLabel`` that can be hashed, as a fragment's values must be."""

    result: str
    label: str
    stored: str


class EventTableRow(TypedDict):
    """A row of ``_event_rows.html``."""

    identifier: str
    path: str
    date: DateLabel
    #: Renders ``_event_cells.html`` when the page's template reaches it.
    type_and_outcomes: Callable[[], str]
    objects: list[ObjectLink]
    #: How many objects are left out.
    more_objects: int
    #: The HTML of the first cell, and of the last two, made from the values above.
    date_cell: SafeString
    link_cells: SafeString
    #: Where the event has the words that were searched for.
    passages: list[Passage]


class FixityTableRow(TypedDict):
    """A row of ``_fixity_rows.html``. With no check, ``check_path`` is empty."""

    identifier: str
    name: str
    path: str
    #: The fields of a ``StatusLabel``.
    status: dict[str, SafeString]
    #: The name and the status of each copy, if any has a name.
    copies: list[tuple[str, StatusLabel]]
    check_path: str
    date: DateLabel | None
    outcome: OutcomeLabel | None


def object_link(identifier: str, paths: Paths) -> ObjectLink:
    """Make an object's link. ``add_names`` then names those of a whole page at once."""
    return {"identifier": identifier, "path": _escaped(paths.object(identifier)), "name": ""}


def add_names(links: list[ObjectLink]) -> None:
    if names := object_names({link["identifier"] for link in links}):
        for link in links:
            link["name"] = names.get(link["identifier"], "")


def event_rows(events: Iterable[StoredEvent], sought: str = "", q: str = "") -> list[EventTableRow]:
    """Make a row for each event, going through them once. The object ``sought`` is listed first."""
    words, paths = Words(), Paths()
    sought_words = fulltext.words_of([q])
    template = get_template("premis_event_service/_event_cells.html").template  # type: ignore[attr-defined]

    # Most rows share these two cells with many others, so each pair is worked out once.
    @lru_cache(maxsize=32)
    def type_and_outcomes(event_type: Term, outcomes: tuple[Term, ...]) -> Callable[[], str]:
        labels = words.outcomes(outcomes, event_type)[:OUTCOMES_IN_A_ROW]
        cells = {
            "type": words.type(event_type),
            "stored_type": event_type.value,
            "labels": tuple(_Outcome(**label) for label in labels),
        }
        return cache(partial(render_fragment, template, cells))

    rows: list[EventTableRow] = []
    for event in events:
        record = event.record
        outcomes = tuple([outcome.term for outcome in record.outcomes])
        objects = list({link.value: None for link in record.objects if link.value})
        if sought:
            objects.sort(key=lambda name: name != sought)
        shown = objects[:OBJECTS_IN_A_ROW]
        rows.append(
            {
                "identifier": _escaped(event.identifier),
                "path": _escaped(paths.event(event.identifier)),
                "date": words.date(event),
                "type_and_outcomes": type_and_outcomes(record.type, outcomes),
                "objects": [object_link(name, paths) for name in shown],
                "passages": passages(record, sought_words) if sought_words else [],
                "more_objects": len(objects) - len(shown),
                "date_cell": SafeString(),
                "link_cells": SafeString(),
            }
        )
    add_names([link for row in rows for link in row["objects"]])
    for row in rows:
        row["date_cell"], row["link_cells"] = _date_cell(row["date"]), _link_cells(row)
    return rows


def _date_cell(date: DateLabel) -> SafeString:
    """Write a row's date as HTML. This and the next take a third of the time of a template."""
    text = html.escape(date["text"])
    if date["iso"]:
        text = f'<time datetime="{date["iso"]}">{text}</time>'
    return SafeString(f'<td class="pes-when">{text}</td>')


def _link_cells(row: EventTableRow) -> SafeString:
    """Write the links to a row's objects and to its event. Paths are escaped already."""
    links = []
    for link in row["objects"]:
        path, identifier, name = link["path"], html.escape(link["identifier"]), link["name"]
        if name:
            links.append(f'<a href="{path}" title="{identifier}">{html.escape(name)}</a> ')
        else:
            links.append(f'<a class="pes-id" href="{path}">{identifier}</a> ')
    more = f"and {row['more_objects']:,} more" if row["more_objects"] else ""
    event = f'<a class="pes-id" href="{row["path"]}">{row["identifier"]}</a>'
    return SafeString(
        f'\n<td class="pes-objects" data-label="Object">{"".join(links)}{more}</td>'
        f'\n<td class="pes-event" data-label="Event">{event}</td>'
    )


def _escaped(text: str) -> SafeString:
    """Escape a value now, which is quicker than the template's own escaping."""
    return SafeString(html.escape(text))


def fixity_rows(
    found: list[fixity.ReportRow], max_age_days: int | None = None
) -> list[FixityTableRow]:
    """Make a row for each object of the fixity report. Its link keeps a chosen ``max_age_days``."""
    words, paths = Words(), Paths()
    outcome_labels = lru_cache(16)(words.outcomes)
    labels = {(row.status, row.worst) for row in found}
    statuses = {
        (status, worst): {
            field: _escaped(text) for field, text in status_label(status, *worst)._asdict().items()
        }
        for status, worst in labels
    }
    return [
        {
            "identifier": _escaped(row.object),
            "name": row.name,
            "copies": [(it.name, status_label(it.status, *row.worst)) for it in _named_copies(row)],
            "path": _escaped(paths.object(row.object, max_age_days)),
            "status": statuses[row.status, row.worst],
            "check_path": _escaped(paths.event(row.event)) if row.event else "",
            "date": date,
            "outcome": next(iter(outcome_labels((row.outcome or Term(),), _A_CHECK)), None),
        }
        for row, date in zip(found, check_dates(found, words), strict=True)
    ]


def _named_copies(row: fixity.ReportRow) -> list[fixity.CopyRow]:
    if not any(copy.name for copy in row.copies):
        return []
    return sorted(row.copies, key=lambda copy: fixity.STATUSES.index(copy.status))[:COPIES_IN_A_ROW]
