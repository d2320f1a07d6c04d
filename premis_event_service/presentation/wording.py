"""Types, outcomes and times as a reader would say them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypedDict

from django.utils.safestring import SafeString

from .. import settings, vocabulary
from ..common import instants
from ..ledger import StoredEvent
from ..records import Term

RESULT_LABELS = {
    "failure": "Failure",
    "warning": "Warning",
    "unknown": "Unknown",
    "success": "Success",
}
#: A code or a label of the Library of Congress reads the same however it was written.
_KIND_NAMES = vocabulary.KINDS | {name: name for name in vocabulary.KINDS.values()}
#: The Library of Congress's roles of an agent or object in an event, by code.
_ROLES = {
    "aut": "Authorizer",
    "exe": "Executing program",
    "imp": "Implementer",
    "val": "Validator",
    "out": "Outcome",
    "sou": "Source",
}


class OutcomeLabel(TypedDict):
    """An outcome as ``_outcomes.html`` shows it."""

    result: str
    label: str
    stored: str


class DateLabel(TypedDict):
    """A date as ``_date.html`` shows it. ``iso`` is empty unless it has a time of day."""

    text: str
    iso: str


class StatusLabel(NamedTuple):
    """A fixity status: its name, the result whose mark it wears, and what it means."""

    label: str
    mark: str
    meaning: str


STATUSES = {
    "failed": StatusLabel("Failed", "failure", "A check of it failed, and none has passed since."),
    "unclear": StatusLabel(
        "Unclear",
        "unknown",
        "The latest check neither passed nor failed, the copies differ or cannot be reached, "
        "or the identifier is disputed.",
    ),
    "overdue": StatusLabel("Overdue", "warning", "The latest check passed, but too long ago."),
    "never": StatusLabel("Never checked", "none", "No fixity check counts for it."),
    "ok": StatusLabel("OK", "success", "The latest check passed, and is recent."),
    "covered": StatusLabel(
        "As its package or contents", "covered", "Its package, or what it holds, answers for it."
    ),
    "retired": StatusLabel("Retired", "retired", "Deleted or deaccessioned."),
}


def status_label(status: str, worst: str, held: int = 0) -> StatusLabel:
    """Label an object's status. A covered one shows its package's, or the worst that it holds."""
    if status != "covered":
        return STATUSES[status]
    plain = STATUSES[worst]
    word = plain.label if worst == "ok" else plain.label.lower()
    if held:
        label = f"Holds {held:,} {word}"
    else:
        label = "OK with its package" if worst == "ok" else f"Package {word}"
    return StatusLabel(label, plain.mark, STATUSES["covered"].meaning)


class Words:
    """Labels stored values. It reads the site's settings once, for all the rows of a page."""

    def __init__(self) -> None:
        self._meanings = settings.vocabulary()
        self._zone = settings.site_zone()
        self._types = _site_labels("EVENT_TYPE_CHOICES")
        self._outcomes = _site_labels("EVENT_OUTCOME_CHOICES")

    def type(self, term: Term) -> str:
        """Label an event type."""
        value = term.value or term.value_uri
        spelt_out = _KIND_NAMES.get(value.lower(), value)
        return self._types.get(value) or vocabulary.label(spelt_out) or "Event with no type"

    def outcomes(self, terms: Iterable[Term], event_type: Term) -> list[OutcomeLabel]:
        """Label each distinct outcome, the worst first."""
        stated = dict.fromkeys(term for term in terms if term.value or term.value_uri)
        labels = [self._outcome(term, event_type) for term in stated]
        return sorted(labels, key=lambda label: vocabulary.RESULTS.index(label["result"]))

    def _outcome(self, term: Term, event_type: Term) -> OutcomeLabel:
        result = self._meanings.result([term], event_type)
        value = term.value or term.value_uri
        label = self._outcomes.get(value) or vocabulary.label(value)
        if result != "unknown" and label.isupper() and len(label) > len("NOK"):
            label = label.capitalize()
        # "Negative" or "false" may be good news to a reader who does not know the tool.
        if result in ("failure", "warning") and result[:4] not in label.lower():
            label = f"{RESULT_LABELS[result]} ({label})"
        return {"result": result, "label": label, "stored": value}

    def time(self, instant: int) -> DateLabel:
        """Label an instant with its time in the site's zone."""
        moment = instants.to_datetime(instant, self._zone)
        iso = moment.isoformat("T", "seconds")
        text = f"{iso[:10]} {iso[11:19]} {moment.tzname()}"
        return {"text": SafeString(text), "iso": SafeString(iso)}  # Neither can hold markup.

    def date(self, event: StoredEvent) -> DateLabel:
        """Label an event's date. One that was sent without a time of day is not given one."""
        return self.date_of(event.record.date_time, event.instant if event.dated else None)

    def date_of(self, sent: str, instant: int | None) -> DateLabel:
        """Do the same from an event's date as it was sent, and its instant if it has one."""
        if instant is None:
            return {"text": "Undated", "iso": ""}
        return self.time(instant) if "T" in sent else {"text": sent, "iso": ""}


def role(term: Term) -> str:
    """Label a role. A code of the Library of Congress is spelt out, bare or in its URI."""
    label = vocabulary.label(term.value or term.value_uri)
    return _ROLES.get(label.lower(), label)


def _site_labels(setting: str) -> dict[str, str]:
    choices = getattr(settings, setting) if settings.is_set(setting) else ()
    return {value: str(label) for value, label in choices if value}


def shown_time(instant: int) -> str:
    """Return an instant as the admin shows it, in the site's zone."""
    return f"{instants.to_datetime(instant, settings.site_zone()):%Y-%m-%d %H:%M:%S %Z}"
