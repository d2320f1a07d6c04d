"""The bodies of the long tables.

They are joined here because the template engine would take longer over 200 rows than all the rest
of the request. Every stored value passes through ``escape``.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from html import escape

from django.utils.safestring import SafeString, mark_safe

from .. import fixity
from ..ledger import StoredEvent
from ..records import Term
from .glance import glances
from .links import Paths
from .words import Words, status_mark

OBJECTS_IN_A_ROW = 3


def event_rows(events: Sequence[StoredEvent]) -> SafeString:
    """Rows of date, type, outcome, objects and identifier."""
    words, paths = Words(), Paths()

    @cache
    def meaning(event_type: Term, outcomes: tuple[Term, ...]) -> str:
        return (
            f'<td class="pes-type" title="{escape(event_type.value)}">'
            f"{escape(words.type(event_type))}</td><td>{words.outcomes(outcomes)}</td>"
        )

    rows = []
    for event, (spelling, date_time, linked) in zip(events, glances(events), strict=True):
        names = list(dict.fromkeys(linked))
        objects = [_link(paths.object(name), name) for name in names[:OBJECTS_IN_A_ROW]]
        if len(names) > OBJECTS_IN_A_ROW:
            objects.append(f"and {len(names) - OBJECTS_IN_A_ROW:,} more")
        date = words.date(date_time, event.instant if event.dated else None)
        rows.append(
            f'<tr><td class="pes-when">{date}</td>{meaning(spelling.type, spelling.outcomes)}'
            f'<td class="pes-objects" data-label="Object">{"<br>".join(objects)}</td>'
            f'<td class="pes-event" data-label="Event">'
            f"{_link(paths.event(event.identifier), event.identifier)}</td></tr>\n"
        )
    return mark_safe("".join(rows))


def fixity_rows(rows: Iterable[fixity.Row]) -> SafeString:
    """Rows of object, status, latest check and its outcome."""
    words, paths = Words(), Paths()
    status, outcome = cache(status_mark), cache(words.outcomes)
    lines = []
    for row in rows:
        check = result = ""
        if row.last_check is not None and row.event is not None:
            check = f'<a href="{escape(paths.event(row.event))}">{words.time(row.last_check)}</a>'
            result = outcome((row.outcome or Term(),))
        lines.append(
            f'<tr><td class="pes-objects">{_link(paths.object(row.object), row.object)}</td>'
            f'<td class="pes-status">{status(row.status)}</td><td class="pes-when">{check}</td>'
            f'<td data-label="Outcome">{result}</td></tr>\n'
        )
    return mark_safe("".join(lines))


def _link(path: str, identifier: str) -> str:
    return f'<a class="pes-id" href="{escape(path)}">{escape(identifier)}</a>'
