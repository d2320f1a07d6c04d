"""Types, outcomes and times as a reader would say them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from .. import instants, settings, vocabulary
from ..records import Term

RESULT_LABELS = {
    "failure": "Failure",
    "warning": "Warning",
    "unknown": "Unknown",
    "success": "Success",
}
#: A code or a label of the Library of Congress reads the same however it was written.
_KIND_NAMES = vocabulary.KINDS | {name: name for name in vocabulary.KINDS.values()}


class Status(NamedTuple):
    """A fixity status: its name, the result whose mark it wears, and what it means."""

    label: str
    mark: str
    meaning: str


STATUSES = {
    "failed": Status("Failed", "failure", "The latest check failed."),
    "unclear": Status("Unclear", "unknown", "The latest check neither passed nor failed."),
    "overdue": Status("Overdue", "warning", "The latest check passed, but too long ago."),
    "never": Status("Never checked", "none", "There is no dated fixity check."),
    "ok": Status("OK", "success", "The latest check passed, and is recent."),
    "retired": Status("Retired", "retired", "Deleted or deaccessioned."),
}


class Words:
    """The site's labels and zone, read once for all the rows of a page."""

    def __init__(self) -> None:
        self._meanings = settings.vocabulary()
        self._zone = settings.site_zone()
        self._types = _site_labels("EVENT_TYPE_CHOICES")
        self._outcomes = _site_labels("EVENT_OUTCOME_CHOICES")

    def type(self, term: Term) -> str:
        value = term.value or term.value_uri
        spelt_out = _KIND_NAMES.get(value.lower(), value)
        return self._types.get(value) or vocabulary.label(spelt_out) or "Event with no type"

    def outcomes(self, terms: Iterable[Term]) -> SafeString:
        """Each outcome with the mark of its result, the worst first."""
        stated = dict.fromkeys(term for term in terms if term.value or term.value_uri)
        results = [(self._meanings.result([term]), term) for term in stated]
        results.sort(key=lambda pair: vocabulary.RESULTS.index(pair[0]))
        marks = [self._outcome(result, term) for result, term in results]
        return mark_safe(" ".join(marks)) if marks else mark("none", "No outcome")

    def _outcome(self, result: str, term: Term) -> SafeString:
        value = term.value or term.value_uri
        label = self._outcomes.get(value) or vocabulary.label(value)
        if result != "unknown" and label.isupper() and len(label) > len("NOK"):
            label = label.capitalize()
        # "Negative" or "false" may be good news to a reader who does not know the tool.
        if result in ("failure", "warning") and result[:4] not in label.lower():
            label = f"{RESULT_LABELS[result]} ({label})"
        return format_html(
            '<span class="pes-mark pes-{}" title="{}">{}</span>', result, value, label
        )

    def time(self, instant: int) -> SafeString:
        moment = instants.to_datetime(instant, self._zone)
        text = moment.isoformat("T", "seconds")
        shown = f"{text[:10]} {text[11:19]} {moment.tzname()}"
        return SafeString(f'<time datetime="{text}">{shown}</time>')

    def date(self, sent: str, instant: int | None) -> SafeString:
        """An event's date. One that was sent without a time of day is not given one."""
        if instant is None:
            return mark_safe("Undated")
        return self.time(instant) if "T" in sent else escape(sent)


def mark(name: str, label: str) -> SafeString:
    return format_html('<span class="pes-mark pes-{}">{}</span>', name, label)


def status_mark(status: str) -> SafeString:
    return mark(STATUSES[status].mark, STATUSES[status].label)


def _site_labels(setting: str) -> dict[str, str]:
    choices = getattr(settings, setting) if settings.is_set(setting) else ()
    return {value: str(label) for value, label in choices if value}
