"""What the rows of a table of events show.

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
from ...presentation import Paths
from ...presentation.wording import DateLabel, OutcomeLabel, Words
from ...records import Term
from ...search.object_lookups import object_names
from ..fragments import render_fragment
from .snippets import Passage, passages

OBJECTS_IN_A_ROW = 3
OUTCOMES_IN_A_ROW = 10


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
    #: The HTML of the date, and of the last two cells, made from the values above.
    date_html: SafeString
    link_cells: SafeString
    #: Where the event has the words that were searched for.
    passages: list[Passage]


def object_link(identifier: str, paths: Paths) -> ObjectLink:
    """Make an object's link. ``add_names`` then names those of a whole page at once."""
    return {"identifier": identifier, "path": escaped(paths.object(identifier)), "name": ""}


def add_names(links: list[ObjectLink]) -> None:
    if names := object_names({link["identifier"] for link in links}):
        for link in links:
            link["name"] = names.get(link["identifier"], "")


def event_rows(events: Iterable[StoredEvent], sought: str = "", q: str = "") -> list[EventTableRow]:
    """Make a row for each event, going through them once. The object ``sought`` is listed first."""
    words, paths = Words(), Paths()
    sought_words = fulltext.words_of([q])

    # Most rows share these two cells with many others, so each pair is worked out once.
    @lru_cache(maxsize=32)
    def type_and_outcomes(event_type: Term, outcomes: tuple[Term, ...]) -> Callable[[], str]:
        labels = words.outcomes(outcomes, event_type)[:OUTCOMES_IN_A_ROW]
        names = {"type": words.type(event_type), "stored_type": event_type.value}
        return cache(partial(outcomes_html, "_event_cells.html", labels, **names))

    rows: list[EventTableRow] = []
    for event in events:
        record, date = event.record, words.date(event)
        outcomes = tuple([outcome.term for outcome in record.outcomes])
        objects = list({link.value: None for link in record.objects if link.value})
        if sought:
            objects.sort(key=lambda name: name != sought)
        shown = objects[:OBJECTS_IN_A_ROW]
        rows.append(
            {
                "identifier": escaped(event.identifier),
                "path": escaped(paths.event(event.identifier)),
                "date": date,
                "type_and_outcomes": type_and_outcomes(record.type, outcomes),
                "objects": [object_link(name, paths) for name in shown],
                "passages": passages(record, sought_words) if sought_words else [],
                "more_objects": len(objects) - len(shown),
                "date_html": date_html(date),
                "link_cells": SafeString(),
            }
        )
    add_names([link for row in rows for link in row["objects"]])
    for row in rows:
        row["link_cells"] = _link_cells(row)
    return rows


def date_html(date: DateLabel) -> SafeString:
    """Write a date as ``_date.html`` does. A template would take three times as long."""
    text = html.escape(date["text"])
    return SafeString(f'<time datetime="{date["iso"]}">{text}</time>' if date["iso"] else text)


def outcomes_html(name: str, labels: Iterable[OutcomeLabel], **others: str) -> SafeString:
    """Render a template of outcomes, once for the same values."""
    template = get_template(f"premis_event_service/{name}").template  # type: ignore[attr-defined]
    return render_fragment(template, {"labels": tuple(_Outcome(**it) for it in labels), **others})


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


def escaped(text: str) -> SafeString:
    """Escape a value now, which is quicker than the template's own escaping."""
    return SafeString(html.escape(text))
