"""What the upload page shows of an import, or of its dry run."""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

from ...errors import PremisError
from ...forms.uploads import FIELD_LABELS, OptionsForm
from ...importing import Report
from ...importing.summary import places
from ...premis.copies import copies_of
from ...presentation.wording import Words
from ...records import EventRecord, Link
from ...sources import NeedsOptions

PROBLEMS_SHOWN = 50
_LINKS_SHOWN, _TEXTS_SHOWN, _LONGEST_TEXT = 3, 5, 300
#: The field that a row's refusal begins with, after the sheet's name if it has one.
_FIELD = re.compile(rf"^((?:Sheet .+?: )?)({'|'.join(FIELD_LABELS)})(?=: )")


def outline(report: Report) -> dict[str, Any]:
    """Return a report's counts and its first problems, which are small enough to keep as JSON."""
    form = OptionsForm()

    def plainly(text: str) -> str:
        for advice in report.advice:
            text = text.removesuffix(advice)
        text = _FIELD.sub(lambda found: found[1] + FIELD_LABELS[found[2]], text)
        return form.without_flags(text.strip())

    # The report lists refusals last, and the page has them first.
    notices = islice(report.problems(), min(PROBLEMS_SHOWN, _number_of_notices(report)))
    refusals = islice(report.refused, PROBLEMS_SHOWN)
    return {
        **report.counts(),
        "import": report.import_number,
        "stored_before": report.stored_before,
        "places": {mark: places(rows) for mark, rows in report.marked.items()},
        "passed_over": [(sheet, problem_of(why)) for sheet, why in report.passed_over],
        "silenced": len(report.retired_with_failures),
        "first_silenced": list(islice(report.retired_with_failures, PROBLEMS_SHOWN)),
        "imported_before": [
            row | {"options": OptionsForm.from_parameters(row["options"]).chosen()}
            for row in report.imported_before
        ],
        "replaced": report.replaced,
        "refusals": [row | {"reason": plainly(row["reason"])} for row in refusals],
        "notices": [*map(plainly, notices), *report.not_understood.sentences()],
    }


def problem_of(refusal: PremisError) -> str:
    """Say why a file or a sheet cannot be read, in words that need no terminal."""
    advice = refusal.advice if isinstance(refusal, NeedsOptions) else ""
    return OptionsForm().without_flags(str(refusal).removesuffix(advice).strip())


def _number_of_notices(report: Report) -> int:
    lists = (report.renamed_agents, report.unread_references, report.disputed, report.notices)
    return sum(map(len, lists))


def readings(report: Report) -> list[dict[str, Any]]:
    """Say how each table or report was read, calling its fields what the options call them."""
    form, passed_over = OptionsForm(), {sheet for sheet, _ in report.passed_over}
    return [
        row
        | {
            "columns": [(it["header"], _label(it["field"])) for it in row["columns"]],
            "remarks": [form.without_flags(remark) for remark in row["remarks"]],
        }
        for row in report.read_as
        if row.get("sheet") not in passed_over
    ]


def _label(fields: str) -> str:
    return ", ".join(FIELD_LABELS.get(field, field) for field in fields.split(", "))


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
