"""What the upload page shows of an import, or of its dry run."""

from __future__ import annotations

from itertools import islice
from typing import Any

from ...forms.uploads import FIELD_LABELS
from ...importing import Report
from ...premis.copies import copies_of
from ...presentation.wording import Words
from ...records import EventRecord, Link

PROBLEMS_SHOWN = 50
_LINKS_SHOWN, _TEXTS_SHOWN, _LONGEST_TEXT = 3, 5, 300
_COUNTS = (
    *("created", "existing", "relinked", "unlinked", "undated"),
    *("agents_created", "objects_described"),
)


def outline(report: Report) -> dict[str, Any]:
    """Return a report's counts and its first problems, which are small enough to keep as JSON."""
    # The report lists refusals last, and the page has them first.
    notices = islice(report.problems(), min(PROBLEMS_SHOWN, _number_of_notices(report)))
    return {
        **{name: getattr(report, name) for name in _COUNTS},
        "refused": len(report.refused),
        "refusals": list(islice(report.refused, PROBLEMS_SHOWN)),
        "notices": [*notices, *report.not_understood.sentences()],
    }


def _number_of_notices(report: Report) -> int:
    lists = (report.renamed_agents, report.unread_references, report.disputed, report.notices)
    return sum(map(len, lists))


def readings(report: Report) -> list[dict[str, Any]]:
    """Say how each table or report was read, calling its fields what the options call them."""
    return [
        row | {"columns": [(it["header"], _label(it["field"])) for it in row["columns"]]}
        for row in report.read_as
    ]


def _label(field: str) -> str:
    return FIELD_LABELS.get(field, field)


def first_events(report: Report) -> list[dict[str, Any]]:
    """Make a row for each of the first events that a dry run would store."""
    words = Words()
    return [
        {
            "date": record.date_time,
            "type": words.type(record.type),
            "labels": words.outcomes((it.term for it in record.outcomes), record.type),
            "objects": _named(record.objects),
            "agents": _named(record.agents),
            "texts": _texts(record),
        }
        for record in report.preview
    ]


def _named(links: tuple[Link, ...]) -> str:
    names = ", ".join(link.name or link.value for link in links[:_LINKS_SHOWN])
    more = len(links) - _LINKS_SHOWN
    return f"{names} and {more:,} more" if more > 0 else names


def _texts(record: EventRecord) -> list[str]:
    notes = [note for outcome in record.outcomes for note in outcome.notes]
    texts = [f"Copy: {name}" for name in copies_of(record)]
    texts += [it.text for it in (*record.details, *notes) if it.text]
    shown = [it if len(it) <= _LONGEST_TEXT else f"{it[:_LONGEST_TEXT]}…" for it in texts]
    return shown if len(shown) <= _TEXTS_SHOWN else [*shown[:_TEXTS_SHOWN], "…"]
